/* Systems for tests. Those that give a system end the test, showing why, if it does not load. */
#ifndef TESTS_SUPPORT_SYSTEMS_H
#define TESTS_SUPPORT_SYSTEMS_H

#include <coreplan.h>

/* From JSON or XML in which ' stands for ", to spare the backslashes. */
coreplan_system *test_system(coreplan_context *context, const char *text);

/* The same, for text that may be refused. Diagnostics call it "test". */
coreplan_status test_parse_system(coreplan_context *context, const char *text,
                                  const coreplan_load_options *options, coreplan_system **system);

/* From a file in fixtures/, such as "tiny.json". */
coreplan_system *test_fixture(coreplan_context *context, const char *name);

typedef struct test_refusal {
    const char *system, *cause;
} test_refusal;

/* Each system must be refused with one error, which holds its cause. */
void test_each_refusal(const test_refusal *cases, size_t count);

#endif
