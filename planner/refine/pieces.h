/* A layout as things that can be moved. A piece is an entity, or one use of a relocatable entity.
 * A body is a run of pieces that move as one: an entity, a group, or part of a relocatable's life.
 */
#ifndef PLANNER_REFINE_PIECES_H
#define PLANNER_REFINE_PIECES_H

#include "model/layout.h"

typedef struct cp_body {
    uint32_t first, end;
} cp_body;

typedef struct cp_piece {
    uint32_t entity;
    const uint32_t *uses;
    uint32_t use_count;
    int64_t length;
    cp_body body;   /* its group, or itself */
    int64_t stride; /* its body stays aligned when moved by multiples of this; 0 if it is fixed */
    const uint32_t *neighbours; /* the pieces that it must never overlap */
    uint32_t neighbour_count;
} cp_piece;

typedef struct cp_pieces {
    const coreplan_system *system;
    cp_piece *all;
    uint32_t count;
    uint32_t *of_use; /* CP_NONE for an idle use */
} cp_pieces;

/* Every entity with a home becomes pieces. COREPLAN_UNDECIDED when the lists of neighbours would be
 * too long to hold. */
coreplan_status cp_cut_pieces(cp_arena *arena, const coreplan_system *system, cp_pieces *pieces);

/* Between a layout and an address for each piece. */
void cp_read_addresses(const cp_pieces *pieces, const cp_layout *layout, int64_t *low);
void cp_write_addresses(const cp_pieces *pieces, const int64_t *low, cp_layout *layout);

#endif
