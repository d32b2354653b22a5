/* Reducing a part to shapes: fewer lanes, smaller numbers, and a lower bound. */
#include "planner/pack/shapes.h"

#include <stdlib.h>

/* Sums of a few offsets and sizes must stay within 64 bits. */
#define OFFSET_LIMIT (INT64_MAX / 4)

enum { STARTS_HERE = 1, ENDS_HERE = 2 };

static int by_window(const void *left, const void *right) {
    const cp_lane_range *a = left, *b = right;
    if (a->low != b->low)
        return cp_order(a->low, b->low);
    return a->high != b->high ? cp_order(a->high, b->high) : cp_order(a->first, b->first);
}

static int by_lane(const void *left, const void *right) {
    const cp_lane_range *a = left, *b = right;
    return a->first != b->first ? cp_order(a->first, b->first) : by_window(a, b);
}

static void sort_pieces(cp_shape *shape, int (*compare)(const void *, const void *)) {
    for (uint32_t i = 1; i < shape->piece_count; i++)
        if (compare(&shape->pieces[i - 1], &shape->pieces[i]) > 0) {
            qsort(shape->pieces, shape->piece_count, sizeof *shape->pieces, compare);
            return;
        }
}

/* Joins pieces that have one window and touch, and finds the hull. */
static void join_pieces(cp_shape *shape) {
    sort_pieces(shape, by_window);
    cp_lane_range *last = shape->pieces;
    shape->end = last->end;
    for (uint32_t i = 1; i < shape->piece_count; i++) {
        cp_lane_range piece = shape->pieces[i];
        shape->end = (uint32_t)cp_max(shape->end, piece.end);
        if (piece.low == last->low && piece.high == last->high && piece.first <= last->end)
            last->end = (uint32_t)cp_max(last->end, piece.end);
        else
            *++last = piece;
    }
    shape->piece_count = (uint32_t)(last - shape->pieces) + 1;
    sort_pieces(shape, by_lane);
    shape->first = shape->pieces->first;
}

static void copy_block(const cp_block *block, const cp_part *part, cp_lane_range *pieces,
                       cp_shape *shape) {
    int64_t alignment = block->fixed < 0 ? block->alignment : 1;
    *shape =
        (cp_shape){.length = block->size,
                   .alignment = alignment,
                   .phase = alignment > 1 ? (alignment - part->base % alignment) % alignment : 0,
                   .fixed = block->fixed < 0 ? -1 : block->fixed - part->base,
                   .pieces = pieces};
    for (uint32_t i = 0; i < block->range_count; i++) {
        cp_lane_range range = block->ranges[i];
        if (!cp_range_is_empty(&range))
            pieces[shape->piece_count++] = (cp_lane_range){
                range.first - part->first, range.end - part->first, range.low, range.high};
    }
}

/* A lane is maximal when a piece ends with it and one has started since the last such lane. */
static void keep_maximal_lanes(cp_shapes *all, uint32_t *lanes, uint32_t lane_count) {
    for (cp_shape *shape = all->shapes; shape < all->shapes + all->count; shape++)
        for (uint32_t i = 0; i < shape->piece_count; i++) {
            lanes[shape->pieces[i].first] |= STARTS_HERE;
            lanes[shape->pieces[i].end - 1] |= ENDS_HERE;
        }
    uint32_t seen = 0;
    for (uint32_t lane = 0; lane <= lane_count; lane++) {
        seen = (seen & STARTS_HERE) | lanes[lane];
        lanes[lane] = all->lane_count;
        if (seen == (STARTS_HERE | ENDS_HERE)) {
            all->lane_count++;
            seen = 0;
        }
    }
    for (cp_shape *shape = all->shapes; shape < all->shapes + all->count; shape++) {
        for (uint32_t i = 0; i < shape->piece_count; i++) {
            shape->pieces[i].first = lanes[shape->pieces[i].first];
            shape->pieces[i].end = lanes[shape->pieces[i].end];
        }
        join_pieces(shape);
    }
}

/* A step of which every piece's start is a multiple in every packing, so that the rest of the step
 * in which it ends is of no use to another. */
static int64_t forced_step(const cp_shapes *all) {
    int64_t step = 0;
    for (uint32_t i = 0; i < all->count && step != 1; i++) {
        const cp_shape *shape = &all->shapes[i];
        step =
            cp_gcd(shape->fixed < 0 ? cp_gcd(shape->alignment, shape->phase) : shape->fixed, step);
        for (uint32_t k = 0; k < shape->piece_count; k++)
            step = cp_gcd(shape->pieces[k].low, step);
    }
    return step ? step : 1;
}

