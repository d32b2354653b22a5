/* The stages that turn a model into a system, and what they pass on. Tasks are chosen; their bodies
 * are cut into segments; the hyperperiod is unrolled into runs of segments; and the runs become
 * steps. A stage runs only if the model's status is good after those that it depends on. */
#ifndef MODEL_READ_AMALTHEA_IMPORT_H
#define MODEL_READ_AMALTHEA_IMPORT_H

#include "model/read/amalthea/hardware.h"

/* Stands for any length of time, or count of runs, that is too great. */
#define CP_AM_ENORMOUS INT64_MAX

enum { CP_AM_ASSUMED_BITS = 32 };         /* of a label that states no size */
enum { CP_AM_READ = 1, CP_AM_WRITE = 2 }; /* a write alone is sure to happen */

typedef struct cp_am_access {
    uint32_t data; /* an element: a label, mode label or channel */
    unsigned how;
} cp_am_access;

/* What a runnable, or a task itself, does between two calls. */
typedef struct cp_am_segment {
    uint32_t owner; /* an element */
    uint32_t first_access, access_count;
    int64_t nanoseconds;
} cp_am_segment;

typedef struct cp_am_action {
    uint32_t segment; /* CP_NONE for a call */
    uint32_t callee;  /* an element */
    const xmlNode *call;
    int64_t prescaler, offset; /* it happens when the count of runs, modulo the one, is the other */
    bool uncertain;            /* in a switch or a loop */
    const struct cp_am_body *body;
} cp_am_action;

/* A runnable or a task, timed for one kind of processor. */
typedef struct cp_am_body {
    cp_am_processor processor;
    cp_am_action *actions;
    uint32_t action_count;
    unsigned depth;           /* of calls; 0 while it is being read */
    bool uncertain;           /* it has a condition of its own */
    int64_t repeat;           /* after this many runs, its counters start again */
    double steps, visits;     /* on average in a run; visits count the calls not taken too */
    struct cp_am_body *other; /* the same on another kind of processor */
} cp_am_body;

typedef struct cp_am_timer {
    int64_t period, offset; /* in picoseconds */
    bool uncertain;
} cp_am_timer;

typedef struct cp_am_task {
    uint32_t element;
    bool chosen, is_interrupt;
    bool has_other_stimuli; /* which are not periodic */
    double priority;
    uint32_t scheduler;
    cp_am_processor processor;
    cp_am_timer *timers;
    uint32_t timer_count;
    const cp_am_body *body;
} cp_am_task;

typedef struct cp_am_run {
    uint32_t segment;
    bool uncertain;
} cp_am_run;

/* What the stages have learnt of one element. */
typedef struct cp_am_facts {
    cp_am_body *body;
    uint32_t task;   /* its place among the tasks */
    uint32_t access; /* 1 + the latest access to it */
    bool steers;     /* a mode label that a task or a stimulus tests, outside any runnable */
    bool in_cycle;
    int64_t code_bits; /* 0 when it states none */
    uint32_t entity;   /* its program or table, or CP_NONE */
} cp_am_facts;

typedef struct cp_am_import {
    cp_am_model *model;
    const coreplan_load_options *options;
    cp_am_facts *facts; /* for each element */
    cp_am_task *tasks;  /* in document order */
    cp_am_segment *segments;
    cp_am_access *accesses;
    cp_am_run *runs;
    uint32_t task_count, segment_count, access_count, run_count;
    int64_t hyperperiod; /* in picoseconds */
    size_t switches, loops, waits, unsized_code, unsized_data;
} cp_am_import;

/* A task's element gives its name and its place. */
static inline const cp_am_element *cp_am_task_element(const cp_am_import *import,
                                                      const cp_am_task *task) {
    return &import->model->elements[task->element];
}

/* The least common multiple of a and b × factor, or CP_AM_ENORMOUS. */
int64_t cp_am_common_multiple(int64_t a, int64_t b, int64_t factor);

/* Runs the stages that follow. */
coreplan_status cp_am_convert(cp_am_model *model, const coreplan_load_options *options,
                              coreplan_system *system);

void cp_am_choose_tasks(cp_am_import *import);
void cp_am_read_bodies(cp_am_import *import);
void cp_am_check_code_sizes(cp_am_import *import);
void cp_am_unroll(cp_am_import *import);
void cp_am_make_programs(cp_am_import *import, coreplan_system *system, cp_names *taken);
void cp_am_make_tables(cp_am_import *import, coreplan_system *system, cp_names *taken);
void cp_am_make_steps(cp_am_import *import, coreplan_system *system);
void cp_am_say_what_was_left_out(cp_am_import *import, const coreplan_system *system);

/* Marks the mode labels that the conditions in or under a node test as steering. */
void cp_am_note_steering(cp_am_import *import, const xmlNode *node);

/* A legal name that is not yet in `taken`, where it is added; or null. It is the system's. */
const char *cp_am_unique_name(cp_am_model *model, coreplan_system *system, cp_names *taken,
                              const char *name, const char *suffix);

/* A list of names for a message: "A, B, C and 4 more". Start from {.most = 3}. */
typedef struct cp_am_list {
    coreplan_text text;
    size_t count, most;
} cp_am_list;

void cp_am_list_add(cp_am_model *model, cp_am_list *list, const char *name);

/* Frees the list, and gives its text, which the model owns. */
const char *cp_am_list_end(cp_am_model *model, cp_am_list *list);

#endif
