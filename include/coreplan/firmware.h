/* Part of coreplan.h: a plan on its target. */

/* Holds a linked ELF image against a sound plan: each entity's run address, load address and size,
 * the tables compiled into it, and the overlaps that the linker was told not to check. Gives
 * COREPLAN_NO with a diagnostic for each fault. */
coreplan_status coreplan_check_elf(coreplan_context *context, const coreplan_plan *plan,
                                   const char *path);

typedef struct coreplan_simulation coreplan_simulation;

typedef struct coreplan_simulate_options {
    uint32_t cycles; /* 0 is 1,000 */
    uint64_t seed;
    double jitter; /* 0 to 1: each step and transfer is off by up to this part of its time */
    uint32_t traced_cycles; /* how many of the first cycles to keep for the trace */
} coreplan_simulate_options;

/* Proves the plan sound, then runs it under the CTL that firmware uses. The plan must outlive the
 * simulation. A timeout or cancellation ends it after the cycle in hand. `options` may be null. */
coreplan_status coreplan_simulate(coreplan_context *context, const coreplan_plan *plan,
                                  const coreplan_simulate_options *options,
                                  coreplan_simulation **simulation);

void coreplan_simulation_free(coreplan_simulation *simulation);

/* The preload is outside every figure but its own. */
typedef struct coreplan_simulation_figures {
    uint32_t cycles;
    uint32_t worst_cycle;     /* the first of the longest, from 1 */
    uint32_t deadline_misses; /* in cycles */
    int64_t least_ns, mean_ns, worst_ns;
    int64_t total_ns, program_ns, channel_ns; /* over all cycles; programs wait for the rest */
    int64_t preload_ns;
    int64_t transfers, timed_transfers; /* made, over all cycles */
} coreplan_simulation_figures;

const coreplan_simulation_figures *
coreplan_simulation_figures_of(const coreplan_simulation *simulation);

typedef enum coreplan_simulation_format {
    COREPLAN_SIMULATION_TEXT, /* figures, waits, and a timeline of the worst cycle */
    COREPLAN_SIMULATION_JSON,
    COREPLAN_SIMULATION_TRACE /* Chrome's trace format: the traced cycles and the worst */
} coreplan_simulation_format;

/* Appends a report. `width` is the timeline's, in characters; 0 is 100. */
coreplan_status coreplan_simulation_report(coreplan_context *context,
                                           const coreplan_simulation *simulation,
                                           coreplan_simulation_format format, unsigned width,
                                           coreplan_text *text);
