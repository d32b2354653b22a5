/* Progress and Ctrl-C for a command that searches. */
#ifndef PLANNER_CLI_TERMINAL_H
#define PLANNER_CLI_TERMINAL_H

#include "command.h"

/* Until cli_unwatch, the first Ctrl-C cancels the search, and a terminal shows its progress. */
void cli_watch(coreplan_context *context);
void cli_unwatch(void);

#endif
