/* One packing, built from the bottom up in close to linear time. Each shape takes its whole size
 * in one run of lanes, which may wrap, and a fixed one is placed like any other. */
#ifndef PLANNER_PACK_SKYLINE_H
#define PLANNER_PACK_SKYLINE_H

#include "planner/pack/shapes.h"

typedef struct cp_skyline cp_skyline;

/* Null when memory runs out. */
cp_skyline *cp_skyline_new(cp_arena *arena, const cp_shapes *shapes);

/* Priorities are above zero, and the highest goes first. Gives the work done. */
uint64_t cp_skyline_pack(cp_skyline *skyline, const double *priorities, int64_t *offsets);

#endif
