/* Part of coreplan.h: the static plan against three run-time allocators. */

typedef struct coreplan_compare_options {
    coreplan_method method; /* of the static plan */
    coreplan_effort effort; /* of the static plan, and how many cycles are replayed */
    /* To copy one unit within core, such as "12us". Null is the machine's transfer.per_unit. */
    const char *copy_time;
} coreplan_compare_options;

/* Of one cycle in the steady state, timed transfers aside. Later versions may add members, here and
 * to coreplan_strategy. */
typedef struct coreplan_figures {
    const char *variant; /* "planned", "on_demand" or "fetch_ahead" */
    const char *policy;  /* the best of those tried where the paper is silent; null for a plan */
    int64_t cycle_time_ns,
        worst_cycle_time_ns; /* an allocator's worst is the worst that was seen */
    double transfers, units_to_drum, units_from_drum, units_copied;
    double overhead_units;      /* tables and headers */
    double fragmentation_units; /* unused core, outside the largest free area */
    uint32_t cycles;            /* measured; 0 for a plan, whose figures are calculated */
} coreplan_figures;

typedef struct coreplan_strategy {
    const char *name;                                /* "static", "rice", "alto" or "help" */
    const char *reason;                              /* why it has no figures; or null */
    int64_t least_core;                              /* found to work; or -1 */
    const coreplan_figures *best;                    /* or null */
    const coreplan_figures *on_demand, *fetch_ahead; /* an allocator's; or null */
} coreplan_strategy;

typedef struct coreplan_comparison coreplan_comparison;

/* Plans the system, and replays its cycle through each allocator. When nothing can run it, gives
 * COREPLAN_NO or COREPLAN_UNDECIDED as planning does, and still a comparison, with the reasons.
 * Other failures leave `comparison` null. `options` may be null. */
coreplan_status coreplan_compare(coreplan_context *context, const coreplan_system *system,
                                 const coreplan_compare_options *options,
                                 coreplan_comparison **comparison);

void coreplan_comparison_free(coreplan_comparison *comparison);

/* In the order of the names above; null past the last. */
const coreplan_strategy *coreplan_comparison_strategy(const coreplan_comparison *comparison,
                                                      size_t index);

/* The one with the least mean cycle time, and the earliest of equals; null if none runs. */
const coreplan_strategy *coreplan_comparison_fastest(const coreplan_comparison *comparison);

/* Appends the figures, the verdict and how the system's features were treated. */
coreplan_status coreplan_comparison_report(coreplan_context *context,
                                           const coreplan_comparison *comparison, bool json,
                                           coreplan_text *text);
