#include "command.h"
#include "paths.h"

#include <string.h>

static coreplan_status analyze(cli_call *call, const coreplan_system *system) {
    const coreplan_analysis_options options = {call->method, call->effort,
                                               cli_flag(call, "json") ? COREPLAN_ANALYSIS_JSON
                                                                      : COREPLAN_ANALYSIS_TEXT};
    const char *folder = cli_value(call, "output");
    coreplan_plan *plan;
    coreplan_text report = {0};
    coreplan_status status =
        coreplan_analyze_file(call->context, system, call->operands[1], &options, &plan, &report);
    if (status == COREPLAN_OK && folder)
        status = coreplan_write_folder(call->context, plan, NULL, folder);
    if (plan && status != COREPLAN_OK)
        coreplan_text_free(&report);
    if (status == COREPLAN_OK && !coreplan_plan_meets_deadline(plan))
        status = COREPLAN_NO;
    coreplan_plan_free(plan);
    return cli_print(call, status, &report);
}

static coreplan_status run_analyze(cli_call *call) {
    if (strcmp(call->operands[0], "-") == 0 && strcmp(call->operands[1], "-") == 0)
        return cli_misuse(call, "only one of SYSTEM and SEQUENCE can be standard input");
    CLI_TRY(cli_guard_folder(call));
    coreplan_system *system;
    CLI_TRY(cli_load_system(call, call->operands[0], &system));
    coreplan_status status = analyze(call, system);
    coreplan_system_free(system);
    return status;
}

const cli_command cli_analyze_command = {
    .name = "analyze",
    .operands = "SYSTEM SEQUENCE",
    .least_operands = 2,
    .most_operands = 2,
    .summary = "Check a hand-written sequence of transfers, and plan from its areas",
    .example = "coreplan analyze system.xml system.seq -o out",
    .options = (const cli_option[]){{"output", 'o', "DIR", "the folder for the plan's files"},
                                    {"json", 0, NULL, "print the analysis as JSON"},
                                    {0}},
    .shared_options = CLI_LOADS_SYSTEM | CLI_SEARCHES | CLI_HAS_METHOD,
    .run = run_analyze,
};
