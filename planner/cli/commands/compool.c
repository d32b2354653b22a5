/* coreplan compool: prints a binary compool. */
#include "command.h"

static coreplan_status run(cli_call *call) {
    coreplan_text text = {0};
    coreplan_status status = coreplan_compool_print_file(call->context, call->operands[0], &text);
    return cli_print(call, status, &text);
}

static const cli_option options[] = {{0}};

const cli_command cli_compool_command = {
    .name = "compool",
    .operands = "FILE",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "Print a compool.bin, or the one in a folder, as the symbolic compool",
    .example = "coreplan compool out/compool.bin",
    .options = options,
    .run = run};
