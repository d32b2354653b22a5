/* All that the command line shows and takes from its terminal. */
#include "terminal.h"

#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum { QUIET_START_MS = 300, REDRAW_MS = 100 };

static coreplan_context *volatile watched;
static volatile int64_t first_interrupt_ms;
static int64_t next_redraw_ms;
static bool progress_shown;

static int64_t now_ms(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

/* timeout(1) signals the process and then its group, so only a later signal is a second Ctrl-C. */
static void interrupt(int number) {
    if (!first_interrupt_ms)
        first_interrupt_ms = now_ms();
    if (watched && now_ms() - first_interrupt_ms < REDRAW_MS) {
        coreplan_cancel(watched);
        return;
    }
    signal(number, SIG_DFL);
    raise(number);
}

static bool show_progress(void *user, const coreplan_progress *progress) {
    (void)user;
    if (now_ms() < next_redraw_ms)
        return true;
    next_redraw_ms = now_ms() + REDRAW_MS;
    fprintf(stderr, "\r%s", progress->stage);
    if (progress->total && progress->done <= progress->total)
        fprintf(stderr, " %d%%", (int)(100.0 * (double)progress->done / (double)progress->total));
    if (progress->best >= 0 && progress->measure)
        fprintf(stderr, ", %s %" PRId64, progress->measure, progress->best);
    fputs("\033[K", stderr);
    progress_shown = true;
    return true;
}

static bool is_capable_terminal(int descriptor) {
    const char *kind = getenv("TERM");
    return isatty(descriptor) && !(kind && strcmp(kind, "dumb") == 0);
}

void cli_watch(coreplan_context *context) {
    watched = context;
    sigaction(SIGINT, &(struct sigaction){.sa_handler = interrupt, .sa_flags = SA_RESTART}, NULL);
    next_redraw_ms = now_ms() + QUIET_START_MS;
    if (is_capable_terminal(STDERR_FILENO))
        coreplan_set_progress(context, show_progress, NULL);
}

void cli_unwatch(void) {
    watched = NULL;
}

bool cli_wants_colour(void) {
    const char *refusal = getenv("NO_COLOR");
    return !(refusal && *refusal) && is_capable_terminal(STDOUT_FILENO);
}

void cli_flush_diagnostics(cli_call *call) {
    if (progress_shown)
        fputs("\r\033[K", stderr);
    progress_shown = false;
    for (size_t i = 0; i < coreplan_diagnostic_count(call->context); i++)
        fprintf(stderr, "%s\n", coreplan_diagnostic_at(call->context, i)->text);
    coreplan_clear_diagnostics(call->context);
}

coreplan_status cli_print(cli_call *call, coreplan_status status, coreplan_text *text) {
    cli_flush_diagnostics(call);
    coreplan_status written = COREPLAN_OK;
    if (status != COREPLAN_NO_MEMORY && text->length)
        written = coreplan_write_file(call->context, "-", text->data, text->length);
    coreplan_text_free(text);
    return written == COREPLAN_OK ? status : written;
}
