/* The form in which a command writes a system. */
#ifndef PLANNER_CLI_SYNTAX_H
#define PLANNER_CLI_SYNTAX_H

#include "command.h"

/* From --to and the file's name, which must agree. Standard output, a null path or "-", takes JSON
 * by default. */
coreplan_status cli_syntax_for(const cli_call *call, const char *path, coreplan_syntax *syntax);

#endif
