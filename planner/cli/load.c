/* Turns the options that every system-reading command shares into a loaded system. */
#include "command.h"

#include <stdlib.h>
#include <string.h>

coreplan_status cli_load_system(cli_call *call, const char *path, coreplan_system **system) {
    const int64_t largest = INT64_C(1) << 53;
    coreplan_load_options options = {.machine = cli_value(call, "machine"),
                                     .tasks = cli_value(call, "tasks")};
    CLI_TRY(cli_number(call, "core", 1, largest, &options.core_length));
    CLI_TRY(cli_number(call, "code-size", 1, largest, &options.code_size));
    const char **objects = calloc(call->given_count + 1, sizeof *objects);
    if (!objects)
        return COREPLAN_NO_MEMORY;
    for (size_t i = 0; i < call->given_count; i++)
        if (strcmp(call->given[i].name, "sizes-from") == 0)
            objects[options.sizes_from_count++] = call->given[i].value;
    options.sizes_from = objects;
    coreplan_status status = coreplan_system_load(call->context, path, &options, system);
    free(objects);
    cli_flush_diagnostics(call);
    return status;
}
