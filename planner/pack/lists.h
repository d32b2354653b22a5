/* Earnest's section 4.2: packing by parenthetical lists. */
#ifndef PLANNER_PACK_LISTS_H
#define PLANNER_PACK_LISTS_H

#include "planner/pack/problem.h"

/* Improves until the blocks fit the capacity or their longest lane, no improvement is left, or
 * `work` units of about a nanosecond each are spent. COREPLAN_OK gives the best allocation found,
 * whose `height` from the origin may exceed the capacity. COREPLAN_NO when fixed addresses
 * collide. */
coreplan_status cp_pack_lists(coreplan_context *context, const cp_pack_problem *problem,
                              uint64_t work, int64_t *addresses, int64_t *height);

#endif
