/* Part of coreplan.h: reading, proving and comparing plans. */

/* Reads a plan.json, or the one in a folder, as a plan for `system`; COREPLAN_NO when it is a plan
 * for some other. With a null `system`, takes the one that the plan holds. The plan is not proved:
 * see coreplan_check. */
coreplan_status coreplan_plan_load(coreplan_context *context, const char *path,
                                   const coreplan_system *system, coreplan_plan **plan);

/* The same from memory; diagnostics call the bytes `name`. */
coreplan_status coreplan_plan_parse(coreplan_context *context, const char *name, const void *bytes,
                                    size_t length, const coreplan_system *system,
                                    coreplan_plan **plan);

/* Proves the plan sound for every timing, every outcome of the conditions and any number of cycles,
 * or gives COREPLAN_NO with the reasons. The deadline is no part of it: see coreplan_time_plan. */
coreplan_status coreplan_check(coreplan_context *context, const coreplan_plan *plan);
