#include "planner/refine/moves.h"

#include "planner/refine/shove.h"

enum {
    MOST_BODIES = 4,
    ANCHOR_RADIUS = 4 /* steps */,
    PLACING_ATTEMPTS = 8,
    EVICTION_ATTEMPTS = 6
};

/* How often each choice is made, in percent. */
enum {
    ONE_BODY_ONLY = 35,
    AT_CORE_END = 4,
    BESIDE_DISPLACER = 26,
    IN_DISPLACERS_PLACE = 25,
    ANY_ANCHOR = 10,
    FLUSH = 25,
    SHOVES = 30,
    DEPTH = 50,
    NUDGES = 50,
    EVICTS = 50,
    NEARER_SIDE = 50
};

typedef struct {
    cp_body body;
    uint32_t displacer; /* the piece that took its place, or CP_NONE */
} lifted_body;

/* The bodies of one move, in the order in which they are placed. */
typedef struct {
    lifted_body bodies[MOST_BODIES];
    uint32_t count, limit;
} move_queue;

cp_mover cp_mover_new(cp_arena *arena, const cp_pieces *pieces, const cp_reach *reach,
                      const int64_t *low, uint64_t seed) {
    return (cp_mover){.pieces = pieces,
                      .reach = reach,
                      .random = {seed},
                      .low = low,
                      .spans = CP_NEW(arena, cp_span, pieces->count),
                      .lifted = CP_NEW(arena, bool, pieces->count),
                      .moved = CP_NEW(arena, uint32_t, pieces->count)};
}

void cp_mover_reset(cp_mover *mover) {
    for (uint32_t p = 0; p < mover->pieces->count; p++)
        mover->spans[p] = cp_span_before(mover, p);
}

void cp_end_move(cp_mover *mover) {
    while (mover->moved_count) {
        uint32_t piece = mover->moved[--mover->moved_count];
        mover->spans[piece] = cp_span_before(mover, piece);
        mover->lifted[piece] = false;
    }
}

static uint32_t below(cp_mover *mover, uint32_t limit) {
    return cp_random_below(&mover->random, limit);
}

static void lift(cp_mover *mover, move_queue *queue, cp_body body, uint32_t displacer) {
    queue->bodies[queue->count++] = (lifted_body){body, displacer};
    for (uint32_t p = body.first; p < body.end; p++) {
        mover->spans[p] = (cp_span){0, 0};
        cp_note_moved(mover, p);
    }
}

static bool same_stay(const cp_mover *mover, uint32_t piece, uint32_t other) {
    return other < mover->pieces->count && !mover->lifted[other] &&
           mover->pieces->all[other].entity == mover->pieces->all[piece].entity &&
           mover->low[other] == mover->low[piece];
}

/* A relocatable entity's uses at one address mostly move together, and sometimes part. */
static cp_body body_around(cp_mover *mover, uint32_t piece) {
    cp_body body = mover->pieces->all[piece].body;
    if (same_stay(mover, piece, piece - 1) && below(mover, 4))
        while (same_stay(mover, piece, body.first - 1))
            body.first--;
    if (same_stay(mover, piece, piece + 1) && below(mover, 4))
        while (same_stay(mover, piece, body.end))
            body.end++;
    return body;
}

/* A piece used within a few steps of this one, or any piece. */
static uint32_t pick_anchor(cp_mover *mover, const cp_piece *piece) {
    const coreplan_system *system = mover->pieces->system;
    if (!piece->use_count || below(mover, 100) < ANY_ANCHOR)
        return below(mover, mover->pieces->count);
    uint32_t radius = 1 + below(mover, ANCHOR_RADIUS), steps = system->step_count;
    uint32_t own = system->uses[piece->uses[below(mover, piece->use_count)]].step;
    const cp_step *step =
        &system->steps[(own + radius * (steps - 1) + below(mover, 2 * radius + 1)) % steps];
    uint32_t anchor = mover->pieces->of_use[step->first_use + below(mover, step->use_count)];
    return anchor == CP_NONE ? 0 : anchor;
}

/* How far to shift a piece to bring one of its edges to an edge of `anchor`. */
static int64_t shift_to(cp_mover *mover, uint32_t piece, cp_span anchor, bool flush) {
    cp_span span = cp_span_before(mover, piece);
    int64_t stride = mover->pieces->all[piece].stride;
    bool by_low_edge = below(mover, 2);
    if (!flush && cp_spans_meet(span, anchor) && below(mover, 100) < NEARER_SIDE)
        by_low_edge = anchor.high - span.low < span.high - anchor.low;
    int64_t shift = by_low_edge ? (flush ? anchor.low : anchor.high) - span.low
                                : (flush ? anchor.high : anchor.low) - span.high;
    return by_low_edge ? cp_stride_up(shift, stride) : -cp_stride_up(-shift, stride);
}

static int64_t pick_shift(cp_mover *mover, const lifted_body *lifted) {
    const cp_machine *machine = &mover->pieces->system->machine;
    uint32_t piece = lifted->body.first + below(mover, lifted->body.end - lifted->body.first);
    uint32_t dice = below(mover, 100);
    if (dice < AT_CORE_END)
        return shift_to(mover, piece, (cp_span){machine->core_origin, cp_core_end(machine)}, true);
    if (lifted->displacer != CP_NONE && dice < AT_CORE_END + BESIDE_DISPLACER)
        return shift_to(mover, piece, mover->spans[lifted->displacer], false);
    if (lifted->displacer != CP_NONE && dice < AT_CORE_END + BESIDE_DISPLACER + IN_DISPLACERS_PLACE)
        return shift_to(mover, piece, cp_span_before(mover, lifted->displacer), true);
    uint32_t anchor = pick_anchor(mover, &mover->pieces->all[piece]);
    bool in_the_air = mover->spans[anchor].high == 0;
    return shift_to(mover, piece, in_the_air ? cp_span_before(mover, anchor) : mover->spans[anchor],
                    in_the_air || below(mover, 100) < FLUSH);
}

