/* What the fuzzers share. Each defines fuzz(), and LLVMFuzzerTestOneInput holds it to the rules of
 * every reader: no crash, no leak, no internal error, and no refusal without a reason. */
#ifndef TESTS_FUZZ_HARNESS_H
#define TESTS_FUZZ_HARNESS_H

#include <coreplan.h>

coreplan_status fuzz(coreplan_context *context, const uint8_t *bytes, size_t length);

/* Shows the diagnostics and aborts unless `holds`. */
void fuzz_require(const coreplan_context *context, bool holds, const char *what);

/* The path of a file in memory that holds the bytes, until the next call. */
const char *fuzz_file(const uint8_t *bytes, size_t length);

/* A system of the source tree, such as "fixtures/tiny.json". */
coreplan_system *fuzz_system(coreplan_context *context, const char *path);

/* Requires that the system comes back the same from both of its written forms. */
void fuzz_round_trip(coreplan_context *context, const coreplan_system *system);

#endif
