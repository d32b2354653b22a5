/* Which shape a node branches on. A shape is ready when no lane of its has a lower floor. Of the
 * lanes in a valley of the floors, the search takes the one with the fewest ready shapes for its
 * weight, and a lane gains weight each time that it overflows. */
#include "planner/pack/valley_state.h"

enum { ORDERLY_RESTARTS = 3 };

static const double weight_ceiling = 1e100, weight_floor = 1e-100;

void cp_valley_set_priorities(cp_valley *valley) {
    const cp_shapes *shapes = valley->shapes;
    for (uint32_t i = 0; i < shapes->count; i++) {
        const cp_shape *shape = &shapes->shapes[i];
        double size = (double)shape->size;
        double priority = cp_shape_width(shape) + size / (size + (double)valley->limits[i] + 1);
        if (valley->restarts >= ORDERLY_RESTARTS)
            priority *= 1 + cp_random_below(&valley->random, 1 << 16) / 65536.0;
        valley->priorities[i] = priority;
    }
}

/* Later failures count for more. */
static void age_weights(cp_valley *valley) {
    valley->increment *= 1.001;
    if (valley->increment < weight_ceiling)
        return;
    for (uint32_t lane = 0; lane < valley->shapes->lane_count; lane++)
        valley->weights[lane] = valley->weights[lane] / valley->increment + weight_floor;
    valley->increment = 1;
}

void cp_valley_blame_overflow(cp_valley *valley, const cp_node *node) {
    for (uint32_t lane = node->first; lane < node->end; lane++)
        if (valley->floors[lane] < 0)
            valley->weights[lane] += valley->increment;
    age_weights(valley);
}

void cp_valley_blame_shape(cp_valley *valley, const cp_shape *shape) {
    for (uint32_t i = 0; i < shape->piece_count; i++)
        for (uint32_t lane = shape->pieces[i].first; lane < shape->pieces[i].end; lane++)
            valley->weights[lane] += valley->increment;
    age_weights(valley);
}

static void find_flats(cp_valley *valley, const cp_node *node) {
    const int64_t *floors = valley->floors;
    uint32_t flat_end = node->end, first = node->first;
    int64_t level = floors[flat_end - 1];
    valley->ready_changes[flat_end] = 0;
    for (uint32_t lane = flat_end; lane-- > first;) {
        flat_end = floors[lane] == level ? flat_end : lane + 1;
        level = floors[lane];
        valley->flat_ends[lane] = flat_end;
        valley->ready_changes[lane] = 0;
    }
}

static bool lies_flat(const cp_valley *valley, uint32_t first, uint32_t end, int64_t low) {
    return (valley->floors[first] == low) & (valley->flat_ends[first] >= end);
}

static bool pieces_lie_flat(const cp_valley *valley, const cp_entry *entry) {
    const cp_shape *shape = &valley->shapes->shapes[entry->shape];
    for (uint32_t i = 0; i < shape->piece_count; i++)
        if (!lies_flat(valley, shape->pieces[i].first, shape->pieces[i].end, entry->low))
            return false;
    return true;
}

/* Lists the ready entries, and gives their number. */
static uint32_t find_ready(cp_valley *valley, const cp_node *node, uint32_t *ready) {
    const cp_entry *entries = cp_node_entries(valley, node);
    uint32_t count = 0;
    for (uint32_t i = 0, total = node->count; i < total; i++) {
        ready[count] = i;
        count += valley->broken
                     ? pieces_lie_flat(valley, &entries[i])
                     : lies_flat(valley, entries[i].first, entries[i].end, entries[i].low);
    }
    for (uint32_t i = 0; i < count; i++) {
        const cp_shape *shape = &valley->shapes->shapes[entries[ready[i]].shape];
        for (uint32_t k = 0; k < shape->piece_count; k++) {
            uint32_t first = shape->pieces[k].first, end = shape->pieces[k].end;
            valley->ready_changes[first]++;
            valley->ready_changes[end] -=
                end < valley->flat_ends[first]; /* each flat starts at 0 */
        }
    }
    return count;
}

static uint32_t choose_lane(const cp_valley *valley, const cp_node *node) {
    const int64_t *floors = valley->floors;
    uint32_t best = node->first;
    double best_weight = 0, best_ways = 1;
    for (uint32_t first = node->first, end = 0; first < node->end; first = end) {
        end = valley->flat_ends[first];
        if ((first > node->first && floors[first - 1] < floors[first]) ||
            (end < node->end && floors[end] < floors[first]))
            continue;
        uint32_t ready = 0;
        for (uint32_t lane = first; lane < end; lane++) {
            ready += valley->ready_changes[lane];
            double ways = cp_lanes_has_slack(valley->lanes, lane) ? 4 * ready : ready;
            if (ready && valley->weights[lane] * best_ways > best_weight * ways) {
                best = lane;
                best_weight = valley->weights[lane];
                best_ways = ways;
            }
        }
    }
    return best;
}

static bool covers(const cp_valley *valley, const cp_entry *entry, uint32_t lane) {
    if (entry->first > lane || entry->end <= lane)
        return false;
    const cp_shape *shape = &valley->shapes->shapes[entry->shape];
    for (uint32_t i = 0; valley->broken && i < shape->piece_count; i++)
        if (shape->pieces[i].first <= lane && shape->pieces[i].end > lane)
            return true;
    return !valley->broken;
}

uint32_t cp_valley_choose(cp_valley *valley, const cp_node *node) {
    const cp_entry *entries = cp_node_entries(valley, node);
    uint32_t *ready = valley->ready, best = 0;
    find_flats(valley, node);
    uint32_t count = find_ready(valley, node, ready), lane = choose_lane(valley, node);
    double best_priority = 0;
    for (uint32_t i = 0; i < count; i++) {
        const cp_entry *entry = &entries[ready[i]];
        if (covers(valley, entry, lane) && valley->priorities[entry->shape] > best_priority) {
            best = ready[i];
            best_priority = valley->priorities[entry->shape];
        }
    }
    return best;
}
