/* The shortest core that holds a reservation. The search never looks at the system's own core
 * length, so a length that it finds is found again when the system is given that length. */
#ifndef PLANNER_AREAS_LEAST_H
#define PLANNER_AREAS_LEAST_H

#include "model/layout.h"
#include "planner/areas/reservation.h"

typedef struct cp_least {
    int64_t length; /* the least found to work */
    int64_t bound;  /* no shorter core can */
} cp_least;

/* Fills a layout of that length. COREPLAN_BAD_INPUT, with diagnostics, when the hand addresses and
 * groups rule out every length. */
coreplan_status cp_find_least(coreplan_context *context, const cp_reservation *reservation,
                              coreplan_effort effort, cp_layout *layout, cp_least *least);

#endif
