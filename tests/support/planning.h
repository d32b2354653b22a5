/* Plans for tests. Each ends the test, showing why, if no plan is made. */
#ifndef TESTS_SUPPORT_PLANNING_H
#define TESTS_SUPPORT_PLANNING_H

#include <coreplan.h>

/* A machine for test_system: an access takes 10 ns and a word 1 ns. */
#define TEST_MACHINE(core)                                                                         \
    "'format': 'coreplan-system-1', 'machine': {'unit_bits': 32, 'radix': 10,"                     \
    "'core': {'length': " #core "}, 'drum': {'fields': 8, 'field_length': 1000},"                  \
    "'transfer': {'access': '10ns', 'per_unit': '1ns'}},"

/* These take over the caller's reference to the system. */
coreplan_plan *test_plan(coreplan_context *context, coreplan_system *system, coreplan_method method,
                         coreplan_effort effort);

/* Earnest's sequencing, with each entity at the address given. */
coreplan_plan *test_plan_at(coreplan_context *context, coreplan_system *system,
                            const int64_t *homes);

/* Whether the two would write the same plan.json. */
bool test_same_plan(coreplan_context *context, const coreplan_plan *a, const coreplan_plan *b);

#endif
