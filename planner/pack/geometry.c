/* How two shapes lie to each other. */
#include "planner/pack/shapes.h"

/* A walk over the pairs of pieces that share a lane. */
typedef struct {
    const cp_lane_range *own, *own_end;
    const cp_lane_range *other, *other_start, *other_end;
} pair_walk;

static pair_walk start_walk(const cp_shape *shape, const cp_shape *other) {
    return (pair_walk){.own = shape->pieces,
                       .own_end = shape->pieces + shape->piece_count,
                       .other = other->pieces,
                       .other_start = other->pieces,
                       .other_end = other->pieces + other->piece_count};
}

/* The other's piece that next shares a lane with `own`, or null at the end. */
static inline const cp_lane_range *next_pair(pair_walk *walk) {
    for (; walk->own < walk->own_end; walk->own++, walk->other = walk->other_start) {
        while (walk->other < walk->other_end && walk->other->first < walk->own->end) {
            const cp_lane_range *piece = walk->other++;
            if (piece->end > walk->own->first)
                return piece;
            walk->other_start += piece == walk->other_start;
        }
    }
    return NULL;
}

bool cp_shapes_share_lane(const cp_shape *one, const cp_shape *other) {
    pair_walk walk = start_walk(one, other);
    return next_pair(&walk) != NULL;
}

int64_t cp_shape_step_past(const cp_shape *shape, int64_t offset, const cp_shape *other,
                           int64_t other_offset) {
    pair_walk walk = start_walk(shape, other);
    for (const cp_lane_range *piece = next_pair(&walk); piece; piece = next_pair(&walk))
        if (offset + walk.own->low < other_offset + piece->high &&
            offset + walk.own->high > other_offset + piece->low)
            offset = other_offset + piece->high - walk.own->low;
    return offset;
}

int64_t cp_shape_rest_on(const cp_shape *shape, const cp_shape *other, int64_t other_offset) {
    int64_t least = INT64_MAX;
    pair_walk walk = start_walk(shape, other);
    for (const cp_lane_range *piece = next_pair(&walk); piece; piece = next_pair(&walk))
        least = cp_min(least, other_offset + piece->high - walk.own->low);
    return least;
}

uint32_t cp_shape_width(const cp_shape *shape) {
    uint32_t width = 0, reached = 0;
    for (uint32_t i = 0; i < shape->piece_count; i++) {
        const cp_lane_range *piece = &shape->pieces[i];
        if (piece->end > reached) {
            width += piece->end - (uint32_t)cp_max(piece->first, reached);
            reached = piece->end;
        }
    }
    return width;
}

int64_t cp_packing_top(const cp_shapes *shapes, const int64_t *offsets) {
    int64_t top = shapes->base;
    for (uint32_t i = 0; i < shapes->count; i++)
        top = cp_max(top, cp_shape_top(shapes, &shapes->shapes[i], offsets[i]));
    return top;
}
