/* Several chains cool together in rounds of counted work. Between rounds the worst gives way to a
 * copy of the best. Chains share nothing within a round, so threads cannot change the result. */
#include "planner/refine/anneal.h"

#include "planner/refine/trial.h"

#include <string.h>

enum { LARGE_SYSTEM_USES = 1000, ROUNDS = 100, MOVES_BETWEEN_CLOCK_CHECKS = 64 };

typedef struct {
    cp_trial trial;
    cp_mover mover;
    cp_stopwatch watch;
    double energy;
    cp_score best;
    int64_t *best_low;
    cp_lookahead best_lookahead;
    char apart[128]; /* keeps two threads off one cache line */
} chain;

typedef struct {
    coreplan_context *context;
    const cp_course *course;
    cp_pieces pieces;
    chain *chains;
    uint32_t chain_count;
    double temperature;
    uint64_t work_target; /* of each chain, by the end of this round */
} annealer;

/* Channel time that is hidden today is still worth shedding: it makes room for later moves. */
static double energy_of(const cp_score *score) {
    return score->cycle_ns + 0.1 * score->channel_ns + 2 * (double)score->late_ns;
}

/* About -ln of a uniform draw, by a piecewise linear logarithm that is the same everywhere. */
static double exponential_draw(cp_random *random) {
    uint64_t draw = cp_random_next(random) | 1;
    int zeros = __builtin_clzll(draw);
    return 0.693 * (zeros + 2 - (double)(draw << zeros >> 11) / (double)(UINT64_C(1) << 52));
}

static void judge(const annealer *search, chain *link) {
    cp_trial *trial = &link->trial;
    if (!trial->stale_count || !cp_trial_list(trial)) {
        cp_trial_end(trial, !trial->stale_count);
        return;
    }
    cp_score score = cp_time_entries(&link->watch, trial->proposed.entries, trial->proposed.count);
    trial->work += cp_timing_work(search->course, trial->proposed.count);
    double energy = energy_of(&score);
    if (cp_score_is_better(&score, &link->best)) {
        link->best = score;
        link->best_lookahead = trial->lookahead;
        memcpy(link->best_low, trial->low, search->pieces.count * sizeof *trial->low);
    }
    bool keep =
        energy <= link->energy + search->temperature * exponential_draw(&link->mover.random);
    if (keep)
        link->energy = energy;
    cp_trial_end(trial, keep);
}

static cp_lookahead nearby_lookahead(cp_random *random, cp_lookahead from, uint32_t steps) {
    int64_t reads = (int64_t)from.reads + cp_random_below(random, 3) - 1;
    int64_t writes = (int64_t)from.writes + cp_random_below(random, 5) - 2;
    reads = cp_min(cp_max(reads, 0), steps);
    return (cp_lookahead){(uint32_t)reads, (uint32_t)cp_min(cp_max(writes, reads), steps + 1)};
}

static void try_move(const annealer *search, chain *link) {
    cp_random *random = &link->mover.random;
    if (cp_random_below(random, 64 + 2 * search->pieces.count) == 0) {
        cp_trial_look_ahead(&link->trial, nearby_lookahead(random, link->trial.lookahead,
                                                           search->course->system->step_count));
        judge(search, link);
        return;
    }
    if (cp_propose_move(&link->mover)) {
        cp_trial_move(&link->trial, &link->mover);
        judge(search, link);
    }
    cp_end_move(&link->mover);
}

static void run_round(void *data, size_t index) {
    const annealer *search = data;
    chain *link = &search->chains[index];
    for (uint32_t moves = 1; link->trial.work + link->mover.work < search->work_target; moves++) {
        if (moves % MOVES_BETWEEN_CLOCK_CHECKS == 0 && cp_should_stop(search->context))
            return;
        try_move(search, link);
    }
}

static void replace_worst(annealer *search) {
    chain *best = search->chains, *worst = search->chains;
    for (chain *link = search->chains; link < search->chains + search->chain_count; link++) {
        best = link->energy < best->energy ? link : best;
        worst = link->energy > worst->energy ? link : worst;
    }
    if (best == worst)
        return;
    cp_trial_copy(&worst->trial, &best->trial);
    cp_mover_reset(&worst->mover);
    worst->energy = best->energy;
}

static const chain *champion(const annealer *search) {
    const chain *best = search->chains;
    for (uint32_t i = 1; i < search->chain_count; i++)
        if (cp_score_is_better(&search->chains[i].best, &best->best))
            best = &search->chains[i];
    return best;
}

