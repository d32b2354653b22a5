/* coreplan drum: the drum allocator alone. Standard output carries one thing: the table, the JSON
 * or the summary, in that order of claim. */
#include "command.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static const cli_option options[] = {
    {"input", 'i', "FILE", "the pieces: id,size and optionally transfers (standard input)"},
    {"output", 'o', "FILE", "the same rows with their addresses (standard output)"},
    {"field-length", 0, "N", "the length of a field or sector; required"},
    {"fields", 0, "N", "fit in N fields, splitting the least transferred if need be"},
    {"json", 0, NULL, "print the verdict and the figures as JSON; needs --output"},
    {0}};

typedef struct {
    const char *input, *output;
    bool json, table_is_printed;
    coreplan_drum_options options;
} request;

static coreplan_status read_request(const cli_call *call, request *asked) {
    const char *length = cli_value(call, "field-length");
    bool in_bytes = false;
    const char *input = cli_value(call, "input"), *output = cli_value(call, "output");
    *asked = (request){.input = input                 ? input
                                : call->operand_count ? call->operands[0]
                                                      : "-",
                       .output = output ? output : "-",
                       .json = cli_flag(call, "json"),
                       .options = {.method = call->method, .effort = call->effort}};
    asked->table_is_printed = strcmp(asked->output, "-") == 0;
    CLI_TRY(cli_number(call, "fields", 1, INT64_C(1) << 53, &asked->options.field_limit));
    if (!length)
        return cli_misuse(call, "give the length of a field with --field-length=N");
    if (!coreplan_parse_size(length, &asked->options.field_length, &in_bytes) ||
        !asked->options.field_length)
        return cli_misuse(call, "--field-length takes a length such as 2048 or 64KiB, not '%s'",
                          length);
    if (input && call->operand_count)
        return cli_misuse(call, "the input is given twice: '%s' and '%s'", input,
                          call->operands[0]);
    if (!input && !call->operand_count && isatty(STDIN_FILENO))
        return cli_misuse(call, "name the pieces with --input=FILE, or pipe them in");
    if (asked->json && asked->table_is_printed)
        return cli_misuse(call, "--json takes standard output, so give the table --output=FILE");
    return COREPLAN_OK;
}

static const char *verdict_of(const coreplan_drum_layout *layout) {
    if (layout->split_count)
        return "split";
    return layout->fields == layout->lower_bound ? "optimal" : "fits";
}

static const char *reason_for(const coreplan_drum_layout *layout) {
    if (layout->split_count)
        return layout->lower_bound > layout->fields ? "; so few fields cannot do without a split"
                                                    : "; a layout with no split may exist";
    return layout->fields == layout->lower_bound ? "" : "; fewer fields may be possible";
}

static coreplan_status report(cli_call *call, const request *asked,
                              const coreplan_drum_layout *layout) {
    char text[512];
    if (asked->json)
        snprintf(text, sizeof text,
                 "{\n  \"verdict\": \"%s\",\n  \"fields\": %" PRId64
                 ",\n  \"lower_bound\": %" PRId64 ",\n  \"spare\": %" PRId64
                 ",\n  \"splits\": %zu,\n  \"cut_short\": %s\n}\n",
                 verdict_of(layout), layout->fields, layout->lower_bound, layout->spare,
                 layout->split_count, layout->cut_short ? "true" : "false");
    else
        snprintf(text, sizeof text,
                 "fields       %" PRId64 "\nlower bound  %" PRId64 "\nspare        %" PRId64
                 "\nsplits       %zu\nverdict      %s%s%s\n",
                 layout->fields, layout->lower_bound, layout->spare, layout->split_count,
                 verdict_of(layout), reason_for(layout),
                 layout->cut_short ? "; the search was cut short, so another run may differ" : "");
    if (!asked->table_is_printed)
        return coreplan_write_file(call->context, "-", text, strlen(text));
    fputs(text, stderr);
    return COREPLAN_OK;
}

static coreplan_status lay_out(cli_call *call, const request *asked,
                               const coreplan_drum_table *table) {
    size_t count = 0;
    const coreplan_drum_piece *pieces = coreplan_drum_table_rows(table, &count);
    coreplan_drum_layout *layout = NULL;
    coreplan_text text = {0};
    CLI_TRY(coreplan_drum(call->context, pieces, count, &asked->options, &layout));
    cli_flush_diagnostics(call);
    coreplan_status status =
        coreplan_drum_table_write(call->context, table, layout->addresses, &text);
    if (status == COREPLAN_OK)
        status = coreplan_write_file(call->context, asked->output, text.data, text.length);
    if (status == COREPLAN_OK)
        status = report(call, asked, layout);
    coreplan_text_free(&text);
    coreplan_drum_layout_free(layout);
    return status;
}

static coreplan_status run(cli_call *call) {
    request asked;
    coreplan_drum_table *table = NULL;
    CLI_TRY(read_request(call, &asked));
    CLI_TRY(coreplan_drum_table_load(call->context, asked.input, &table));
    coreplan_status status = lay_out(call, &asked, table);
    coreplan_drum_table_free(table);
    return status;
}

const cli_command cli_drum_command = {
    .name = "drum",
    .operands = "[INPUT]",
    .most_operands = 1,
    .summary = "Lay pieces in the fewest drum fields or flash sectors, with no needless split",
    .example = "coreplan drum --input=pieces.csv --output=laid.csv --field-length=2048",
    .options = options,
    .shared_options = CLI_SEARCHES | CLI_HAS_METHOD,
    .run = run};
