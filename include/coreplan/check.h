/* Part of coreplan.h: reading, proving and comparing plans. */

/* Reads a plan.json, or the one in a folder, as a plan for `system`; COREPLAN_NO when it is a plan
 * for some other. With a null `system`, takes the one that the plan holds. The plan is not proved:
 * see coreplan_check. */
coreplan_status coreplan_plan_load(coreplan_context *context, const char *path,
                                   const coreplan_system *system, coreplan_plan **plan);

/* The same from memory; diagnostics call the bytes `name`. */
coreplan_status coreplan_plan_parse(coreplan_context *context, const char *name, const void *bytes,
                                    size_t length, const coreplan_system *system,
                                    coreplan_plan **plan);

/* Proves the plan sound for every timing, every outcome of the conditions and any number of cycles,
 * or gives COREPLAN_NO with the reasons. The deadline is no part of it: see coreplan_check_report.
 */
coreplan_status coreplan_check(coreplan_context *context, const coreplan_plan *plan);

/* Says what there is to say of a plan, in a few lines or as JSON: whether it is sound, its times
 * worked out afresh, and whether it meets the deadline. With an `image`, which may be null, it also
 * calls coreplan_check_elf. COREPLAN_NO comes with the whole report. */
coreplan_status coreplan_check_report(coreplan_context *context, const coreplan_system *system,
                                      const char *plan_path, const char *image, bool json,
                                      coreplan_text *report);

typedef enum coreplan_diff_style {
    COREPLAN_DIFF_TEXT,
    COREPLAN_DIFF_JSON,
    COREPLAN_DIFF_MARKDOWN
} coreplan_diff_style;

/* Appends what has changed from one plan to another, which may be for another version of the
 * system. COREPLAN_OK when their plan.json would be the same, and COREPLAN_NO when it would not. */
coreplan_status coreplan_diff(coreplan_context *context, const coreplan_plan *before,
                              const coreplan_plan *after, coreplan_diff_style style,
                              coreplan_text *report);
