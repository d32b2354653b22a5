/* Amalthea models, which must also survive convert. */
#include "tests/fuzz/harness.h"

coreplan_status fuzz(coreplan_context *context, const uint8_t *bytes, size_t length) {
    coreplan_load_options options = {.code_size = length % 8 ? 64 : 0};
    coreplan_system *system;
    coreplan_status status =
        coreplan_system_parse(context, "input", bytes, length, &options, &system);
    if (status == COREPLAN_OK)
        fuzz_round_trip(context, system);
    coreplan_system_free(system);
    return status;
}
