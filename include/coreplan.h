/* coreplan: static storage planning and packing. This is the one header to include.
 *
 * The library has no globals, never prints and never exits. A call returns a status and leaves its
 * reasons in the context. One thread uses a context at a time; systems and plans never change once
 * made, so any number of threads may read them. In every options structure, zero is the default. */
#ifndef COREPLAN_H
#define COREPLAN_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#include "coreplan/context.h"

#include "coreplan/system.h"

#include "coreplan/plan.h"

#include "coreplan/analyze.h"
#include "coreplan/check.h"
#include "coreplan/compare.h"
#include "coreplan/drum.h"
#include "coreplan/firmware.h"
#include "coreplan/outputs.h"
#include "coreplan/pack.h"

#ifdef __cplusplus
}
#endif

#endif
