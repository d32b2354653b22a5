/* Part of coreplan.h: planning. */

typedef struct coreplan_plan_options {
    coreplan_method method;
    coreplan_effort effort; /* more effort never gives a worse plan */
} coreplan_plan_options;

/* Makes a plan and proves it sound. COREPLAN_NO comes with the proof that none exists. A plan that
 * misses its deadline is still delivered, with COREPLAN_OK. `options` may be null. */
coreplan_status coreplan_plan_system(coreplan_context *context, const coreplan_system *system,
                                     const coreplan_plan_options *options, coreplan_plan **plan);

/* The same, but moves as little as it can from `previous`, a plan for an earlier version of the
 * system. Appends to `report`, if it is not null, what moved, why, and what a fresh plan gains. */
coreplan_status coreplan_replan(coreplan_context *context, const coreplan_system *system,
                                const coreplan_plan *previous, const coreplan_plan_options *options,
                                coreplan_plan **plan, coreplan_text *report);

/* Plans in the shortest core found to work, whatever the system's own. */
coreplan_status coreplan_plan_in_least_core(coreplan_context *context,
                                            const coreplan_system *system,
                                            const coreplan_plan_options *options,
                                            coreplan_plan **plan);

void coreplan_plan_free(coreplan_plan *plan);

/* Times are in nanoseconds, and -1 where a plan that was read does not state them. */
int64_t coreplan_plan_cycle_time(const coreplan_plan *plan);       /* expected */
int64_t coreplan_plan_worst_cycle_time(const coreplan_plan *plan); /* timed transfers included */
int64_t coreplan_plan_lower_bound(const coreplan_plan *plan);      /* on any plan's cycle time */

/* True also when the system has no deadline. */
bool coreplan_plan_meets_deadline(const coreplan_plan *plan);

/* Where a step, counted from 1, finds the entity; with step 0, the address of its first stay. -1
 * when there is no such address. */
int64_t coreplan_plan_core_address(const coreplan_plan *plan, const char *entity, size_t step);
int64_t coreplan_plan_drum_address(const coreplan_plan *plan, const char *entity);

/* A few lines on a sound plan: its times and their bound, its storage, and its costliest waits with
 * what would remove each. */
coreplan_status coreplan_plan_summary(coreplan_context *context, const coreplan_plan *plan,
                                      coreplan_text *text);
coreplan_status coreplan_plan_summary_json(coreplan_context *context, const coreplan_plan *plan,
                                           coreplan_text *text);

/* Cycle time and transfers against the length of core, as a table and a curve or as JSON.
 * COREPLAN_NO, with the whole report, when no length was found to meet the deadline. */
coreplan_status coreplan_size_core(coreplan_context *context, const coreplan_system *system,
                                   const coreplan_plan_options *options, bool json,
                                   coreplan_text *text);
