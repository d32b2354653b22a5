/* Part of coreplan.h: a plan's files and pictures. */

/* The outputs beyond the usual ones, as bits. */
enum { COREPLAN_EMIT_HTML = 1, COREPLAN_EMIT_SVG = 2, COREPLAN_EMIT_C = 4, COREPLAN_EMIT_LD = 8 };

typedef struct coreplan_output_options {
    unsigned emit;  /* COREPLAN_EMIT_ bits */
    unsigned width; /* of a page of core.txt, in characters */
} coreplan_output_options;

/* Proves the plan, then replaces its files in `folder`: all of them or none. Missing folders are
 * made. Outputs of an earlier plan that `options` does not ask for are removed; no other file is
 * touched. `options` may be null, here and below. */
coreplan_status coreplan_write_folder(coreplan_context *context, const coreplan_plan *plan,
                                      const coreplan_output_options *options, const char *folder);

/* Writes nothing. Gives COREPLAN_NO, and a line for each file, when `folder` is stale. */
coreplan_status coreplan_compare_folder(coreplan_context *context, const coreplan_plan *plan,
                                        const coreplan_output_options *options, const char *folder,
                                        coreplan_text *report);

/* Appends what the folder's file of that name, such as "spt.txt", would hold. */
coreplan_status coreplan_render_output(coreplan_context *context, const coreplan_plan *plan,
                                       const coreplan_output_options *options, const char *name,
                                       coreplan_text *text);

typedef enum coreplan_picture_format {
    COREPLAN_PICTURE_TEXT,
    COREPLAN_PICTURE_JSON, /* the figures of each column */
    COREPLAN_PICTURE_SVG,
    COREPLAN_PICTURE_HTML /* the whole report */
} coreplan_picture_format;

typedef struct coreplan_picture_options {
    coreplan_picture_format format;
    uint32_t first_step, last_step; /* counted from 1; the report always has every step */
    int64_t core_length; /* the real core, if it is not the plan's: what lies beyond is excess */
    unsigned width;      /* of a page of text, in characters */
    bool colour;         /* text: use a terminal's escape codes */
    /* Text and SVG stop after about this many bytes, and say which steps are left; JSON that would
     * be longer is refused. */
    size_t byte_limit;
} coreplan_picture_options;

/* Appends the picture of working core. A plan that states no areas gets those that its transfers
 * imply. */
coreplan_status coreplan_draw(coreplan_context *context, const coreplan_plan *plan,
                              const coreplan_picture_options *options, coreplan_text *text);

/* The `core_length` with which to draw a plan from coreplan_plan_in_least_core. */
int64_t coreplan_system_core_length(const coreplan_system *system);

/* Whether a file or folder holds a plan rather than a system. What can be read only once, such as
 * standard input, is taken for a plan. */
coreplan_status coreplan_is_plan(coreplan_context *context, const char *path, bool *is_plan);

/* Something that holds `size` units at `offset`, from time `lower` until just before `upper`. */
typedef struct coreplan_rectangle {
    const char *name;
    int64_t lower, upper, offset, size;
} coreplan_rectangle;

/* Appends a picture of any packing, to scale, as text or SVG. `core_length` is its capacity; steps
 * and the byte limit do not apply. */
coreplan_status coreplan_draw_rectangles(coreplan_context *context,
                                         const coreplan_rectangle *rectangles, size_t count,
                                         const coreplan_picture_options *options,
                                         coreplan_text *text);

/* Appends the symbolic compool that a compool.bin holds. Any bytes are safe to give; diagnostics
 * call them `name`. */
coreplan_status coreplan_compool_print(coreplan_context *context, const char *name,
                                       const void *bytes, size_t length, coreplan_text *text);

/* The same from a file, or from the compool.bin in a folder. */
coreplan_status coreplan_compool_print_file(coreplan_context *context, const char *path,
                                            coreplan_text *text);
