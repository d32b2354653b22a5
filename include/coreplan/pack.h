/* Part of coreplan.h: giving offsets to buffers, so that no two that are live together overlap. */

/* From `lower` to `upper` - 1 the buffer takes only its own units from `window_lower` to
 * `window_upper` - 1: by default, none. */
typedef struct coreplan_gap {
    int64_t lower, upper;
    int64_t window_lower, window_upper;
} coreplan_gap;

typedef struct coreplan_buffer {
    const char *id;       /* for messages and pictures; null for the buffer's index */
    int64_t lower, upper; /* it is live from `lower` to `upper` - 1 */
    int64_t size;
    int64_t alignment; /* of its offset; 0 is 1 */
    int64_t offset;    /* where it must lie, if `has_offset` */
    int64_t hint;      /* where it should lie, if `has_hint` and all hints can be kept at no cost */
    bool has_offset, has_hint;
    const coreplan_gap *gaps; /* within the lifetime and apart, in any order */
    size_t gap_count;
} coreplan_buffer;

typedef struct coreplan_pack_options {
    int64_t capacity;  /* without one, the least height is sought */
    bool has_capacity; /* needed only to make a capacity of 0 count */
    bool minimize;     /* go on to the least height even after the capacity is met */
    /* Time repeats after this. A lifetime wraps when `upper` passes it, or is less than `lower`. */
    int64_t period;
    coreplan_method method;
    coreplan_effort effort;
    bool portable; /* use no AVX2; the results are the same */
} coreplan_pack_options;

typedef enum coreplan_pack_verdict {
    COREPLAN_PACK_OPTIMAL,      /* the height is the lower bound */
    COREPLAN_PACK_FITS,         /* a lower packing may exist */
    COREPLAN_PACK_DOES_NOT_FIT, /* proved */
    COREPLAN_PACK_UNDECIDED     /* the best packing found is above the capacity */
} coreplan_pack_verdict;

/* Only the library makes one, so later releases may add fields. */
typedef struct coreplan_packing {
    coreplan_pack_verdict verdict;
    /* The best packing found, verified, even if it is above the capacity. When fixed offsets
     * collide there is none: `offsets` is null and `height` is -1. */
    const int64_t *offsets;
    int64_t height;
    int64_t lower_bound; /* proved: no packing is lower */
    bool cut_short;      /* by a timeout or cancellation, so another run may differ */

    /* With COREPLAN_PACK_DOES_NOT_FIT: the indices of buffers that cannot be packed even by
     * themselves. If `has_instant`, it is enough to look at them at that time. */
    const size_t *conflict;
    size_t conflict_count;
    bool has_instant;
    int64_t instant;
} coreplan_packing;

/* Gives a packing with each of COREPLAN_OK (optimal, or fits), COREPLAN_NO and COREPLAN_UNDECIDED,
 * and null with any other status. `options` may be null. To describe or draw the packing, keep the
 * buffers as they are. */
coreplan_status coreplan_pack(coreplan_context *context, const coreplan_buffer *buffers,
                              size_t count, const coreplan_pack_options *options,
                              coreplan_packing **packing);
void coreplan_packing_free(coreplan_packing *packing);

typedef enum coreplan_packing_format {
    COREPLAN_PACKING_SUMMARY, /* the height, the bound, the verdict and its reason */
    COREPLAN_PACKING_JSON,    /* those, and the offsets of a packing that fits */
    COREPLAN_PACKING_LATEX    /* a TikZ picture, as a whole document */
} coreplan_packing_format;

coreplan_status coreplan_packing_describe(coreplan_context *context,
                                          const coreplan_packing *packing,
                                          coreplan_packing_format format, coreplan_text *text);

/* Appends its picture, as text or SVG. What lies above the capacity is marked as excess. */
coreplan_status coreplan_packing_draw(coreplan_context *context, const coreplan_packing *packing,
                                      const coreplan_picture_options *options, coreplan_text *text);

/* The buffers of a CSV file, with whatever other columns it has. */
typedef struct coreplan_buffer_table coreplan_buffer_table;

/* The path "-" is standard input. Lifetimes are checked against `period`, which may be 0. */
coreplan_status coreplan_buffer_table_load(coreplan_context *context, const char *path,
                                           int64_t period, coreplan_buffer_table **table);

/* The same from memory; diagnostics call the bytes `name`. */
coreplan_status coreplan_buffer_table_parse(coreplan_context *context, const char *name,
                                            const void *bytes, size_t length, int64_t period,
                                            coreplan_buffer_table **table);

/* They last as long as the table. */
const coreplan_buffer *coreplan_buffer_table_rows(const coreplan_buffer_table *table,
                                                  size_t *count);

/* Appends the table as CSV, with an offset for each row. */
coreplan_status coreplan_buffer_table_write(coreplan_context *context,
                                            const coreplan_buffer_table *table,
                                            const int64_t *offsets, coreplan_text *text);
void coreplan_buffer_table_free(coreplan_buffer_table *table);
