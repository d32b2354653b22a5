/* The objects and archives that give a system its lengths. */
#include "tests/fuzz/harness.h"

coreplan_status fuzz(coreplan_context *context, const uint8_t *bytes, size_t length) {
    const char *object = fuzz_file(bytes, length);
    coreplan_load_options options = {.machine = SOURCE_DIR "/fixtures/mcu-64k.machine.json",
                                     .sizes_from = &object,
                                     .sizes_from_count = 1};
    coreplan_system *system;
    coreplan_status status =
        coreplan_system_load(context, SOURCE_DIR "/fixtures/tiny.json", &options, &system);
    coreplan_system_free(system);
    return status;
}
