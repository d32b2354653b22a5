/* The hand-written sequence that analyze reads, against the tiny system. */
#include "tests/fuzz/harness.h"

coreplan_status fuzz(coreplan_context *context, const uint8_t *bytes, size_t length) {
    coreplan_system *system = fuzz_system(context, "fixtures/tiny.json");
    coreplan_analysis_options options = {.effort = COREPLAN_EFFORT_QUICK};
    coreplan_plan *plan = NULL;
    coreplan_text report = {0};
    coreplan_status status =
        coreplan_analyze(context, system, "input", bytes, length, &options, &plan, &report);
    fuzz_require(context, !plan || coreplan_check(context, plan) == COREPLAN_OK,
                 "the plan is sound");
    coreplan_text_free(&report);
    coreplan_plan_free(plan);
    coreplan_system_free(system);
    return status;
}
