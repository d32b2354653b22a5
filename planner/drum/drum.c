/* Entities become pieces for model/fields. Alignment, and then keeping groups together, are wishes
 * that are given up when there is no room for them, so only the last attempt can prove anything. */
#include "planner/drum/drum.h"

#include "base/numbers.h"
#include "model/fields/fields.h"

#include <stdlib.h>

enum { BISECTION_WORK = 100000 };

typedef struct {
    int64_t home;
    uint32_t group, entity;
    uint32_t piece;
    int64_t offset; /* in the piece */
} member;

typedef struct {
    coreplan_context *context;
    const coreplan_system *system;
    const double *traffic;
    const int64_t *kept; /* or null */
    cp_store store;
    member *members; /* the entities that need drum space, each group's in core order */
    cp_piece *pieces;
    uint32_t member_count, piece_count;
} allocation;

typedef struct {
    bool aligned, grouped;
} wishes;

static int by_group_then_home(const void *left, const void *right) {
    const member *a = left, *b = right;
    if (a->group != b->group)
        return cp_order(a->group, b->group);
    return a->home != b->home ? cp_order(a->home, b->home) : cp_order(a->entity, b->entity);
}

static void list_members(allocation *run, const cp_layout *layout) {
    for (uint32_t e = 0; e < run->system->entity_count; e++) {
        uint32_t group = run->system->entities[e].group;
        if (!run->system->entities[e].temporary)
            run->members[run->member_count++] = (member){
                .home = group == CP_NONE ? 0 : layout->home[e], .group = group, .entity = e};
    }
    qsort(run->members, run->member_count, sizeof *run->members, by_group_then_home);
}

static const cp_entity *entity_of(const allocation *run, uint32_t m) {
    return &run->system->entities[run->members[m].entity];
}

/* Whether member `m` lies in core right after the one before it, in the same group. */
static bool follows(const allocation *run, uint32_t m) {
    if (m == 0 || m >= run->member_count)
        return false;
    const member *before = &run->members[m - 1], *after = &run->members[m];
    return after->group != CP_NONE && after->group == before->group &&
           before->home + entity_of(run, m - 1)->length == after->home;
}

/* The piece starts at its members' core address modulo all their alignments, so each is aligned. */
static void add_alignment(cp_piece *piece, const member *added, int64_t align) {
    int64_t both = 0;
    if (__builtin_mul_overflow(piece->align / cp_gcd(piece->align, align), align, &both) ||
        both > INT64_C(1) << 53)
        return;
    piece->align = both;
    piece->phase = cp_max(added->home - added->offset, 0) % both;
}

static void add_member(allocation *run, uint32_t m, bool aligned) {
    member *added = &run->members[m];
    const cp_entity *entity = entity_of(run, m);
    cp_piece *piece = &run->pieces[run->piece_count - 1];
    added->piece = run->piece_count - 1;
    added->offset = piece->length;
    piece->length += entity->length;
    piece->traffic += run->traffic ? run->traffic[added->entity] : 0;
    if (aligned)
        add_alignment(piece, added, entity->align);
    if (entity->drum_at != CP_UNSET) {
        piece->hold = CP_HAND;
        piece->address = entity->drum_at;
    } else if (piece->hold == CP_LOOSE && run->kept && run->kept[added->entity] >= added->offset) {
        piece->hold = CP_KEPT;
        piece->address = run->kept[added->entity] - added->offset;
    }
}

static void suggest(cp_piece *piece, int64_t address) {
    if (piece->hold == CP_LOOSE && address >= 0) {
        piece->hold = CP_KEPT;
        piece->address = address;
    }
}

/* A member with a hand address is a piece of its own, and its neighbours lie beside it if they can.
 */
static void suggest_neighbours(allocation *run) {
    for (uint32_t m = 0; m < run->member_count; m++) {
        cp_piece *piece = &run->pieces[run->members[m].piece];
        if (piece->hold == CP_HAND && follows(run, m))
            suggest(piece - 1, piece->address - piece[-1].length);
        if (piece->hold == CP_HAND && follows(run, m + 1))
            suggest(piece + 1, piece->address + piece->length);
    }
}

static void make_pieces(allocation *run, wishes wished) {
    run->piece_count = 0;
    for (uint32_t m = 0; m < run->member_count; m++) {
        bool joins = wished.grouped && follows(run, m) && entity_of(run, m)->drum_at == CP_UNSET &&
                     entity_of(run, m - 1)->drum_at == CP_UNSET;
        if (!joins)
            run->pieces[run->piece_count++] = cp_loose_piece(0);
        add_member(run, m, wished.aligned);
    }
    if (wished.grouped)
        suggest_neighbours(run);
}

static coreplan_status attempt(allocation *run, wishes wished) {
    make_pieces(run, wished);
    return cp_place_pieces(run->context, &run->store, run->pieces, run->piece_count);
}

static coreplan_status place(allocation *run) {
    bool any_aligned = false;
    for (uint32_t m = 0; m < run->member_count; m++)
        any_aligned = any_aligned || entity_of(run, m)->align > 1;
    any_aligned = any_aligned && run->system->machine.unit_bits == 8;
    const wishes order[] = {{true, true}, {true, false}, {false, true}, {false, false}};
    coreplan_status status = COREPLAN_UNDECIDED;
    for (size_t i = 0; i < CP_COUNT(order) && cp_did_not_fit(status); i++)
        if ((any_aligned || !order[i].aligned) && (run->system->group_count || !order[i].grouped))
            status = attempt(run, order[i]);
    return status;
}