static int64_t find_grain(const cp_shapes *all) {
    int64_t step = forced_step(all), steps = 0;
    for (uint32_t i = 0; i < all->count && steps != 1; i++) {
        const cp_shape *shape = &all->shapes[i];
        steps = cp_gcd(cp_max(shape->fixed, 0) / step, steps);
        for (uint32_t k = 0; k < shape->piece_count; k++) {
            steps = cp_gcd(shape->pieces[k].low / step, steps);
            steps = cp_gcd(cp_divide_up(shape->pieces[k].high, step), steps);
        }
    }
    int64_t grain = 0, before = 0;
    if (__builtin_mul_overflow(step, steps, &grain))
        return step;
    /* An alignment that divides the grain asks for nothing, until another shrinks the grain. */
    while (grain != before && grain > 1) {
        before = grain;
        for (const cp_shape *shape = all->shapes; shape < all->shapes + all->count; shape++)
            if (shape->alignment > 1 && (shape->phase || grain % shape->alignment))
                grain = cp_gcd(cp_gcd(shape->alignment, shape->phase), grain);
    }
    return cp_max(grain, 1);
}

static void scale_shape(cp_shape *shape, int64_t grain) {
    shape->size = cp_divide_up(shape->length, grain);
    shape->alignment = cp_max(shape->alignment / grain, 1);
    shape->phase /= grain;
    if (shape->fixed > 0)
        shape->fixed /= grain;
    for (uint32_t i = 0; i < shape->piece_count; i++) {
        cp_lane_range *piece = &shape->pieces[i];
        piece->low /= grain;
        piece->high = cp_divide_up(piece->high, grain);
        shape->windowed |= piece->low != 0 || piece->high != shape->size;
    }
}

/* False when a packing with every shape above the last might overflow. */
static bool scale(cp_shapes *all) {
    int64_t stacked = 0, highest_fixed = 0;
    all->grain = find_grain(all);
    for (cp_shape *shape = all->shapes; shape < all->shapes + all->count; shape++) {
        scale_shape(shape, all->grain);
        all->piece_count += shape->piece_count;
        all->any_aligned |= shape->alignment > 1;
        all->any_fixed |= shape->fixed >= 0;
        all->any_windowed |= shape->windowed;
        all->any_broken |= shape->piece_count > 1;
        highest_fixed = cp_max(highest_fixed, shape->fixed);
        if (shape->size > OFFSET_LIMIT || shape->alignment > OFFSET_LIMIT ||
            (stacked += shape->size + shape->alignment) > OFFSET_LIMIT)
            return false;
    }
    return highest_fixed <= OFFSET_LIMIT - stacked;
}

/* The fullest lane's load, less what the topmost block may leave of its last grain. */
static void find_bound(cp_shapes *all, int64_t *load_change) {
    cp_shape last_grain = {.length = all->grain};
    for (const cp_shape *shape = all->shapes; shape < all->shapes + all->count; shape++) {
        int64_t least = shape->fixed < 0 ? shape->phase : shape->fixed;
        all->bound = cp_max(all->bound, cp_shape_top(all, shape, least));
        last_grain.length = cp_min(last_grain.length, (shape->length - 1) % all->grain + 1);
        for (uint32_t i = 0; i < shape->piece_count; i++) {
            const cp_lane_range *piece = &shape->pieces[i];
            load_change[piece->first] += piece->high - piece->low;
            load_change[piece->end] -= piece->high - piece->low;
        }
    }
    int64_t load = 0, fullest = 0;
    for (uint32_t lane = 0; lane < all->lane_count; lane++)
        fullest = cp_max(fullest, load += load_change[lane]);
    all->bound = cp_max(all->bound, cp_shape_top(all, &last_grain, fullest - 1));
}

coreplan_status cp_make_shapes(cp_arena *arena, const cp_pack_problem *problem, const cp_part *part,
                               cp_shapes *shapes) {
    size_t range_count = 0;
    for (uint32_t i = 0; i < part->block_count; i++)
        range_count += problem->blocks[part->blocks[i]].range_count;
    uint32_t lane_count = part->end - part->first;
    *shapes = (cp_shapes){.shapes = CP_NEW(arena, cp_shape, part->block_count),
                          .count = part->block_count,
                          .base = part->base};
    cp_lane_range *pieces = CP_NEW(arena, cp_lane_range, range_count);
    uint32_t *lanes = CP_NEW(arena, uint32_t, (size_t)lane_count + 1);
    if (arena->failed)
        return COREPLAN_NO_MEMORY;
    for (uint32_t i = 0; i < part->block_count; i++) {
        copy_block(&problem->blocks[part->blocks[i]], part, pieces, &shapes->shapes[i]);
        join_pieces(&shapes->shapes[i]);
        pieces += shapes->shapes[i].piece_count;
    }
    keep_maximal_lanes(shapes, lanes, lane_count);
    cp_release(arena, lanes);
    if (!scale(shapes))
        return COREPLAN_BAD_INPUT;
    int64_t *load_change = CP_NEW(arena, int64_t, (size_t)shapes->lane_count + 1);
    if (!load_change)
        return COREPLAN_NO_MEMORY;
    find_bound(shapes, load_change);
    cp_release(arena, load_change);
    return COREPLAN_OK;
}
