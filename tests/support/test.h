/* What every unit test shares: a runner, and a check that shows the text it missed. */
#ifndef TESTS_SUPPORT_TEST_H
#define TESTS_SUPPORT_TEST_H

#include <CUnit/Basic.h>
#include <coreplan.h>
#include <stdlib.h>

#define TEST(function)                                                                             \
    { #function, function }

/* Defines main, which runs the tests listed as TEST(name). */
#define TEST_MAIN(...)                                                                             \
    int main(void) {                                                                               \
        CU_TestInfo tests[] = {__VA_ARGS__, CU_TEST_INFO_NULL};                                    \
        return test_run(__FILE__, tests);                                                          \
    }

/* CU_ASSERT_FATAL in a form that static analysis knows does not return. */
#define REQUIRE(holds) ((holds) ? (void)0 : test_abandon(#holds, __FILE__, __LINE__))

#define ASSERT_CONTAINS(text, part) CU_ASSERT(test_contains(text, part))

int test_run(const char *suite, CU_TestInfo *tests);
_Noreturn void test_abandon(const char *condition, const char *file, unsigned line);
bool test_contains(const char *text, const char *part);

/* Whether any diagnostic of the context holds `part`. Prints them all when none does. */
bool test_said(const coreplan_context *context, const char *part);

/* Runs `work` with its first allocation failing, then its second, and so on, until it succeeds.
 * Each failure must give COREPLAN_NO_MEMORY and leak nothing. */
void test_each_allocation_fails(coreplan_status (*work)(coreplan_context *, void *), void *data);

#endif