typedef struct {
    int64_t total, loose, hand_end;
} demand;

static demand demand_of(const allocation *run) {
    demand sum = {0, 0, 0};
    for (uint32_t m = 0; m < run->member_count; m++) {
        const cp_entity *entity = entity_of(run, m);
        sum.total += entity->length;
        if (entity->drum_at == CP_UNSET)
            sum.loose += entity->length;
        else
            sum.hand_end = cp_max(sum.hand_end, entity->drum_at + entity->length);
    }
    return sum;
}

/* Bisects between what the lengths demand and what surely works, with little search. */
static coreplan_status fields_that_work(allocation *run, demand sum, int64_t *fields) {
    int64_t field_length = run->store.field_length;
    int64_t low = cp_divide_up(cp_max(sum.total, sum.hand_end), field_length);
    low = cp_max(low, run->system->machine.fields + 1);
    *fields = cp_max(low, cp_divide_up(sum.hand_end + sum.loose, field_length));
    run->kept = NULL;
    run->store.improve = run->store.shorten = false;
    run->store.work = BISECTION_WORK;
    while (low < *fields) {
        int64_t middle = low + (*fields - low) / 2;
        run->store.end = middle * field_length;
        coreplan_status status = attempt(run, (wishes){false, false});
        if (status == COREPLAN_OK)
            *fields = middle;
        else if (cp_did_not_fit(status))
            low = middle + 1;
        else
            return status;
    }
    return COREPLAN_OK;
}

static coreplan_status explain(allocation *run, coreplan_status status, demand sum) {
    const cp_machine *machine = &run->system->machine;
    int64_t length = run->store.end, fields = 0;
    CP_TRY(fields_that_work(run, sum, &fields));
    const char *cause = sum.total > length      ? "the drum is too small"
                        : status == COREPLAN_NO ? "too little room is left between the "
                                                  "hand addresses (drum_at)"
                                                : "no allocation was found around the "
                                                  "hand addresses (drum_at)";
    return CP_FAIL(
        run->context, status, &machine->place,
        "%s: the entities take %s %s, and the drum has %s field%s of %s; %s fields would work",
        cause, cp_spell_count(sum.total).text, cp_unit_name(machine),
        cp_spell_count(machine->fields).text, machine->fields == 1 ? "" : "s",
        cp_spell_count(machine->field_length).text, cp_spell_count(fields).text);
}

static void report_overlap(void *user, size_t earlier, size_t later) {
    const allocation *run = user;
    const cp_entity *a = entity_of(run, (uint32_t)earlier), *b = entity_of(run, (uint32_t)later);
    cp_report(run->context, COREPLAN_ERROR, &b->place,
              "'%s' at drum address %" PRId64 " overlaps '%s' at %" PRId64, b->name, b->drum_at,
              a->name, a->drum_at);
}

static coreplan_status allocate(allocation *run, int64_t *drum) {
    make_pieces(run, (wishes){false, false});
    CP_TRY(cp_find_hand_overlaps(run->context, run->pieces, run->piece_count, report_overlap, run));
    demand sum = demand_of(run);
    coreplan_status status =
        cp_max(sum.total, sum.hand_end) > run->store.end ? COREPLAN_NO : place(run);
    CP_TRY(cp_did_not_fit(status) ? explain(run, status, sum) : status);
    for (uint32_t e = 0; e < run->system->entity_count; e++)
        drum[e] = CP_UNSET;
    for (const member *next = run->members; next < run->members + run->member_count; next++)
        drum[next->entity] = run->pieces[next->piece].address + next->offset;
    return COREPLAN_OK;
}

static cp_store store_for(const cp_machine *machine, coreplan_method method,
                          coreplan_effort effort) {
    static const uint64_t work[] = {[COREPLAN_EFFORT_QUICK] = 2000000,
                                    [COREPLAN_EFFORT_NORMAL] = 20000000,
                                    [COREPLAN_EFFORT_MAX] = 400000000};
    int64_t fields = cp_min(machine->fields, CP_ENDLESS / machine->field_length);
    return (cp_store){.field_length = machine->field_length,
                      .end = fields * machine->field_length,
                      .may_split = true,
                      .improve = method == COREPLAN_METHOD_AUTO,
                      .shorten = method == COREPLAN_METHOD_AUTO,
                      .work = work[effort]};
}

coreplan_status cp_allocate_drum(coreplan_context *context, const coreplan_system *system,
                                 const cp_layout *layout, const double *traffic,
                                 coreplan_method method, coreplan_effort effort, int64_t *drum) {
    cp_arena arena = cp_arena_for(context);
    allocation run = {.context = context,
                      .system = system,
                      .traffic = traffic,
                      .kept = drum,
                      .store = store_for(&system->machine, method, effort),
                      .members = CP_NEW(&arena, member, system->entity_count),
                      .pieces = CP_NEW(&arena, cp_piece, system->entity_count)};
    coreplan_status status = COREPLAN_NO_MEMORY;
    if (run.members && run.pieces) {
        list_members(&run, layout);
        status = allocate(&run, drum);
    }
    cp_arena_free(&arena);
    return status;
}
