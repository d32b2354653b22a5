/* The sweep is written once, in sweep.inc, on the compiler's vectors. Whole aligned vectors are
 * loaded and stored under a mask, so that each load is fed straight from the last store. */
#include "planner/pack/lanes.h"

#include <string.h>

#ifdef __x86_64__
#include <immintrin.h>
/* The C library has asked the processor already, and asking is slow in a virtual machine. */
#if __has_include(<sys/platform/x86.h>)
#include <sys/platform/x86.h>
#define HAS_AVX2() CPU_FEATURE_ACTIVE(AVX2)
#else
#define HAS_AVX2() __builtin_cpu_supports("avx2")
#endif
#endif

enum { VECTOR_BYTES = 32 };

typedef bool (*sweep_function)(cp_lanes *, const cp_entries *, int64_t *);

struct cp_lanes {
    const cp_shapes *shapes;
    int64_t *sizes;
    void *room, *floor; /* of each lane, in integers of `width` bytes */
    int64_t capacity;
    size_t width;
    bool avx2;
    sweep_function sweep;
};

/* A vector read from here is a mask of the bytes before, or from, some place. */
#define TIMES_8(byte) byte, byte, byte, byte, byte, byte, byte, byte
#define TIMES_32(byte) TIMES_8(byte), TIMES_8(byte), TIMES_8(byte), TIMES_8(byte)
static const unsigned char edges[3 * VECTOR_BYTES] = {TIMES_32(0), TIMES_32(0xff), TIMES_32(0)};

typedef uint64_t portable_words __attribute__((vector_size(16)));

#define BYTES 16
#define TARGET
#define ANY_BITS(vector, bits)                                                                     \
    ((((portable_words)((vector) & (bits)))[0] | ((portable_words)((vector) & (bits)))[1]) != 0)
#define BITS 16
#include "planner/pack/sweep.inc"
#define BITS 32
#include "planner/pack/sweep.inc"
#define BITS 64
#include "planner/pack/sweep.inc"
#undef BYTES
#undef TARGET
#undef ANY_BITS

#ifdef __x86_64__
#define BYTES 32
#define TARGET __attribute__((target("avx2")))
#define ANY_BITS(vector, bits) (!_mm256_testz_si256((__m256i)(vector), (__m256i)(bits)))
#define BITS 16
#include "planner/pack/sweep.inc"
#define BITS 32
#include "planner/pack/sweep.inc"
#define BITS 64
#include "planner/pack/sweep.inc"
#define CHOOSE(lanes, bits) ((lanes)->avx2 ? sweep_32_##bits : sweep_16_##bits)
#else
#define HAS_AVX2() false
#define CHOOSE(lanes, bits) sweep_16_##bits
#endif

static void *aligned_lanes(cp_arena *arena, size_t lane_count) {
    char *bytes = CP_NEW(arena, char, lane_count * sizeof(int64_t) + 2 * (size_t)VECTOR_BYTES);
    return bytes ? bytes + -(uintptr_t)bytes % VECTOR_BYTES : NULL;
}

cp_lanes *cp_lanes_new(cp_arena *arena, const cp_shapes *shapes, bool portable) {
    cp_lanes made = {.shapes = shapes,
                     .sizes = CP_NEW(arena, int64_t, shapes->count),
                     .room = aligned_lanes(arena, shapes->lane_count),
                     .floor = aligned_lanes(arena, shapes->lane_count),
                     .avx2 = !portable && HAS_AVX2()};
    if (arena->failed)
        return NULL;
    for (uint32_t i = 0; i < shapes->count; i++)
        made.sizes[i] = shapes->shapes[i].size;
    return CP_COPY(arena, &made, 1);
}

void cp_lanes_set_capacity(cp_lanes *lanes, int64_t capacity) {
    lanes->capacity = capacity;
    if (capacity <= INT16_MAX) {
        lanes->width = sizeof(int16_t);
        lanes->sweep = CHOOSE(lanes, 16);
    } else if (capacity <= INT32_MAX) {
        lanes->width = sizeof(int32_t);
        lanes->sweep = CHOOSE(lanes, 32);
    } else {
        lanes->width = sizeof(int64_t);
        lanes->sweep = CHOOSE(lanes, 64);
    }
}

bool cp_lanes_sweep(cp_lanes *lanes, const cp_entries *node, int64_t *floors) {
    return lanes->sweep(lanes, node, floors);
}

bool cp_lanes_has_slack(const cp_lanes *lanes, uint32_t lane) {
    if (lanes->width == sizeof(int16_t))
        return ((const int16_t *)lanes->room)[lane] > ((const int16_t *)lanes->floor)[lane];
    if (lanes->width == sizeof(int32_t))
        return ((const int32_t *)lanes->room)[lane] > ((const int32_t *)lanes->floor)[lane];
    return ((const int64_t *)lanes->room)[lane] > ((const int64_t *)lanes->floor)[lane];
}
