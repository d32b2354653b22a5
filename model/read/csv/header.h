/* Finds a table's header and its delimiter. */
#ifndef MODEL_READ_CSV_HEADER_H
#define MODEL_READ_CSV_HEADER_H

#include "model/read/csv.h"

/* Fills the table's headers, columns and delimiter from its text. `body` gets the place in the
 * text, and the line, where the rows begin. */
coreplan_status cp_csv_read_header(coreplan_context *context, const cp_csv_column *known,
                                   size_t known_count, cp_csv_table *table, cp_csv_row *body);

#endif
