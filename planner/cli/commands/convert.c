/* coreplan convert: a system in any form that can be read, out as JSON or XML. */
#include "command.h"
#include "paths.h"
#include "syntax.h"

static coreplan_status convert(cli_call *call) {
    const char *path = cli_value(call, "output");
    coreplan_syntax syntax;
    coreplan_system *system;
    CLI_TRY(cli_syntax_for(call, path, &syntax));
    CLI_TRY(cli_load_system(call, call->operands[0], &system));
    coreplan_text text = {0};
    /* A system file may be rewritten in place. A model says more than its system does. */
    coreplan_status status = cli_guard_file(
        call, "output", coreplan_system_is_imported(system) ? NULL : call->operands[0]);
    if (status == COREPLAN_OK)
        status = coreplan_system_write(call->context, system, syntax, &text);
    if (status == COREPLAN_OK)
        status = coreplan_write_file(call->context, path ? path : "-", text.data, text.length);
    coreplan_text_free(&text);
    coreplan_system_free(system);
    return status;
}

static const cli_option options[] = {
    {"output", 'o', "FILE", "the file to write, .json or .xml (default: standard output)"},
    {"to", 0, "json|xml", "the form to write, where the name does not tell (default: json)"},
    {0},
};

const cli_command cli_convert_command = {
    .name = "convert",
    .operands = "SYSTEM",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "Write a JSON, XML or Amalthea system as JSON or XML",
    .example = "coreplan convert system.xml -o system.json",
    .options = options,
    .shared_options = CLI_LOADS_SYSTEM,
    .run = convert,
};
