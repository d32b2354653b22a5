/* libcsv is fed a line at a time. It is lenient on a record's first line, where `5" disk` is
 * harmless, and strict on the rest, where a stray quote would otherwise swallow whole rows. */
#include "model/read/csv/records.h"

#include <string.h>

enum { BUFFER_STEP = 1 << 16 };

void cp_csv_scanner_open(cp_csv_scanner *scanner, const char *start, const char *end, uint32_t line,
                         char delimiter) {
    *scanner = (cp_csv_scanner){.next = start, .end = end, .line = line};
    csv_init(&scanner->parser, 0);
    csv_set_delim(&scanner->parser, (unsigned char)delimiter);
    csv_set_blk_size(&scanner->parser, BUFFER_STEP);
}

void cp_csv_scanner_close(cp_csv_scanner *scanner) {
    csv_free(&scanner->parser);
}

const char *cp_csv_next_line(const char *start, const char *end) {
    const char *feed = memchr(start, '\n', (size_t)(end - start));
    return feed ? feed + 1 : end;
}

static void take_cell(void *cell, size_t length, void *data) {
    cp_csv_record *record = data;
    record->written_count++;
    if (length) {
        memcpy(record->cells + record->length, cell, length);
        record->count = record->written_count;
    }
    if (length > record->longest_cell)
        record->longest_cell = length;
    record->length += length;
    record->cells[record->length++] = '\0';
}

static void end_record(int terminator, void *data) {
    (void)terminator;
    ((cp_csv_record *)data)->ended = true;
}

cp_csv_outcome cp_csv_scan(cp_csv_scanner *scanner, char *cells, cp_csv_record *record) {
    struct csv_parser *parser = &scanner->parser;
    *record = (cp_csv_record){.cells = cells, .line = scanner->line};
    csv_set_opts(parser, CSV_REPALL_NL);
    while (!record->ended && scanner->next < scanner->end) {
        const char *line = scanner->next;
        scanner->next = cp_csv_next_line(line, scanner->end);
        scanner->line++;
        size_t length = (size_t)(scanner->next - line);
        if (csv_parse(parser, line, length, take_cell, end_record, record) != length)
            return csv_error(parser) == CSV_EPARSE ? CP_CSV_BAD_QUOTE : CP_CSV_NO_MEMORY;
        csv_set_opts(parser, CSV_REPALL_NL | CSV_STRICT | CSV_STRICT_FINI);
    }
    if (!record->ended && csv_fini(parser, take_cell, end_record, record) != 0)
        return CP_CSV_BAD_QUOTE;
    record->length -= record->written_count - record->count;
    return CP_CSV_SCANNED;
}
