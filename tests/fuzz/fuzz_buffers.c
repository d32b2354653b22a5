/* The CSV that pack reads; then a short packing, whose CSV must read back. */
#include "tests/fuzz/harness.h"

enum { PERIOD = 16, PACKING_NS = 5000000 };

static void read_back(coreplan_context *context, const coreplan_buffer_table *table,
                      const int64_t *offsets, int64_t period) {
    coreplan_text text = {0};
    coreplan_buffer_table *again = NULL;
    coreplan_buffer_table_write(context, table, offsets, &text);
    coreplan_buffer_table_parse(context, "written", text.data, text.length, period, &again);
    fuzz_require(context, again, "what was written reads back");
    size_t count, count_again;
    coreplan_buffer_table_rows(table, &count);
    const coreplan_buffer *rows = coreplan_buffer_table_rows(again, &count_again);
    fuzz_require(context, count == count_again, "no row is lost");
    for (size_t i = 0; i < count; i++)
        fuzz_require(context, rows[i].offset == offsets[i], "each offset is kept");
    coreplan_buffer_table_free(again);
    coreplan_text_free(&text);
}

coreplan_status fuzz(coreplan_context *context, const uint8_t *bytes, size_t length) {
    coreplan_pack_options options = {.period = length % 4 ? 0 : PERIOD,
                                     .effort = COREPLAN_EFFORT_QUICK};
    coreplan_buffer_table *table = NULL;
    coreplan_status status =
        coreplan_buffer_table_parse(context, "input", bytes, length, options.period, &table);
    if (status != COREPLAN_OK)
        return status;
    size_t count;
    const coreplan_buffer *rows = coreplan_buffer_table_rows(table, &count);
    coreplan_packing *packing = NULL;
    coreplan_set_timeout(context, PACKING_NS);
    status = coreplan_pack(context, rows, count, &options, &packing);
    if (status == COREPLAN_OK && packing->height <= INT64_C(1) << 53)
        read_back(context, table, packing->offsets, options.period);
    coreplan_packing_free(packing);
    coreplan_buffer_table_free(table);
    return status;
}
