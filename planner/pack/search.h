/* The tuned packer: the valley search, and the skyline for very many blocks. */
#ifndef PLANNER_PACK_SEARCH_H
#define PLANNER_PACK_SEARCH_H

#include "planner/pack/problem.h"

/* Looks for any packing within the capacity, for up to `work` units of about a nanosecond each.
 * COREPLAN_OK fills an address for each block; COREPLAN_NO is a proof; otherwise
 * COREPLAN_UNDECIDED. It reports no diagnostics. */
coreplan_status cp_pack_fit(coreplan_context *context, const cp_pack_problem *problem,
                            uint64_t work, int64_t *addresses);

typedef struct cp_pack_goal {
    int64_t enough; /* a height that ends the search; 0 for the lowest */
    int64_t most;   /* the search also ends once no packing can be this low */
    uint64_t work;
    bool portable;         /* use no AVX2; the results are the same */
    bool reports_progress; /* only from the context's own thread */
} cp_pack_goal;

typedef struct cp_pack_outcome {
    int64_t height; /* of the best packing found */
    int64_t bound;  /* proved: no packing is lower */
    uint64_t work;
} cp_pack_outcome;

/* Ignores the capacity. COREPLAN_OK gives a packing, whatever its height. COREPLAN_NO when fixed
 * addresses collide; COREPLAN_BAD_INPUT when addresses could overflow. */
coreplan_status cp_pack_search(coreplan_context *context, const cp_pack_problem *problem,
                               const cp_pack_goal *goal, int64_t *addresses,
                               cp_pack_outcome *outcome);

#endif
