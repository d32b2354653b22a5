/* The words of the system file that its reader, its validator and its writer must agree on. */
#ifndef MODEL_WORDS_H
#define MODEL_WORDS_H

#include "model/system.h"

#define CP_SYSTEM_FORMAT "coreplan-system-1"

static inline const char *cp_access_key(cp_access access) {
    return access == CP_READS ? "reads" : access == CP_UPDATES ? "updates" : "writes";
}

#endif
