/* Part of coreplan.h: planning. */

typedef struct coreplan_plan_options {
    coreplan_method method;
    coreplan_effort effort;
    const coreplan_plan *previous; /* move as little as possible from this plan */
} coreplan_plan_options;

/* Makes a plan and proves it sound. COREPLAN_NO comes with the proof that none exists. A plan that
 * misses its deadline is still delivered, with COREPLAN_OK. `options` may be null. */
coreplan_status coreplan_plan_system(coreplan_context *context, const coreplan_system *system,
                                     const coreplan_plan_options *options, coreplan_plan **plan);

void coreplan_plan_free(coreplan_plan *plan);
