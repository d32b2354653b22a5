/* Part of coreplan.h: laying pieces in equal fields, such as a drum's or the sectors of a flash
 * memory. A piece is split when it touches more fields than its size demands. */

typedef struct coreplan_drum_piece {
    int64_t size;     /* one of 0 takes no room, and gets the address 0 */
    double transfers; /* how often it is moved, which is what splitting it costs */
} coreplan_drum_piece;

typedef struct coreplan_drum_options {
    int64_t field_length; /* required: from 1 to 2^53 */
    /* With 0, nothing is split. Otherwise the pieces must fit in this many fields, and the least
     * transferred are split if no packing without a split is found. */
    int64_t field_limit;
    coreplan_method method;
    coreplan_effort effort;
} coreplan_drum_options;

/* Only the library makes one, so later releases may add fields. */
typedef struct coreplan_drum_layout {
    const int64_t *addresses; /* for each piece: field × field_length + place in the field */
    int64_t fields;           /* that it uses, from the first on */
    int64_t lower_bound;      /* proved: with no split, no layout has fewer fields */
    int64_t spare;            /* the room in those fields that no piece takes */
    size_t split_count;
    bool cut_short; /* by a timeout or cancellation, so another run may differ */
} coreplan_drum_layout;

/* Lays the pieces in as few fields as it can, and verifies the result. COREPLAN_NO means that they
 * are longer in all than `field_limit` fields. The layout is null unless the status is COREPLAN_OK.
 */
coreplan_status coreplan_drum(coreplan_context *context, const coreplan_drum_piece *pieces,
                              size_t count, const coreplan_drum_options *options,
                              coreplan_drum_layout **layout);
void coreplan_drum_layout_free(coreplan_drum_layout *layout);

/* The pieces of a CSV file, with whatever other columns it has. */
typedef struct coreplan_drum_table coreplan_drum_table;

/* The path "-" is standard input. Without a column `transfers`, each piece has 1. */
coreplan_status coreplan_drum_table_load(coreplan_context *context, const char *path,
                                         coreplan_drum_table **table);

/* The same from memory; diagnostics call the bytes `name`. */
coreplan_status coreplan_drum_table_parse(coreplan_context *context, const char *name,
                                          const void *bytes, size_t length,
                                          coreplan_drum_table **table);

/* They last as long as the table. */
const coreplan_drum_piece *coreplan_drum_table_rows(const coreplan_drum_table *table,
                                                    size_t *count);

/* Appends the table as CSV, with an address for each row. */
coreplan_status coreplan_drum_table_write(coreplan_context *context,
                                          const coreplan_drum_table *table,
                                          const int64_t *addresses, coreplan_text *text);
void coreplan_drum_table_free(coreplan_drum_table *table);
