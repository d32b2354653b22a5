/* Numbers with units. What a model leaves out is 0, as in its schema, and so is what is faulty. */
#ifndef MODEL_READ_AMALTHEA_QUANTITIES_H
#define MODEL_READ_AMALTHEA_QUANTITIES_H

#include "model/read/amalthea/model.h"

/* An attribute's value, which must not be negative. */
double cp_am_number(cp_am_model *model, const xmlNode *node, const char *attribute);

/* The same for one that the schema makes whole. */
double cp_am_count(cp_am_model *model, const xmlNode *node, const char *attribute);

int64_t cp_am_picoseconds(cp_am_model *model, const xmlNode *time);
double cp_am_hertz(cp_am_model *model, const xmlNode *frequency);

/* The `size` that a node states. */
int64_t cp_am_stated_bits(cp_am_model *model, const xmlNode *node);

/* The size of a label or channel, from its type if it states none. `type_bits` remembers the sizes
 * of types: one zeroed value for each element of the model. */
int64_t cp_am_data_bits(cp_am_model *model, const xmlNode *data, int64_t *type_bits);

/* The upper bound of a constant or a distribution. Where none is stated, warns of what stands in.
 */
double cp_am_upper_bound(cp_am_model *model, const xmlNode *value);

#endif
