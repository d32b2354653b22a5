/* Soundness by brute force, to hold the proof against: runs a small plan under CTL's rules through
 * every order of events, every outcome, and every state in which a cycle can start. It takes the
 * addresses and extents to be legal. */
#ifndef TESTS_SUPPORT_EXPLORE_H
#define TESTS_SUPPORT_EXPLORE_H

#include "model/plan.h"

enum { TEST_EXPLORE_LIMIT = 32 }; /* of entities, of stays and of transfers */

/* With `instant_steps`, a step that runs may also take no time at all. */
bool test_runs_soundly(coreplan_context *context, const coreplan_plan *plan, bool instant_steps);

#endif
