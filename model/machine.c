#include "model/machine.h"

#include <stdio.h>

cp_machine cp_machine_fsq7(void) {
    return (cp_machine){
        .fsq7 = true,
        .unit_bits = 32,
        .radix = 8,
        .core_origin = 023000,
        .core_length = 21992,
        .fields = 48,
        .field_length = 2048,
        .access = {.ns = 10300000},
        .per_unit = {.ns = 10050},
    };
}

int64_t cp_fields_touched(int64_t field_length, int64_t address, int64_t length) {
    return length ? (address + length - 1) / field_length - address / field_length + 1 : 0;
}

int64_t cp_transfer_ns(const cp_machine *machine, int64_t drum_address, int64_t length) {
    __int128 fields = cp_fields_touched(machine->field_length, drum_address, length);
    __int128 fraction =
        fields * machine->access.fraction + (__int128)length * machine->per_unit.fraction;
    __int128 total = fields * machine->access.ns + (__int128)length * machine->per_unit.ns +
                     (fraction + CP_ONE - 1) / CP_ONE;
    return total > INT64_MAX ? INT64_MAX : (int64_t)total;
}

cp_word cp_spell_address(const cp_machine *machine, int64_t address) {
    int digits = 1;
    for (int64_t last = cp_core_end(machine) - 1; last >= machine->radix; last /= machine->radix)
        digits++;
    cp_word word;
    if (machine->radix == 8)
        snprintf(word.text, sizeof word.text, "0%0*" PRIo64, digits, (uint64_t)address);
    else if (machine->radix == 16)
        snprintf(word.text, sizeof word.text, "0x%0*" PRIx64, digits, (uint64_t)address);
    else
        snprintf(word.text, sizeof word.text, "%" PRId64, address);
    return word;
}

const char *cp_unit_name(const cp_machine *machine) {
    return machine->unit_bits == 8 ? "bytes" : "words";
}
