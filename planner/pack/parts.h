/* Splitting a problem into parts that can be packed apart, with no loss of height. */
#ifndef PLANNER_PACK_PARTS_H
#define PLANNER_PACK_PARTS_H

#include "planner/pack/problem.h"

/* Blocks that share no lane with another part's, in order of their first lanes. */
typedef struct cp_part {
    uint32_t *blocks;
    uint32_t block_count;
    uint32_t first, end; /* lanes */
    int64_t base;        /* the least address left to them */
} cp_part;

typedef struct cp_parts {
    cp_part *parts;
    uint32_t count;
    int64_t top; /* no packing ends below this address, and no block outside the parts above it */
} cp_parts;

/* Gives an address to each block whose place needs no search, and lists the rest. COREPLAN_NO when
 * a fixed address is misaligned or below the origin; COREPLAN_BAD_INPUT on overflow. */
coreplan_status cp_split_parts(cp_arena *arena, const cp_pack_problem *problem, int64_t *addresses,
                               cp_parts *parts);

static inline bool cp_range_is_empty(const cp_lane_range *range) {
    return range->first >= range->end || range->low >= range->high;
}

#endif
