/* A stable sort by integer key, in linear time. */
#ifndef PLANNER_PACK_SORT_H
#define PLANNER_PACK_SORT_H

#include <stddef.h>
#include <stdint.h>

typedef struct cp_keyed {
    uint64_t key;
    uint32_t index;
} cp_keyed;

/* Least key first. `spare` is as long as `items`. */
void cp_sort_keyed(cp_keyed *items, cp_keyed *spare, size_t count);

/* A key that orders signed values. */
static inline uint64_t cp_signed_key(int64_t value) {
    return (uint64_t)value ^ UINT64_C(1) << 63;
}

#endif