static coreplan_status start_chain(cp_arena *arena, annealer *search, uint32_t index,
                                   const int64_t *cost_ns, const cp_layout *layout,
                                   cp_lookahead lookahead) {
    chain *link = &search->chains[index];
    CP_TRY(cp_trial_start(arena, &search->pieces, cost_ns, layout, lookahead, &link->trial));
    link->mover = cp_mover_new(arena, &search->pieces, link->trial.low, index);
    link->watch = cp_stopwatch_new(arena, search->course, link->trial.capacity);
    link->best_low = CP_COPY(arena, link->trial.low, search->pieces.count);
    if (arena->failed)
        return COREPLAN_NO_MEMORY;
    cp_mover_reset(&link->mover);
    link->best = cp_time_entries(&link->watch, link->trial.list.entries, link->trial.list.count);
    link->best_lookahead = lookahead;
    link->energy = energy_of(&link->best);
    return COREPLAN_OK;
}

static int64_t *list_costs(cp_arena *arena, const coreplan_system *system, const int64_t *drum) {
    int64_t *cost_ns = CP_NEW(arena, int64_t, system->entity_count);
    for (uint32_t e = 0; cost_ns && e < system->entity_count; e++)
        if (drum[e] != CP_UNSET)
            cost_ns[e] = cp_transfer_ns(&system->machine, drum[e], system->entities[e].length);
    return cost_ns;
}

static void cool(annealer *search, uint64_t work) {
    const cp_score *start = &search->chains[0].best;
    search->temperature = 0.3 * start->channel_ns / start->transfers;
    for (uint32_t round = 1; round <= ROUNDS && champion(search)->best.transfers; round++) {
        if (cp_should_stop(search->context))
            return;
        search->work_target = work / search->chain_count / ROUNDS * round;
        cp_parallel(search->context, search->chain_count, run_round, search);
        if (round % 10 == 0)
            replace_worst(search);
        search->temperature *= 0.97;
        cp_progress(search->context,
                    (coreplan_progress){"refining", round, ROUNDS,
                                        (int64_t)champion(search)->best.cycle_ns, "cycle in ns"});
    }
}

static coreplan_status anneal_in(cp_arena *arena, annealer *search, const int64_t *drum,
                                 uint64_t work, cp_layout *layout, cp_lookahead *lookahead) {
    const coreplan_system *system = search->course->system;
    CP_TRY(cp_cut_pieces(arena, system, &search->pieces));
    search->chain_count = 2;
    search->chains = CP_NEW(arena, chain, search->chain_count);
    const int64_t *cost_ns = list_costs(arena, system, drum);
    if (arena->failed)
        return COREPLAN_NO_MEMORY;
    for (uint32_t i = 0; i < search->chain_count; i++)
        CP_TRY(start_chain(arena, search, i, cost_ns, layout, *lookahead));
    cool(search, work);
    cp_write_addresses(&search->pieces, champion(search)->best_low, layout);
    *lookahead = champion(search)->best_lookahead;
    return COREPLAN_OK;
}

/* In units of about a nanosecond of one processor. A tiny system has few layouts to try, and a
 * large one needs longer. */
static uint64_t work_for(const coreplan_system *system, coreplan_effort effort) {
    static const struct {
        uint64_t usual, most, for_each_pair_of_uses;
    } budgets[] = {[COREPLAN_EFFORT_QUICK] = {200000000, 1000000000, 4000},
                   [COREPLAN_EFFORT_NORMAL] = {2000000000, 12000000000, 200000},
                   [COREPLAN_EFFORT_MAX] = {36000000000, 150000000000, 4000000}};
    uint64_t uses = (uint64_t)cp_min(system->use_count, 100000);
    uint64_t grown = budgets[effort].usual * (1 + uses / LARGE_SYSTEM_USES);
    return (uint64_t)cp_min(cp_min((int64_t)grown, (int64_t)budgets[effort].most),
                            (int64_t)(uses * uses * budgets[effort].for_each_pair_of_uses));
}

coreplan_status cp_anneal(coreplan_context *context, const cp_course *course, const int64_t *drum,
                          coreplan_effort effort, cp_layout *layout, cp_lookahead *lookahead) {
    cp_arena arena = cp_arena_for(context);
    annealer search = {.context = context, .course = course};
    coreplan_status status =
        anneal_in(&arena, &search, drum, work_for(course->system, effort), layout, lookahead);
    cp_arena_free(&arena);
    return status == COREPLAN_UNDECIDED ? COREPLAN_OK : status;
}
