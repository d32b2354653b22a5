/* DRM: gives every entity but the temporary ones a drum address. */
#ifndef PLANNER_DRUM_DRUM_H
#define PLANNER_DRUM_DRUM_H

#include "model/layout.h"

/* Members of a group lie on the drum as they lie in `layout`, so that they can move together.
 * `traffic` is each entity's transfers in a cycle: the least used are split first. An address in
 * `drum` that is set on entry is kept if it is still legal and the rest fit around it; the others
 * are CP_UNSET. COREPLAN_NO is a proof that the drum is too small. */
coreplan_status cp_allocate_drum(coreplan_context *context, const coreplan_system *system,
                                 const cp_layout *layout, const double *traffic,
                                 coreplan_method method, coreplan_effort effort, int64_t *drum);

#endif
