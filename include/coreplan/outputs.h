/* Part of coreplan.h: a plan's files and pictures. */

/* The outputs beyond the usual ones, as bits. */
enum { COREPLAN_EMIT_HTML = 1, COREPLAN_EMIT_SVG = 2, COREPLAN_EMIT_C = 4, COREPLAN_EMIT_LD = 8 };

typedef struct coreplan_output_options {
    unsigned emit;  /* COREPLAN_EMIT_ bits */
    unsigned width; /* of a page of core.txt, in characters */
} coreplan_output_options;

/* Proves the plan, then replaces its files in `folder`: all of them or none. */
coreplan_status coreplan_write_folder(coreplan_context *context, const coreplan_plan *plan,
                                      const coreplan_output_options *options, const char *folder);

/* Writes nothing. Gives COREPLAN_NO, and a line for each file, when `folder` is stale. */
coreplan_status coreplan_compare_folder(coreplan_context *context, const coreplan_plan *plan,
                                        const coreplan_output_options *options, const char *folder,
                                        coreplan_text *report);
