/* Numbers, durations and names as files spell them. Nothing here follows the locale, and no whole
 * number or duration is ever rounded.
 *
 * Each reader gives null, or the fault as words to follow the quoted text: "is negative". It
 * ignores white space around the text, and leaves its result alone on a fault. */
#ifndef MODEL_READ_VALUES_H
#define MODEL_READ_VALUES_H

#include "model/machine.h"

/* From 0 to CP_NUMBER_LIMIT: 4096, 4096.0, 4e3, 4,096, 4_096, 0x1000, 0o10000, 0b1000. */
const char *cp_read_number(const char *text, int64_t *value);

/* The same for an unquoted JSON number, in which 1.000 can only be 1. */
const char *cp_read_literal(const char *text, int64_t *value);

/* A number, or one with B, KiB, MiB or GiB after it, which sets `in_bytes`. */
const char *cp_read_size(const char *text, int64_t *value, bool *in_bytes);

/* 10ms, 10.3 ms, 10µs, 1e-3s. */
const char *cp_read_duration(const char *text, cp_duration *duration);

/* 0.7 or 70%, as the nearest count of parts of CP_ONE. */
const char *cp_read_probability(const char *text, int64_t *probability);

/* A decimal number of at least 0. */
const char *cp_read_weight(const char *text, double *weight);

/* The same where a whole number is usual, so that 20.000 may as well be 20,000. */
const char *cp_read_count(const char *text, double *count);

/* Why the text, taken as it stands, cannot name an entity, item, condition or group; or null. */
const char *cp_name_fault(const char *name);

/* The same for the name of a system, which may hold white space. */
const char *cp_title_fault(const char *title);

/* Narrows a span of UTF-8 to leave out the white space at its ends. */
void cp_trim(const char **start, const char **end);

#endif
