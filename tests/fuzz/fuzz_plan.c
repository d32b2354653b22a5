/* plan.json, with the system that it holds or else the tiny one; then its proof, and its outputs.
 */
#include "tests/fuzz/harness.h"

#include <string.h>

static void use(coreplan_context *context, const coreplan_plan *plan) {
    static const char *const outputs[] = {"plan.json", "compool.txt", "spt.txt", "drum.txt",
                                          "core.txt"};
    coreplan_text text = {0};
    fuzz_require(context,
                 coreplan_diff(context, plan, plan, COREPLAN_DIFF_TEXT, &text) == COREPLAN_OK,
                 "a plan does not differ from itself");
    if (coreplan_check(context, plan) == COREPLAN_OK)
        for (size_t i = 0; i < sizeof outputs / sizeof *outputs; i++)
            fuzz_require(context,
                         coreplan_render_output(context, plan, NULL, outputs[i], &text) ==
                             COREPLAN_OK,
                         "a sound plan can be written");
    else
        coreplan_draw(context, plan, &(coreplan_picture_options){.byte_limit = 1 << 16}, &text);
    coreplan_text_free(&text);
}

coreplan_status fuzz(coreplan_context *context, const uint8_t *bytes, size_t length) {
    bool holds_system = memmem(bytes, length, "\"system\"", strlen("\"system\""));
    coreplan_system *system = holds_system ? NULL : fuzz_system(context, "fixtures/tiny.json");
    coreplan_plan *plan = NULL;
    coreplan_status status = coreplan_plan_parse(context, "input", bytes, length, system, &plan);
    if (status == COREPLAN_OK)
        use(context, plan);
    coreplan_plan_free(plan);
    coreplan_system_free(system);
    return status;
}
