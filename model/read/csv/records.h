/* One record at a time from libcsv, with the line on which it starts. */
#ifndef MODEL_READ_CSV_RECORDS_H
#define MODEL_READ_CSV_RECORDS_H

#include <csv.h>
#include <stdbool.h>
#include <stdint.h>

typedef struct cp_csv_scanner {
    struct csv_parser parser;
    const char *next, *end;
    uint32_t line; /* of `next` */
} cp_csv_scanner;

/* Cells lie end to end from `cells`, each with a NUL. */
typedef struct cp_csv_record {
    char *cells;
    size_t length, longest_cell;
    size_t count;         /* up to the last cell that is not empty */
    size_t written_count; /* trailing empty cells too */
    uint32_t line;
    bool ended;
} cp_csv_record;

typedef enum { CP_CSV_SCANNED, CP_CSV_BAD_QUOTE, CP_CSV_NO_MEMORY } cp_csv_outcome;

void cp_csv_scanner_open(cp_csv_scanner *scanner, const char *start, const char *end, uint32_t line,
                         char delimiter);
void cp_csv_scanner_close(cp_csv_scanner *scanner);

/* A record takes at most one byte more than its source, so `cells` may be the source itself, or
 * lie before it. A blank line is a record of no cells. */
cp_csv_outcome cp_csv_scan(cp_csv_scanner *scanner, char *cells, cp_csv_record *record);

/* Just past the next line feed, or the end. */
const char *cp_csv_next_line(const char *start, const char *end);

#endif
