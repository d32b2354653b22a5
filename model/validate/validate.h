/* The legality checks: whether a linked system says anything that contradicts itself. Not fitting
 * in core is the planner's finding, not theirs.
 *
 * They also judge what is left of a faulty file, so they pass over a zeroed machine, a step whose
 * program is CP_NONE, and whatever is called CP_NO_NAME. */
#ifndef MODEL_VALIDATE_VALIDATE_H
#define MODEL_VALIDATE_VALIDATE_H

#include "model/system.h"

/* Its space keeps it apart from every legal name. */
#define CP_NO_NAME "(no name)"

/* Reports every fault that it finds. */
coreplan_status cp_validate(coreplan_context *context, const coreplan_system *system);

/* Warns of what is legal in a valid system, but more likely a slip than meant. */
void cp_warn_of_oddities(coreplan_context *context, const coreplan_system *system);

#endif
