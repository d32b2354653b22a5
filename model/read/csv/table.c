/* Rows are unquoted in place, so a table costs its file's size and twelve bytes a row. */
#include "model/read/csv.h"

#include "model/read/csv/header.h"
#include "model/read/csv/records.h"
#include "model/read/decode.h"

#include <string.h>

static bool is_digits(const char *cell, size_t least, size_t most) {
    size_t count = strspn(cell, "0123456789");
    return !cell[count] && count >= least && count <= most;
}

/* Marks the unnamed columns that hold something. False when such a cell may instead be the tail of
 * a number such as 4,096. */
static bool note_unnamed_cells(cp_csv_table *table, const cp_csv_record *record) {
    const char *cell = record->cells, *before = "";
    for (size_t i = 0; i < record->count; i++, before = cell, cell += strlen(cell) + 1) {
        if (*table->headers[i] || !*cell)
            continue;
        if (table->delimiter == ',' && is_digits(before, 1, 3) && is_digits(cell, 3, 3))
            return false;
        table->extra[i] = true;
    }
    return true;
}

/* A known column other than the id. */
static bool holds_numbers(const cp_csv_table *table, size_t column) {
    for (size_t k = 1; k < CP_CSV_KNOWN_LIMIT; k++)
        if (table->column[k] == column)
            return true;
    return false;
}

/* An unquoted 4,096 fits a row whose last column may be left out, and only the zero betrays it. A
 * carried-through cell may well be a code such as 007, so that is no error. */
static void check_split_numbers(coreplan_context *context, const cp_csv_table *table,
                                const cp_csv_record *record) {
    const char *cell = record->cells, *before = "";
    for (size_t i = 0; i < record->count; i++, before = cell, cell += strlen(cell) + 1)
        if (*cell == '0' && is_digits(cell, 3, 3) && *before != '0' && is_digits(before, 1, 3) &&
            holds_numbers(table, i - 1))
            cp_report(context, holds_numbers(table, i) ? COREPLAN_ERROR : COREPLAN_WARNING,
                      &(cp_place){.file = table->name, .line = record->line},
                      "%s,%s may be two cells or one number with a thousands separator; write %s%s "
                      "for one, or drop the leading 0 for two",
                      before, cell, before, cell);
}

static size_t cells_required(const cp_csv_table *table, const cp_csv_column *known,
                             size_t known_count) {
    size_t count = 0;
    for (size_t k = 0; k < known_count; k++)
        if (known[k].required && table->column[k] >= count)
            count = (size_t)table->column[k] + 1;
    return count;
}

static bool has_unnamed_column(const cp_csv_table *table) {
    for (uint32_t i = 0; i < table->column_count; i++)
        if (!*table->headers[i])
            return true;
    return false;
}

static void check_row(coreplan_context *context, cp_csv_table *table, const cp_csv_record *record,
                      bool unnamed_columns, size_t required) {
    cp_place place = {.file = table->name, .line = record->line};
    if (record->longest_cell > CP_CSV_CELL_LIMIT)
        cp_report(context, COREPLAN_ERROR, &place, "a cell is over the limit of %s bytes",
                  cp_spell_count(CP_CSV_CELL_LIMIT).text);
    else if (record->count > table->column_count ||
             (unnamed_columns && !note_unnamed_cells(table, record)))
        cp_report(context, COREPLAN_ERROR, &place,
                  "the row has more cells than the header has names; put quotes round a cell that "
                  "holds the delimiter, as in \"4,096\", or name the column");
    else if (table->delimiter == ',' && record->count > required)
        check_split_numbers(context, table, record);
}

