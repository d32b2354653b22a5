#include "planner/bound/bound.h"

#include "planner/verify/decimal.h"

coreplan_status cp_lower_bound(coreplan_context *context, const coreplan_system *system,
                               int64_t *nanoseconds) {
    (void)context;
    cp_decimal programs = cp_expected_program_time(system);
    *nanoseconds = cp_decimal_rounded(&programs);
    return COREPLAN_OK;
}
