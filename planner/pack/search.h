/* The tuned packer: the valley search, and the skyline for very many blocks. */
#ifndef PLANNER_PACK_SEARCH_H
#define PLANNER_PACK_SEARCH_H

#include "planner/pack/problem.h"

/* Looks for any packing within the capacity, for up to `work` units of about a nanosecond each.
 * COREPLAN_OK fills an address for each block; COREPLAN_NO is a proof; otherwise
 * COREPLAN_UNDECIDED. It reports no diagnostics. */
coreplan_status cp_pack_fit(coreplan_context *context, const cp_pack_problem *problem,
                            uint64_t work, int64_t *addresses);

/* Ignores the capacity and packs as low as `work` allows. `height` counts from the origin.
 * COREPLAN_NO when fixed addresses collide. */
coreplan_status cp_pack_lowest(coreplan_context *context, const cp_pack_problem *problem,
                               uint64_t work, int64_t *addresses, int64_t *height);

#endif
