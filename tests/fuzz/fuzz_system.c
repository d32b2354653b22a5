/* Systems. The seeds decide whether a run explores JSON or XML. */
#include "tests/fuzz/harness.h"

coreplan_status fuzz(coreplan_context *context, const uint8_t *bytes, size_t length) {
    coreplan_system *system;
    coreplan_status status = coreplan_system_parse(context, "input", bytes, length, NULL, &system);
    if (status == COREPLAN_OK)
        fuzz_round_trip(context, system);
    coreplan_system_free(system);
    return status;
}
