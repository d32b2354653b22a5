/* A machine: a preset, and keys that override it one by one. */
#include "model/limits.h"
#include "model/read/system.h"

typedef const cJSON *(*key_getter)(const cp_record *record, const char *key);

static void read_units(const cp_record *record, cp_machine *machine) {
    cp_document *document = record->document;
    int64_t unit_bits = machine->unit_bits, radix = machine->radix;
    cp_node_number(document, cp_optional(record, "unit_bits"), 1, CP_UNIT_BITS_LIMIT, &unit_bits);
    const cJSON *node = cp_optional(record, "radix");
    if (cp_node_number(document, node, 0, CP_NUMBER_LIMIT, &radix) && radix != 8 && radix != 10 &&
        radix != 16)
        cp_node_error(document, node, "radix must be 8, 10 or 16, not %" PRId64, radix);
    machine->unit_bits = (uint32_t)unit_bits;
    machine->radix = (uint32_t)radix;
}

static void read_core(cp_document *document, const cJSON *node, key_getter get,
                      cp_machine *machine) {
    cp_record core = cp_record_open(document, node, "the core", CP_WORDS("origin", "length"));
    cp_node_size(document, cp_optional(&core, "origin"), machine->unit_bits, 0,
                 &machine->core_origin);
    cp_node_size(document, get(&core, "length"), machine->unit_bits, 1, &machine->core_length);
}

static void read_drum(cp_document *document, const cJSON *node, key_getter get,
                      cp_machine *machine) {
    cp_record drum = cp_record_open(document, node, "the drum", CP_WORDS("fields", "field_length"));
    cp_node_number(document, get(&drum, "fields"), 1, CP_NUMBER_LIMIT, &machine->fields);
    cp_node_size(document, get(&drum, "field_length"), machine->unit_bits, 1,
                 &machine->field_length);
}

static void read_transfer(cp_document *document, const cJSON *node, key_getter get,
                          cp_machine *machine) {
    cp_record cost = cp_record_open(document, node, "the transfer", CP_WORDS("access", "per_unit"));
    cp_node_duration(document, get(&cost, "access"), true, &machine->access);
    cp_node_duration(document, get(&cost, "per_unit"), true, &machine->per_unit);
}

cp_machine cp_read_machine(cp_document *document, const cJSON *node, bool whole) {
    size_t errors = cp_error_count(document->context);
    cp_record record =
        cp_record_open(document, node, "the machine",
                       CP_WORDS("preset", "unit_bits", "radix", "core", "drum", "transfer"));
    cp_machine machine = {.unit_bits = 8, .radix = 10};
    int preset;
    if (cp_node_choice(document, cp_optional(&record, "preset"), CP_WORDS("fsq7"), &preset))
        machine = cp_machine_fsq7();
    key_getter get = whole && !cp_mentions(&record, "preset") ? cp_required : cp_optional;
    read_units(&record, &machine);
    read_core(document, get(&record, "core"), get, &machine);
    read_drum(document, get(&record, "drum"), get, &machine);
    read_transfer(document, get(&record, "transfer"), get, &machine);
    return record.node && cp_error_count(document->context) == errors ? machine : (cp_machine){0};
}
