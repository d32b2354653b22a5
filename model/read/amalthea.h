/* Eclipse Amalthea models, from ITEA 1.1 to APP4MC 3, as systems.
 *
 * The readers fill the stated fields of an empty system. They obey its machine if it has one, and
 * otherwise supply a byte machine. The lengths of tables are left to be derived from their items.
 */
#ifndef MODEL_READ_AMALTHEA_H
#define MODEL_READ_AMALTHEA_H

#include "model/system.h"

/* Whether decoded text is XML whose root element is that of a model. */
bool cp_is_amalthea(const coreplan_text *text);

coreplan_status cp_read_amalthea(coreplan_context *context, const char *name,
                                 const coreplan_text *text, const coreplan_load_options *options,
                                 coreplan_system *system);

/* All the .amxmi files of a folder are one model. */
coreplan_status cp_read_amalthea_folder(coreplan_context *context, const char *path,
                                        const coreplan_load_options *options,
                                        coreplan_system *system);

#endif
