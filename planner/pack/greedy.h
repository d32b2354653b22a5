/* One packing of shapes of any kind: each in turn takes the least offset that is clear. */
#ifndef PLANNER_PACK_GREEDY_H
#define PLANNER_PACK_GREEDY_H

#include "planner/pack/shapes.h"

typedef struct cp_greedy cp_greedy;

/* Null when memory runs out. It may grow in the arena later. */
cp_greedy *cp_greedy_new(cp_arena *arena, const cp_shapes *shapes);

/* Priorities are above zero; fixed shapes go first, then the highest. COREPLAN_NO when fixed shapes
 * collide. Adds to `work`. */
coreplan_status cp_greedy_pack(cp_greedy *greedy, const double *priorities, int64_t *offsets,
                               uint64_t *work);

#endif
