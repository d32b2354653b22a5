/* Which offsets are taken in which lanes, with no list of the pairs that meet. */
#ifndef PLANNER_PACK_OCCUPANCY_H
#define PLANNER_PACK_OCCUPANCY_H

#include "planner/pack/shapes.h"

typedef struct cp_occupancy cp_occupancy;

/* Null when memory runs out. It grows in the arena, whose `failed` tells when it could not. */
cp_occupancy *cp_occupancy_new(cp_arena *arena, uint32_t lane_count);
void cp_occupancy_clear(cp_occupancy *occupancy);

/* These add to `work`. */
void cp_occupancy_add(cp_occupancy *occupancy, const cp_shape *shape, int64_t offset,
                      uint64_t *work);

/* The least aligned offset, from `offset` up, at which the shape is clear of all that was added. */
int64_t cp_occupancy_first_fit(cp_occupancy *occupancy, const cp_shape *shape, int64_t offset,
                               uint64_t *work);

#endif