/* Whether the body can lie there by displacing at most `allowed` pieces that are free to go. */
static bool has_room(cp_mover *mover, cp_body body, int64_t shift, uint32_t allowed) {
    const cp_machine *machine = &mover->pieces->system->machine;
    for (uint32_t p = body.first; p < body.end; p++) {
        const cp_piece *piece = &mover->pieces->all[p];
        cp_span span = {mover->low[p] + shift, mover->low[p] + shift + piece->length};
        mover->work += 40 + piece->neighbour_count;
        if (span.low < machine->core_origin || span.high > cp_core_end(machine))
            return false;
        for (uint32_t i = 0; i < piece->neighbour_count; i++) {
            uint32_t other = piece->neighbours[i];
            if (cp_spans_meet(span, mover->spans[other]) &&
                (allowed-- == 0 || mover->lifted[other] || !mover->pieces->all[other].stride))
                return false;
        }
    }
    return true;
}

static void put_down(cp_mover *mover, move_queue *queue, cp_body body, int64_t shift) {
    for (uint32_t p = body.first; p < body.end; p++) {
        const cp_piece *piece = &mover->pieces->all[p];
        mover->spans[p] = (cp_span){mover->low[p] + shift, mover->low[p] + shift + piece->length};
        for (uint32_t i = 0; i < piece->neighbour_count; i++)
            if (cp_spans_meet(mover->spans[p], mover->spans[piece->neighbours[i]]))
                lift(mover, queue, body_around(mover, piece->neighbours[i]), p);
    }
}

/* Moves also something that the piece may overlap, but at a price: this makes swaps and shoves. */
static void evict(cp_mover *mover, move_queue *queue, uint32_t piece) {
    for (uint32_t attempt = 0; attempt < EVICTION_ATTEMPTS; attempt++) {
        uint32_t other = pick_anchor(mover, &mover->pieces->all[piece]);
        mover->work += 15;
        if (cp_spans_meet(mover->spans[piece], mover->spans[other]) && !mover->lifted[other] &&
            !cp_spans_meet(cp_span_before(mover, piece), mover->spans[other]) &&
            mover->pieces->all[other].stride) {
            lift(mover, queue, body_around(mover, other), piece);
            return;
        }
    }
}

static bool place(cp_mover *mover, move_queue *queue, uint32_t index) {
    const lifted_body *lifted = &queue->bodies[index];
    for (uint32_t attempt = 0; attempt < PLACING_ATTEMPTS; attempt++) {
        int64_t shift = pick_shift(mover, lifted);
        if (shift && has_room(mover, lifted->body, shift, queue->limit - queue->count)) {
            put_down(mover, queue, lifted->body, shift);
            if (queue->count == index + 1 && queue->count < queue->limit &&
                below(mover, 100) < EVICTS)
                evict(mover, queue, lifted->body.first);
            return true;
        }
    }
    return false;
}

/* Steps out of something that the piece overlaps, by the shorter way. */
static int64_t pick_nudge(cp_mover *mover, uint32_t piece) {
    cp_span span = cp_span_before(mover, piece);
    cp_span anchor = mover->spans[pick_anchor(mover, &mover->pieces->all[piece])];
    int64_t up = anchor.high - span.low, down = span.high - anchor.low;
    int64_t stride = mover->pieces->all[piece].stride;
    mover->work += 20;
    if (!cp_spans_meet(span, anchor))
        return 0;
    return up < down ? cp_align_up(up, stride) : -cp_align_up(down, stride);
}

static bool shove(cp_mover *mover, const lifted_body *lifted, uint32_t piece) {
    bool nudges = below(mover, 100) < NUDGES;
    for (uint32_t attempt = 0; attempt < PLACING_ATTEMPTS; attempt++) {
        int64_t shift = nudges ? pick_nudge(mover, piece) : pick_shift(mover, lifted);
        if (!shift || !has_room(mover, lifted->body, shift, UINT32_MAX))
            continue;
        for (uint32_t p = lifted->body.first; p < lifted->body.end; p++)
            mover->spans[p] = (cp_span){mover->low[p] + shift,
                                        mover->low[p] + shift + mover->pieces->all[p].length};
        int64_t depth = mover->pieces->all[piece].length * below(mover, DEPTH) / 100;
        return cp_shove(mover, lifted->body, nudges ? INT64_MAX : depth);
    }
    return false;
}

bool cp_propose_move(cp_mover *mover) {
    uint32_t piece = below(mover, mover->pieces->count);
    mover->work += 20;
    if (!mover->pieces->all[piece].stride)
        return false;
    move_queue queue;
    queue.count = 0;
    queue.limit = below(mover, 100) < ONE_BODY_ONLY ? 1 : 2 + below(mover, MOST_BODIES - 1);
    lift(mover, &queue, body_around(mover, piece), CP_NONE);
    if (below(mover, 100) < SHOVES)
        return shove(mover, queue.bodies, piece);
    for (uint32_t i = 0; i < queue.count; i++)
        if (!place(mover, &queue, i))
            return false;
    return true;
}
