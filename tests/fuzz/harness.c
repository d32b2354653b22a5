#include "tests/fuzz/harness.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

void fuzz_require(const coreplan_context *context, bool holds, const char *what) {
    if (holds)
        return;
    for (size_t i = 0; context && i < coreplan_diagnostic_count(context); i++)
        fprintf(stderr, "%s\n", coreplan_diagnostic_at(context, i)->text);
    fprintf(stderr, "not so: %s\n", what);
    abort();
}

const char *fuzz_file(const uint8_t *bytes, size_t length) {
    static int descriptor = -1;
    static char path[32];
    if (descriptor < 0) {
        descriptor = memfd_create("input", 0);
        snprintf(path, sizeof path, "/proc/self/fd/%d", descriptor);
    }
    fuzz_require(NULL,
                 ftruncate(descriptor, 0) == 0 &&
                     pwrite(descriptor, bytes, length, 0) == (ssize_t)length,
                 "the input is stored");
    return path;
}

coreplan_system *fuzz_system(coreplan_context *context, const char *path) {
    char whole[PATH_MAX];
    snprintf(whole, sizeof whole, "%s/%s", SOURCE_DIR, path);
    coreplan_system *system;
    fuzz_require(context, coreplan_system_load(context, whole, NULL, &system) == COREPLAN_OK,
                 "the fixture loads");
    coreplan_clear_diagnostics(context);
    return system;
}

void fuzz_round_trip(coreplan_context *context, const coreplan_system *system) {
    coreplan_text wanted = {0};
    coreplan_system_write(context, system, COREPLAN_SYNTAX_JSON, &wanted);
    /* A few lines of Amalthea can give a cycle so long that this would stall the search. */
    for (coreplan_syntax form = COREPLAN_SYNTAX_JSON;
         form <= COREPLAN_SYNTAX_XML && wanted.length < 1 << 16; form++) {
        coreplan_text written = {0}, again = {0};
        coreplan_system *copy;
        coreplan_system_write(context, system, form, &written);
        coreplan_system_parse(context, "written", written.data, written.length, NULL, &copy);
        fuzz_require(context, copy, "what was written loads");
        coreplan_system_write(context, copy, COREPLAN_SYNTAX_JSON, &again);
        fuzz_require(context, strcmp(wanted.data, again.data) == 0, "nothing is lost");
        coreplan_system_free(copy);
        coreplan_text_free(&written);
        coreplan_text_free(&again);
    }
    coreplan_text_free(&wanted);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length) {
    coreplan_context *context = coreplan_context_new();
    coreplan_set_threads(context, 1);
    coreplan_status status = fuzz(context, bytes, length);
    fuzz_require(context, status != COREPLAN_INTERNAL_ERROR && status != COREPLAN_NO_MEMORY,
                 "the failure is the input's");
    fuzz_require(context, status != COREPLAN_BAD_INPUT || coreplan_diagnostic_count(context),
                 "a refusal gives its reason");
    coreplan_context_free(context);
    return 0;
}