static coreplan_status read_rows(coreplan_context *context, cp_csv_scanner *scanner,
                                 cp_csv_table *table, size_t required) {
    size_t errors = cp_error_count(context), used = 0;
    bool unnamed_columns = has_unnamed_column(table);
    while (scanner->next < scanner->end &&
           cp_error_count(context) - errors <= CP_DIAGNOSTIC_LIMIT) {
        cp_csv_record record;
        cp_csv_outcome outcome = cp_csv_scan(scanner, table->text.data + used, &record);
        cp_place place = {.file = table->name, .line = record.line};
        if (outcome == CP_CSV_NO_MEMORY)
            return COREPLAN_NO_MEMORY;
        if (outcome == CP_CSV_BAD_QUOTE)
            return CP_FAIL(context, COREPLAN_BAD_INPUT, &place,
                           "a quoted cell is not closed; a quote inside one is written twice");
        if (!record.count)
            continue;
        if (table->row_count == CP_CSV_ROW_LIMIT)
            return CP_FAIL(context, COREPLAN_BAD_INPUT, &place,
                           "the table is over the limit of %s rows",
                           cp_spell_count(CP_CSV_ROW_LIMIT).text);
        check_row(context, table, &record, unnamed_columns, required);
        if (!CP_RESERVE(&table->arena, table->rows, table->row_count + 1))
            return COREPLAN_NO_MEMORY;
        table->rows[table->row_count++] =
            (cp_csv_row){(uint32_t)used, record.line, (uint32_t)record.count};
        used += record.length;
    }
    return cp_error_count(context) > errors ? COREPLAN_BAD_INPUT : COREPLAN_OK;
}

static coreplan_status read_table(coreplan_context *context, const cp_csv_column *known,
                                  size_t known_count, cp_csv_table *table) {
    const char *text = table->text.data;
    if (!text[strspn(text, " \t\n")]) {
        cp_report(context, COREPLAN_WARNING, &(cp_place){.file = table->name},
                  "the table is empty, with not even a header");
        return COREPLAN_OK;
    }
    cp_csv_row body = {0};
    CP_TRY(cp_csv_read_header(context, known, known_count, table, &body));
    cp_csv_scanner scanner;
    cp_csv_scanner_open(&scanner, text + body.start, text + table->text.length, body.line,
                        table->delimiter);
    coreplan_status status =
        read_rows(context, &scanner, table, cells_required(table, known, known_count));
    cp_csv_scanner_close(&scanner);
    return status;
}

static cp_csv_table empty_table(const coreplan_context *context, const char *name) {
    cp_csv_table table = {.name = name, .arena = cp_arena_for(context)};
    for (size_t i = 0; i < CP_CSV_KNOWN_LIMIT; i++)
        table.column[i] = CP_NONE;
    return table;
}

coreplan_status cp_csv_load(coreplan_context *context, const char *path, const cp_csv_column *known,
                            size_t known_count, cp_csv_table *table) {
    *table = empty_table(context, strcmp(path, "-") == 0 ? "standard input" : path);
    CP_TRY(cp_decode_file(context, path, CP_CSV_FILE_LIMIT, &table->text));
    return read_table(context, known, known_count, table);
}

coreplan_status cp_csv_parse(coreplan_context *context, const char *name, const void *bytes,
                             size_t length, const cp_csv_column *known, size_t known_count,
                             cp_csv_table *table) {
    *table = empty_table(context, name);
    CP_TRY(cp_decode_bytes(context, name, bytes, length, CP_CSV_FILE_LIMIT, &table->text));
    return read_table(context, known, known_count, table);
}

void cp_csv_free(cp_csv_table *table) {
    coreplan_text_free(&table->text);
    cp_arena_free(&table->arena);
    *table = (cp_csv_table){0};
}

const char *cp_csv_cell(const cp_csv_table *table, size_t row, uint32_t column) {
    if (column >= table->rows[row].cell_count)
        return "";
    const char *cell = table->text.data + table->rows[row].start;
    while (column--)
        cell += strlen(cell) + 1;
    return cell;
}

coreplan_status cp_csv_check_id(coreplan_context *context, const cp_csv_table *table, size_t row,
                                uint32_t column) {
    const char *id = cp_csv_cell(table, row, column);
    cp_place place = cp_csv_place(table, row);
    if (!*id)
        return CP_FAIL(context, COREPLAN_BAD_INPUT, &place, "the id is empty");
    if (cp_csv_is_formula(id))
        return CP_FAIL(context, COREPLAN_BAD_INPUT, &place,
                       "a spreadsheet would take the id '%.80s' for a formula; rename it so that "
                       "it does not start with =, +, - or @",
                       id);
    return COREPLAN_OK;
}
