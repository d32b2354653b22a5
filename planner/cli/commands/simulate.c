#include "command.h"
#include "paths.h"

#include <stdlib.h>
#include <string.h>

enum { DEFAULT_TRACED_CYCLES = 10 };

typedef struct {
    coreplan_simulate_options options;
    unsigned width;
    const char *trace;
} request;

static coreplan_status read_jitter(const cli_call *call, double *jitter) {
    const char *text = cli_value(call, "jitter");
    if (!text)
        return COREPLAN_OK;
    char *end = NULL;
    double percent = strtod(text, &end);
    if (end == text || (*end && strcmp(end, "%") != 0) || !(percent >= 0 && percent <= 100))
        return cli_misuse(call, "--jitter takes a percentage from 0 to 100, not '%s'", text);
    *jitter = percent / 100;
    return COREPLAN_OK;
}

static coreplan_status read_request(const cli_call *call, request *wanted) {
    int64_t cycles = 0, seed = 0, width = 0, traced = DEFAULT_TRACED_CYCLES;
    CLI_TRY(cli_number(call, "cycles", 1, 1000000000, &cycles));
    CLI_TRY(cli_number(call, "seed", 0, INT64_C(1) << 53, &seed));
    CLI_TRY(cli_number(call, "width", 40, 10000, &width));
    CLI_TRY(cli_number(call, "trace-cycles", 0, 1000000, &traced));
    wanted->trace = cli_value(call, "trace");
    if (!wanted->trace && cli_value(call, "trace-cycles"))
        return cli_misuse(call, "--trace-cycles needs --trace");
    CLI_TRY(cli_guard_file(call, "trace", NULL));
    wanted->width = (unsigned)width;
    wanted->options.cycles = (uint32_t)cycles;
    wanted->options.seed = (uint64_t)seed;
    wanted->options.traced_cycles = wanted->trace ? (uint32_t)traced : 0;
    return read_jitter(call, &wanted->options.jitter);
}

static coreplan_status write_trace(const cli_call *call, const coreplan_simulation *simulation,
                                   const char *path) {
    coreplan_text text = {0};
    coreplan_status status =
        coreplan_simulation_report(call->context, simulation, COREPLAN_SIMULATION_TRACE, 0, &text);
    if (status == COREPLAN_OK)
        status = coreplan_write_file(call->context, path, text.data, text.length);
    coreplan_text_free(&text);
    return status;
}

static coreplan_status report(cli_call *call, const request *wanted,
                              const coreplan_simulation *simulation) {
    coreplan_status verdict =
        coreplan_simulation_figures_of(simulation)->deadline_misses ? COREPLAN_NO : COREPLAN_OK;
    if (wanted->trace) {
        CLI_TRY(write_trace(call, simulation, wanted->trace));
        if (strcmp(wanted->trace, "-") == 0)
            return verdict;
    }
    coreplan_text text = {0};
    coreplan_status status = coreplan_simulation_report(
        call->context, simulation,
        cli_flag(call, "json") ? COREPLAN_SIMULATION_JSON : COREPLAN_SIMULATION_TEXT, wanted->width,
        &text);
    return cli_print(call, status == COREPLAN_OK ? verdict : status, &text);
}

static coreplan_status run(cli_call *call) {
    request wanted = {.width = 0};
    CLI_TRY(read_request(call, &wanted));
    coreplan_system *system = NULL;
    coreplan_plan *plan = NULL;
    coreplan_simulation *simulation = NULL;
    if (cli_value(call, "system"))
        CLI_TRY(cli_load_system(call, cli_value(call, "system"), &system));
    coreplan_status status = coreplan_plan_load(call->context, call->operands[0], system, &plan);
    if (status == COREPLAN_OK)
        status = coreplan_simulate(call->context, plan, &wanted.options, &simulation);
    if (status == COREPLAN_OK)
        status = report(call, &wanted, simulation);
    coreplan_simulation_free(simulation);
    coreplan_plan_free(plan);
    coreplan_system_free(system);
    return status;
}

static const cli_option options[] = {
    {"cycles", 0, "N", "cycles to run (1000)"},
    {"seed", 0, "N", "seed for the conditions and the jitter (0)"},
    {"jitter", 0, "PERCENT", "vary each step and transfer by up to this, either way (0)"},
    {"json", 0, NULL, "print the figures and every wait as JSON"},
    {"trace", 0, "FILE", "also write a Chrome trace, for Perfetto"},
    {"trace-cycles", 0, "N", "how many first cycles the trace has, beside the worst (10)"},
    {"width", 0, "N", "width of the timeline (100)"},
    {"system", 0, "FILE", "the system, for a plan that does not hold its own"},
    {0},
};

const cli_command cli_simulate_command = {
    .name = "simulate",
    .operands = "PLAN",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "Run a plan under the control program, and time its cycles and waits",
    .example = "coreplan simulate out/plan.json --jitter 10 --trace trace.json",
    .options = options,
    .run = run,
};
