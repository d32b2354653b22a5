/* Each valley of the skyline takes the best shape that lies wholly inside it, or else rises to its
 * lower neighbour. What happens in one valley cannot change another, so they are taken from left to
 * right, and no queue of heights is needed. */
#include "planner/pack/skyline.h"

enum { WORK_PER_NODE = 5, WORK_PER_SHAPE = 150, TREE_DEPTH_LIMIT = 32 };

/* The unplaced shapes beneath a node of a tree whose leaves are in order of first lane. */
typedef struct {
    double priority; /* of the best; 0 when there is none */
    uint32_t best, least_end;
} tree_node;

typedef struct {
    int64_t height;
    uint32_t first, end;
} segment;

struct cp_skyline {
    const cp_shapes *shapes;
    tree_node *tree;       /* node k has children 2k and 2k + 1; the leaves start at the count */
    uint32_t *ends;        /* of each shape */
    uint32_t *first_from;  /* for each lane, the first shape that starts there or later */
    segment *left, *right; /* two stacks, whose tops lie on either side of the segment in hand */
    size_t left_count, right_count;
    uint64_t visits;
};

static const tree_node empty_node = {.best = CP_NONE, .least_end = UINT32_MAX};

cp_skyline *cp_skyline_new(cp_arena *arena, const cp_shapes *shapes) {
    size_t lanes = shapes->lane_count;
    cp_skyline made = {.shapes = shapes,
                       .tree = CP_NEW(arena, tree_node, 2 * (size_t)shapes->count),
                       .ends = CP_NEW(arena, uint32_t, shapes->count),
                       .first_from = CP_NEW(arena, uint32_t, lanes + 1),
                       .left = CP_NEW(arena, segment, lanes + 1),
                       .right = CP_NEW(arena, segment, lanes + 1)};
    if (arena->failed)
        return NULL;
    uint32_t next = 0;
    for (size_t lane = 0; lane <= lanes; lane++) {
        for (; next < shapes->count && shapes->shapes[next].first < lane; next++)
            made.ends[next] = shapes->shapes[next].end;
        made.first_from[lane] = next;
    }
    return CP_COPY(arena, &made, 1);
}

static tree_node join(const tree_node *children) {
    tree_node joined = children[children[1].priority > children[0].priority];
    joined.least_end = (uint32_t)cp_min(children[0].least_end, children[1].least_end);
    return joined;
}

static void plant(cp_skyline *skyline, const double *priorities) {
    uint32_t count = skyline->shapes->count;
    for (uint32_t i = 0; i < count; i++)
        skyline->tree[count + i] = (tree_node){priorities[i], i, skyline->ends[i]};
    for (size_t node = count - 1; node; node--)
        skyline->tree[node] = join(&skyline->tree[2 * node]);
}

static void uproot(cp_skyline *skyline, uint32_t shape) {
    tree_node *tree = skyline->tree;
    size_t node = (size_t)skyline->shapes->count + shape;
    tree[node] = empty_node;
    for (node /= 2; node; node /= 2) {
        tree_node joined = join(&tree[2 * node]);
        if (joined.best == tree[node].best && joined.least_end == tree[node].least_end)
            return;
        tree[node] = joined;
    }
}

static uint32_t best_inside(cp_skyline *skyline, uint32_t first, uint32_t end) {
    const tree_node *tree = skyline->tree;
    size_t open[3 * TREE_DEPTH_LIMIT + 3], open_count = 0, count = skyline->shapes->count;
    for (size_t from = count + skyline->first_from[first], to = count + skyline->first_from[end];
         from < to; from = (from + 1) / 2, to /= 2) {
        open[open_count] = from;
        open_count += from % 2;
        open[open_count] = to - 1;
        open_count += to % 2;
    }
    tree_node found = empty_node;
    for (; open_count; skyline->visits++) {
        size_t node = open[--open_count];
        if (tree[node].least_end > end || tree[node].priority <= found.priority)
            continue;
        if (skyline->ends[tree[node].best] <= end) {
            found = tree[node];
            continue;
        }
        size_t better = 2 * node + (tree[2 * node + 1].priority > tree[2 * node].priority);
        open[open_count++] = better ^ 1;
        open[open_count++] = better;
    }
    return found.best;
}

static int64_t height_on(const segment *stack, size_t count) {
    return count ? stack[count - 1].height : INT64_MAX;
}

/* Joins the segment to level neighbours, and walks downhill until it is a valley. */
static segment descend(cp_skyline *skyline, segment here) {
    for (;;) {
        int64_t left = height_on(skyline->left, skyline->left_count);
        int64_t right = height_on(skyline->right, skyline->right_count);
        if (left == here.height) {
            here.first = skyline->left[--skyline->left_count].first;
        } else if (right == here.height) {
            here.end = skyline->right[--skyline->right_count].end;
        } else if (left < here.height) {
            skyline->right[skyline->right_count++] = here;
            here = skyline->left[--skyline->left_count];
        } else if (right < here.height) {
            skyline->left[skyline->left_count++] = here;
            here = skyline->right[--skyline->right_count];
        } else {
            return here;
        }
    }
}

/* Gives the segment on top of the shape. */
static segment put(cp_skyline *skyline, segment valley, const cp_shape *shape, int64_t offset) {
    if (shape->first > valley.first)
        skyline->left[skyline->left_count++] = (segment){valley.height, valley.first, shape->first};
    if (shape->end < valley.end)
        skyline->right[skyline->right_count++] = (segment){valley.height, shape->end, valley.end};
    return (segment){offset + shape->size, shape->first, shape->end};
}

uint64_t cp_skyline_pack(cp_skyline *skyline, const double *priorities, int64_t *offsets) {
    const cp_shapes *shapes = skyline->shapes;
    segment here = {.end = shapes->lane_count};
    skyline->left_count = skyline->right_count = skyline->visits = 0;
    plant(skyline, priorities);
    for (uint32_t unplaced = shapes->count; unplaced;) {
        here = descend(skyline, here);
        uint32_t best = best_inside(skyline, here.first, here.end);
        if (best == CP_NONE) {
            here.height = cp_min(height_on(skyline->left, skyline->left_count),
                                 height_on(skyline->right, skyline->right_count));
            continue;
        }
        offsets[best] = cp_shape_align(&shapes->shapes[best], here.height);
        here = put(skyline, here, &shapes->shapes[best], offsets[best]);
        uproot(skyline, best);
        unplaced--;
    }
    return skyline->visits * WORK_PER_NODE + (uint64_t)shapes->count * WORK_PER_SHAPE;
}
