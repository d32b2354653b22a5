/* What the paths of a command line lead to, so that no output destroys an input. */
#ifndef PLANNER_CLI_PATHS_H
#define PLANNER_CLI_PATHS_H

#include "command.h"

/* "-" where the option names an output file and the value is standard output; or else the value. */
const char *cli_plain_value(const cli_option *option, const char *value);

/* Whether writing `output` would replace `input`, or a file that is read from that folder. The
 * input "-" is whatever standard input comes from. Either may be null. */
bool cli_replaces(const cli_call *call, const char *output, const char *input);

/* Refuses an option that names a file which the command reads. The input `spared` may be null. */
coreplan_status cli_guard_file(const cli_call *call, const char *option, const char *spared);

/* The same for each of a plan's files in the folder of --output. --previous may name one. */
coreplan_status cli_guard_folder(const cli_call *call);

#endif
