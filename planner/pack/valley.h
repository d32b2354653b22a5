/* The valley search: complete, and able to pause after any node. */
#ifndef PLANNER_PACK_VALLEY_H
#define PLANNER_PACK_VALLEY_H

#include "planner/pack/shapes.h"

typedef struct cp_valley cp_valley;

/* The work of one descent from the root to a packing; UINT64_MAX for too large a part. */
uint64_t cp_valley_descent_work(const cp_shapes *shapes);

/* Null when memory runs out. It grows in the arena. */
cp_valley *cp_valley_new(cp_arena *arena, const cp_shapes *shapes, uint64_t seed, bool portable);

/* Starts again, for a packing that ends at or below `top`, which is at least the shapes' bound.
 * What was learnt of the lanes is kept. Fixed shapes must not collide. */
void cp_valley_aim(cp_valley *valley, int64_t top);

/* Goes on until `work` reaches `limit`, and then gives COREPLAN_UNDECIDED. After COREPLAN_OK, or
 * COREPLAN_NO, which is a proof, it needs another aim. */
coreplan_status cp_valley_run(cp_valley *valley, uint64_t *work, uint64_t limit);

/* The packing, after COREPLAN_OK. */
const int64_t *cp_valley_offsets(const cp_valley *valley);

#endif
