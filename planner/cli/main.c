/* Finds the command, applies the options that commands share, and turns its status into ours. */
#include "options.h"
#include "terminal.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define COMMAND(name) extern const cli_command cli_##name##_command;
#include "commands.inc"
#undef COMMAND

#define COMMAND(name) &cli_##name##_command,
static const cli_command *const commands[] = {
#include "commands.inc" /* NOLINT(readability-duplicate-include): expanded another way */
    NULL};

static void print_overview(FILE *stream) {
    fputs("Usage: coreplan COMMAND [options]\n\n"
          "Plans the storage of a cycling real-time system, and proves the plan sound.\n\n"
          "Commands:\n",
          stream);
    for (const cli_command *const *command = commands; *command; command++)
        fprintf(stream, "  %-10s %s\n", (*command)->name, (*command)->summary);
    fputs("\n'coreplan COMMAND --help' describes one; 'coreplan --version' names this release.\n"
          "Exit status: 0 done; 1 the answer is no; 2 bad input, usage or I/O; 3 undecided.\n\n"
          "Example:\n  coreplan init system.xml && coreplan plan system.xml -o out\n",
          stream);
}

static const cli_command *find_command(const char *name) {
    const char *names[sizeof commands / sizeof *commands] = {NULL};
    for (size_t i = 0; commands[i]; i++) {
        names[i] = commands[i]->name;
        if (strcmp(name, names[i]) == 0)
            return commands[i];
    }
    const char *nearest = coreplan_nearest_name(name, names);
    fprintf(stderr, "coreplan: error: unknown command '%s'", name);
    if (nearest)
        fprintf(stderr, "; did you mean '%s'?", nearest);
    fputs("\nSee 'coreplan --help'.\n", stderr);
    return NULL;
}

static coreplan_status apply_search_options(cli_call *call) {
    static const char *const efforts[] = {"normal", "quick", "max", NULL};
    int effort = COREPLAN_EFFORT_NORMAL;
    int64_t threads = 0, timeout_ns = 0;
    CLI_TRY(cli_choice(call, "effort", efforts, &effort));
    CLI_TRY(cli_number(call, "threads", 1, 1024, &threads));
    const char *timeout = cli_value(call, "timeout");
    if (timeout && strcmp(timeout, "inf") != 0) {
        if (!cli_parse_timeout(timeout, &timeout_ns))
            return cli_misuse(call, "--timeout takes a time such as 500ms, 10s or 2m, not '%s'",
                              timeout);
        coreplan_set_timeout(call->context, timeout_ns ? timeout_ns : 1);
    }
    call->effort = (coreplan_effort)effort;
    coreplan_set_threads(call->context, (unsigned)threads);
    cli_watch(call->context);
    return COREPLAN_OK;
}

static coreplan_status run(cli_call *call, int count, char **arguments) {
    static const char *const methods[] = {"auto", "earnest", NULL};
    CLI_TRY(cli_parse_options(call, count, arguments));
    if (cli_flag(call, "help")) {
        cli_print_help(call->command);
        return COREPLAN_OK;
    }
    int method = COREPLAN_METHOD_AUTO;
    if (call->command->shared_options & CLI_HAS_METHOD)
        CLI_TRY(cli_choice(call, "method", methods, &method));
    call->method = (coreplan_method)method;
    if (call->command->shared_options & CLI_SEARCHES)
        CLI_TRY(apply_search_options(call));
    return call->command->run(call);
}

static int exit_status(coreplan_status status) {
    if (status == COREPLAN_NO_MEMORY)
        fputs("coreplan: error: out of memory\n", stderr);
    if (fflush(stdout) != 0 || ferror(stdout)) {
        perror("coreplan: error: cannot write standard output");
        return CLI_BAD_INPUT;
    }
    switch (status) {
    case COREPLAN_OK:
        return CLI_DONE;
    case COREPLAN_NO:
        return CLI_NO;
    case COREPLAN_UNDECIDED:
    case COREPLAN_INTERNAL_ERROR:
        return CLI_UNDECIDED;
    default:
        return CLI_BAD_INPUT;
    }
}

static coreplan_status run_command(const cli_command *command, int count, char **arguments) {
    size_t characters = 1;
    for (int i = 0; i < count; i++)
        characters += strlen(arguments[i]);
    cli_call call = {.command = command,
                     .context = coreplan_context_new(),
                     .given = calloc(characters, sizeof *call.given)};
    coreplan_status status = COREPLAN_NO_MEMORY;
    if (call.context && call.given) {
        status = run(&call, count, arguments);
        cli_flush_diagnostics(&call);
    }
    cli_unwatch();
    coreplan_context_free(call.context);
    free(call.given);
    return status;
}

static coreplan_status dispatch(int count, char **arguments) {
    if (count == 0) {
        print_overview(stderr);
        return COREPLAN_BAD_INPUT;
    }
    const char *name = arguments[0];
    if (strcmp(name, "--version") == 0) {
        printf("coreplan %s\n", coreplan_version());
        return COREPLAN_OK;
    }
    bool wants_help =
        strcmp(name, "--help") == 0 || strcmp(name, "-h") == 0 || strcmp(name, "help") == 0;
    if (wants_help && count == 1) {
        print_overview(stdout);
        return COREPLAN_OK;
    }
    const cli_command *command = find_command(arguments[wants_help]);
    if (!command)
        return COREPLAN_BAD_INPUT;
    if (!wants_help)
        return run_command(command, count, arguments);
    cli_print_help(command);
    return COREPLAN_OK;
}

int main(int count, char **arguments) {
    /* A closed pipe or a file size limit becomes a failed write, which is reported. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    return exit_status(dispatch(count - 1, arguments + 1));
}
