/* Writing a system so that reading it back gives the same system. Values at their defaults are left
 * out, and each entity, item, step, condition and group takes one line. */
#ifndef MODEL_WRITE_SYSTEM_H
#define MODEL_WRITE_SYSTEM_H

#include "model/system.h"

/* Appends the system to an open text, as an object within other JSON: from its { to its }, with
 * the lines after the first indented by `indent` spaces. Every length is stated, since a stored
 * plan must not depend on how a later version would pack the items. */
void cp_write_system_json(const coreplan_system *system, unsigned indent, coreplan_text *text);

#endif
