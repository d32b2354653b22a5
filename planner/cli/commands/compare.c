/* coreplan compare: the static plan against three run-time allocators. */
#include "command.h"

static coreplan_status compare(cli_call *call) {
    coreplan_system *system = NULL;
    CLI_TRY(cli_load_system(call, call->operands[0], &system));
    coreplan_compare_options options = {
        .method = call->method, .effort = call->effort, .copy_time = cli_value(call, "copy-time")};
    coreplan_comparison *comparison = NULL;
    coreplan_status status = coreplan_compare(call->context, system, &options, &comparison);
    coreplan_system_free(system);
    if (!comparison)
        return status;
    coreplan_text report = {0};
    coreplan_status written =
        coreplan_comparison_report(call->context, comparison, cli_flag(call, "json"), &report);
    coreplan_comparison_free(comparison);
    if (written == COREPLAN_OK)
        return cli_print(call, status, &report);
    coreplan_text_free(&report);
    return written;
}

static const cli_option options[] = {
    {"copy-time", 0, "TIME", "to copy one unit within core (default: the machine's per_unit)"},
    {"json", 0, NULL, "print the figures as JSON"},
    {0},
};

const cli_command cli_compare_command = {
    .name = "compare",
    .operands = "SYSTEM",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "Measure the static plan against the Rice, Alto and HELP allocators",
    .example = "coreplan compare system.xml --copy-time 12us",
    .options = options,
    .shared_options = CLI_LOADS_SYSTEM | CLI_SEARCHES | CLI_HAS_METHOD,
    .run = compare,
};
