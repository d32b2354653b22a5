/* coreplan diff: what has changed between two plans. */
#include "command.h"

/* A plan that does not fit the system is bad input here, since "no" means that the plans differ. */
static coreplan_status load(cli_call *call, int operand, const coreplan_system *system,
                            coreplan_plan **plan) {
    coreplan_status status =
        coreplan_plan_load(call->context, call->operands[operand], system, plan);
    return status == COREPLAN_NO ? COREPLAN_BAD_INPUT : status;
}

static coreplan_status compare(cli_call *call, const coreplan_system *system,
                               coreplan_diff_style style) {
    coreplan_plan *before = NULL, *after = NULL;
    coreplan_text report = {0};
    coreplan_status status = load(call, 0, system, &before);
    if (status == COREPLAN_OK)
        status = load(call, 1, system, &after);
    if (status == COREPLAN_OK)
        status = coreplan_diff(call->context, before, after, style, &report);
    coreplan_plan_free(before);
    coreplan_plan_free(after);
    return cli_print(call, status, &report);
}

static coreplan_status diff(cli_call *call) {
    bool json = cli_flag(call, "json"), markdown = cli_flag(call, "markdown");
    if (json && markdown)
        return cli_misuse(call, "give --json or --markdown, not both");
    const char *path = cli_value(call, "system");
    coreplan_system *system = NULL;
    if (path)
        CLI_TRY(coreplan_system_load(call->context, path, NULL, &system));
    coreplan_diff_style style = markdown ? COREPLAN_DIFF_MARKDOWN : COREPLAN_DIFF_TEXT;
    coreplan_status status = compare(call, system, json ? COREPLAN_DIFF_JSON : style);
    coreplan_system_free(system);
    return status;
}

static const cli_option options[] = {
    {"json", 0, NULL, "print every change as JSON"},
    {"markdown", 0, NULL, "print Markdown, for a pull request"},
    {"system", 0, "FILE", "the system of both plans, for plans that do not hold their own"},
    {0},
};

const cli_command cli_diff_command = {
    .name = "diff",
    .operands = "OLD NEW",
    .least_operands = 2,
    .most_operands = 2,
    .summary = "Show what changed between two plans or output folders",
    .example = "coreplan diff out new-out --markdown",
    .options = options,
    .run = diff,
};
