/* The legal layout nearest to an earlier one: the fewest entities moved, then the shortest cycle.
 */
#ifndef PLANNER_STABLE_REPAIR_H
#define PLANNER_STABLE_REPAIR_H

#include "model/layout.h"

/* `legal` is any legal layout, or null. COREPLAN_UNDECIDED, with no diagnostic, when the search
 * finds none. */
coreplan_status cp_repair_layout(coreplan_context *context, const coreplan_system *system,
                                 const cp_layout *earlier, const cp_layout *legal,
                                 coreplan_effort effort, cp_layout *layout);

#endif
