/* Part of coreplan.h: planning from a hand-written sequence of transfers and programs. */

typedef enum coreplan_analysis_format {
    COREPLAN_ANALYSIS_TEXT,
    COREPLAN_ANALYSIS_JSON
} coreplan_analysis_format;

typedef struct coreplan_analysis_options {
    coreplan_method method; /* for the drum and the order of transfers */
    coreplan_effort effort;
    coreplan_analysis_format format;
} coreplan_analysis_options;

/* Checks the sequence in a file against the system, derives its areas, and packs them into a proved
 * plan. Each fault is a diagnostic with its line. COREPLAN_NO tells of a missing or misplaced line,
 * or of areas that cannot fit; COREPLAN_BAD_INPUT of a line that cannot be read.
 *
 * Appends a report with COREPLAN_OK, COREPLAN_NO and COREPLAN_UNDECIDED. `plan` is null unless the
 * status is COREPLAN_OK. `options` and `report` may be null. */
coreplan_status coreplan_analyze_file(coreplan_context *context, const coreplan_system *system,
                                      const char *path, const coreplan_analysis_options *options,
                                      coreplan_plan **plan, coreplan_text *report);

/* The same from memory; diagnostics call the bytes `name`. */
coreplan_status coreplan_analyze(coreplan_context *context, const coreplan_system *system,
                                 const char *name, const void *bytes, size_t length,
                                 const coreplan_analysis_options *options, coreplan_plan **plan,
                                 coreplan_text *report);
