#include "tests/support/test.h"

#include <stdio.h>
#include <string.h>

int test_run(const char *suite, CU_TestInfo *tests) {
    CU_SuiteInfo suites[] = {{.pName = suite, .pTests = tests}, CU_SUITE_INFO_NULL};
    if (CU_initialize_registry() != CUE_SUCCESS || CU_register_suites(suites) != CUE_SUCCESS)
        return EXIT_FAILURE;
    CU_basic_set_mode(CU_BRM_VERBOSE);
    CU_basic_run_tests();
    unsigned failures = CU_get_number_of_failures();
    CU_cleanup_registry();
    return failures ? EXIT_FAILURE : EXIT_SUCCESS;
}

void test_abandon(const char *condition, const char *file, unsigned line) {
    CU_assertImplementation(CU_FALSE, line, condition, file, "", CU_TRUE);
    abort();
}

bool test_contains(const char *text, const char *part) {
    if (text && strstr(text, part))
        return true;
    printf("\nexpected \"%s\" in:\n%s\n", part, text ? text : "(null)");
    return false;
}

bool test_said(const coreplan_context *context, const char *part) {
    size_t count = coreplan_diagnostic_count(context);
    for (size_t i = 0; i < count; i++)
        if (strstr(coreplan_diagnostic_at(context, i)->text, part))
            return true;
    printf("\nexpected a diagnostic with \"%s\" among:\n", part);
    for (size_t i = 0; i < count; i++)
        printf("  %s\n", coreplan_diagnostic_at(context, i)->text);
    return false;
}

typedef struct {
    long until_failure, live;
} rationed_heap;

static void *rationed_resize(void *user, void *block, size_t size) {
    rationed_heap *heap = user;
    if (size == 0) {
        heap->live -= block != NULL;
        free(block);
        return NULL;
    }
    if (heap->until_failure-- == 0)
        return NULL;
    heap->live += block == NULL;
    return realloc(block, size);
}

void test_each_allocation_fails(coreplan_status (*work)(coreplan_context *, void *), void *data) {
    for (long turn = 0;; turn++) {
        rationed_heap heap = {.until_failure = turn};
        coreplan_context *context = coreplan_context_new_with(rationed_resize, &heap);
        if (!context)
            continue;
        coreplan_set_threads(context, 1);
        coreplan_status status = work(context, data);
        coreplan_context_free(context);
        REQUIRE(heap.live == 0);
        REQUIRE(status == COREPLAN_OK || (status == COREPLAN_NO_MEMORY && heap.until_failure < 0));
        if (heap.until_failure >= 0)
            return;
    }
}
