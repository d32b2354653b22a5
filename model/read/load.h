/* Loading: whatever the input, one reader fills the stated fields, the caller's options are
 * applied, and one validator judges the result. */
#ifndef MODEL_READ_LOAD_H
#define MODEL_READ_LOAD_H

#include "model/read/document.h"

/* A valid system from part of a larger document, such as a plan. It gives no warnings. */
coreplan_status cp_system_from_node(cp_document *document, const cJSON *node,
                                    coreplan_system **system);

#endif
