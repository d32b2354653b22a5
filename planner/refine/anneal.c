/* Several chains cool together in rounds of counted work. Between rounds the worst gives way to a
 * copy of the best. Chains share nothing within a round, so threads cannot change the result. */
#include "planner/refine/anneal.h"

#include "planner/refine/chain.h"

enum { ROUNDS = 100, ROUNDS_PER_SELECTION = 10, CHAINS = 2, LARGE_SYSTEM_ENTITIES = 400 };

/* The first temperature, as a share of the mean transfer's time, and what a round leaves of it. */
static const double FIRST_HEAT = 0.3, COOLING = 0.97;
/* A search with fewer moves than this for each piece starts colder: it could not mend the melt. */
static const double SWEEPS_TO_MELT = 500, LEAST_WARMTH = 0.02;

typedef struct {
    coreplan_context *context;
    const cp_course *course;
    cp_pieces pieces;
    cp_chain *chains;
    uint32_t chain_count;
    double temperature;
    uint64_t work_target; /* of each chain, by the end of this round */
} annealer;

static void run_round(void *data, size_t index) {
    const annealer *search = data;
    cp_run_chain(search->context, &search->chains[index], search->temperature, search->work_target);
}

static void replace_worst(annealer *search) {
    cp_chain *best = search->chains, *worst = search->chains;
    for (cp_chain *chain = search->chains; chain < search->chains + search->chain_count; chain++) {
        best = chain->energy < best->energy ? chain : best;
        worst = chain->energy > worst->energy ? chain : worst;
    }
    if (best != worst)
        cp_follow_chain(worst, best);
}

static const cp_chain *champion(const annealer *search) {
    const cp_chain *best = search->chains;
    for (uint32_t i = 1; i < search->chain_count; i++)
        if (cp_score_is_better(&search->chains[i].best, &best->best))
            best = &search->chains[i];
    return best;
}

static int64_t *list_costs(cp_arena *arena, const coreplan_system *system, const int64_t *drum) {
    int64_t *cost_ns = CP_NEW(arena, int64_t, system->entity_count);
    for (uint32_t e = 0; cost_ns && e < system->entity_count; e++)
        if (drum[e] != CP_UNSET)
            cost_ns[e] = cp_transfer_ns(&system->machine, drum[e], system->entities[e].length);
    return cost_ns;
}

/* In units of about a nanosecond of one processor. A tiny system has few layouts to try, and a
 * large one needs longer. */
static uint64_t work_for(const coreplan_system *system, coreplan_effort effort) {
    static const struct {
        int64_t usual, most, for_each_pair_of_uses;
    } budgets[] = {[COREPLAN_EFFORT_QUICK] = {250000000, 1000000000, 4000},
                   [COREPLAN_EFFORT_NORMAL] = {2200000000, 12000000000, 200000},
                   [COREPLAN_EFFORT_MAX] = {36000000000, 150000000000, 4000000}};
    int64_t uses = cp_min(system->use_count, 100000);
    int64_t grown = budgets[effort].usual * (1 + system->entity_count / LARGE_SYSTEM_ENTITIES * 4);
    return (uint64_t)cp_min(cp_min(grown, budgets[effort].most),
                            uses * uses * budgets[effort].for_each_pair_of_uses);
}

static double first_temperature(const annealer *search, uint64_t chain_work) {
    const cp_score *start = &search->chains[0].best;
    double move_work = 1000 + (double)cp_timing_work(search->course, start->transfers) / 2;
    double sweeps = (double)chain_work / move_work / search->pieces.count;
    double warmth = LEAST_WARMTH + sweeps / (sweeps + SWEEPS_TO_MELT);
    return warmth * FIRST_HEAT * start->channel_ns / (double)cp_max(start->transfers, 1);
}

static void cool(annealer *search, uint64_t work) {
    uint64_t chain_work = work / search->chain_count;
    search->temperature = first_temperature(search, chain_work);
    for (uint32_t round = 1; round <= ROUNDS && champion(search)->best.transfers; round++) {
        if (cp_should_stop(search->context))
            return;
        search->work_target = chain_work / ROUNDS * round;
        cp_parallel(search->context, search->chain_count, run_round, search);
        if (round % ROUNDS_PER_SELECTION == 0)
            replace_worst(search);
        search->temperature *= COOLING;
        cp_progress(search->context,
                    (coreplan_progress){"refining", round, ROUNDS,
                                        (int64_t)champion(search)->best.cycle_ns, "cycle in ns"});
    }
}

static coreplan_status anneal_in(cp_arena *arena, annealer *search, const int64_t *drum,
                                 coreplan_effort effort, cp_layout *layout,
                                 cp_lookahead *lookahead) {
    const coreplan_system *system = search->course->system;
    CP_TRY(cp_cut_pieces(arena, system, &search->pieces));
    search->chain_count = CHAINS;
    search->chains = CP_NEW(arena, cp_chain, search->chain_count);
    const int64_t *cost_ns = list_costs(arena, system, drum);
    if (arena->failed)
        return COREPLAN_NO_MEMORY;
    for (uint32_t i = 0; i < search->chain_count; i++) {
        cp_chain *chain = &search->chains[i];
        CP_TRY(cp_trial_start(arena, &search->pieces, cost_ns, layout, *lookahead, &chain->trial));
        CP_TRY(cp_start_chain(arena, search->course, (uint64_t)effort << 32 | i, chain));
    }
    cool(search, work_for(system, effort));
    cp_write_addresses(&search->pieces, champion(search)->best_low, layout);
    *lookahead = champion(search)->best_lookahead;
    return COREPLAN_OK;
}

coreplan_status cp_anneal(coreplan_context *context, const cp_course *course, const int64_t *drum,
                          coreplan_effort effort, cp_layout *layout, cp_lookahead *lookahead) {
    cp_arena arena = cp_arena_for(context);
    annealer search = {.context = context, .course = course};
    coreplan_status status = anneal_in(&arena, &search, drum, effort, layout, lookahead);
    cp_arena_free(&arena);
    return status == COREPLAN_UNDECIDED ? COREPLAN_OK : status;
}
