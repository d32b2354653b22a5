/* Part of coreplan.h: reading, proving and comparing plans. */

/* Reads a plan.json, or the one in a folder, as a plan for `system`. With a null `system`, takes
 * the one that the plan holds. The plan is not proved: see coreplan_check. */
coreplan_status coreplan_plan_load(coreplan_context *context, const char *path,
                                   const coreplan_system *system, coreplan_plan **plan);

/* Proves the plan sound for every timing, or gives COREPLAN_NO with the reasons. */
coreplan_status coreplan_check(coreplan_context *context, const coreplan_plan *plan);
