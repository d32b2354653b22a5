/* Finds each task's timers, priority and processor, and chooses the tasks of the cycle. */
#include "model/read/amalthea/import.h"
#include "model/read/amalthea/quantities.h"
#include "model/read/values.h"

enum { TASKS_LISTED = 30 };

static const cp_am_processor no_processor = {CP_NONE, CP_NONE, 0};

/* A greater number is more urgent. Text that is no number leaves the priority as it was. */
static void take_priority(cp_am_task *task, const char *text) {
    double magnitude = 0;
    if (text && !cp_read_weight(text + (*text == '-'), &magnitude))
        task->priority = *text == '-' ? -magnitude : magnitude;
}

static void take_keyed_priority(cp_am_model *model, cp_am_task *task, const xmlNode *entry) {
    take_priority(task, cp_am_attribute(entry, "priority"));
    if (cp_am_refers_to(model, entry, "key", "priority"))
        take_priority(task, cp_am_attribute(cp_am_child(entry, "value"), "value"));
}

static void list_tasks(cp_am_import *import) {
    cp_am_model *model = import->model;
    for (uint32_t e = 0; e < model->element_count; e++) {
        const cp_am_element *element = &model->elements[e];
        if (element->kind != CP_AM_TASK ||
            !CP_RESERVE(&model->arena, import->tasks, (size_t)import->task_count + 1))
            continue;
        cp_am_task *task = &import->tasks[import->task_count];
        import->facts[e].task = import->task_count++;
        *task = (cp_am_task){.element = e,
                             .is_interrupt = cp_am_has_tag(element->node, "isrs"),
                             .scheduler = CP_NONE,
                             .processor = no_processor};
        CP_AM_EACH (property, element->node, "customProperties")
            take_keyed_priority(model, task, property);
        take_priority(task, cp_am_attribute(element->node, "priority"));
        if (element->namesake != CP_NONE) {
            cp_place first = cp_am_place(element->node);
            CP_AM_ERROR(model, cp_am_node(model, element->namesake),
                        "the task '%s' is already defined at %s:%u%s", element->name, first.file,
                        first.line, model->is_folder ? "; a folder must hold one model" : "");
        }
    }
}

static bool is_periodic(const xmlNode *stimulus) {
    return cp_am_has_type(stimulus, "Periodic") || cp_am_has_type(stimulus, "PeriodicStimulus");
}

static cp_am_timer read_timer(cp_am_import *import, const xmlNode *stimulus) {
    static const char *const conditions[] = {"executionCondition", "enablingModeValueList",
                                             "disablingModeValueList"};
    cp_am_timer timer = {cp_am_picoseconds(import->model, cp_am_child(stimulus, "recurrence")),
                         cp_am_picoseconds(import->model, cp_am_child(stimulus, "offset")), false};
    for (size_t i = 0; i < CP_COUNT(conditions); i++)
        CP_AM_EACH (condition, stimulus, conditions[i]) {
            timer.uncertain = timer.uncertain || cp_am_child(condition, NULL);
            cp_am_note_steering(import, condition);
        }
    return timer;
}

/* A stimulus with no recurrence fires once, and so is not periodic. */
static void read_timers(cp_am_import *import, cp_am_task *task) {
    cp_am_model *model = import->model;
    cp_am_references stimuli =
        cp_am_references_of(cp_am_node(model, task->element), "stimuli", CP_AM_STIMULUS);
    for (uint32_t next; (next = cp_am_follow(model, &stimuli)) != CP_NONE;) {
        const xmlNode *stimulus = cp_am_node(model, next);
        cp_am_timer timer = is_periodic(stimulus) ? read_timer(import, stimulus) : (cp_am_timer){0};
        if (!timer.period)
            task->has_other_stimuli = true;
        else if (CP_RESERVE(&model->arena, task->timers, (size_t)task->timer_count + 1))
            task->timers[task->timer_count++] = timer;
    }
}

static void offer_cores(cp_am_model *model, const xmlNode *allocation, const char *feature,
                        cp_am_processor *slowest) {
    cp_am_references cores = cp_am_references_of(allocation, feature, CP_AM_CORE);
    cores.optional = true;
    for (uint32_t next; (next = cp_am_follow(model, &cores)) != CP_NONE;)
        cp_am_offer_core(model, next, slowest);
}

/* `of_scheduler` gathers each scheduler's slowest core, by element. */
static void read_allocation(cp_am_import *import, const xmlNode *allocation,
                            cp_am_processor *of_scheduler) {
    static const char *const features[] = {"task", "process", "isr"};
    cp_am_model *model = import->model;
    uint32_t scheduler = cp_am_optional_target(model, allocation, "scheduler", CP_AM_SCHEDULER);
    if (scheduler == CP_NONE)
        scheduler = cp_am_optional_target(model, allocation, "controller", CP_AM_SCHEDULER);
    if (scheduler != CP_NONE) {
        offer_cores(model, allocation, "core", &of_scheduler[scheduler]);
        offer_cores(model, allocation, "responsibility", &of_scheduler[scheduler]);
    }
    for (size_t i = 0; i < CP_COUNT(features); i++) {
        uint32_t element = cp_am_optional_target(model, allocation, features[i], CP_AM_TASK);
        if (element == CP_NONE)
            continue;
        cp_am_task *task = &import->tasks[import->facts[element].task];
        task->scheduler = scheduler;
        offer_cores(model, allocation, "affinity", &task->processor);
        offer_cores(model, allocation, "coreAffinity", &task->processor);
        take_priority(task, cp_am_attribute(allocation, "priority"));
        CP_AM_EACH (parameter, allocation, "schedulingParameters")
            take_keyed_priority(model, task, parameter);
    }
}

/* A task runs on the slowest of its own cores, or else of its scheduler's, or else of all. */
static void read_mapping(cp_am_import *import) {
    cp_am_model *model = import->model;
    cp_am_processor slowest = no_processor;
    cp_am_processor *of_scheduler = CP_NEW(&model->arena, cp_am_processor, model->element_count);
    if (!of_scheduler)
        return;
    for (uint32_t e = 0; e < model->element_count; e++) {
        of_scheduler[e] = no_processor;
        if (model->elements[e].kind == CP_AM_CORE)
            cp_am_offer_core(model, e, &slowest);
    }
    for (uint32_t r = 0; r < model->root_count && cp_am_status(model) == COREPLAN_OK; r++)
        CP_AM_EACH (allocation, cp_am_child(model->roots[r], "mappingModel"), NULL)
            read_allocation(import, allocation, of_scheduler);
    for (cp_am_task *task = import->tasks; task < import->tasks + import->task_count; task++) {
        if (task->processor.core == CP_NONE && task->scheduler != CP_NONE)
            task->processor = of_scheduler[task->scheduler];
        if (task->processor.core == CP_NONE)
            task->processor = slowest;
    }
}

static const char *periodic_tasks(cp_am_import *import) {
    cp_am_list list = {.most = TASKS_LISTED};
    for (uint32_t t = 0; t < import->task_count; t++)
        if (import->tasks[t].timer_count)
            cp_am_list_add(import->model, &list,
                           cp_am_task_element(import, &import->tasks[t])->name);
    return list.count ? cp_am_list_end(import->model, &list) : "none";
}

static void choose_named(cp_am_import *import, const char *name) {
    cp_am_model *model = import->model;
    uint32_t element = cp_names_find(&model->names[CP_AM_TASK], name);
    if (element == CP_NONE) {
        const char *nearest = cp_names_nearest(&model->names[CP_AM_TASK], name);
        cp_report(model->context, COREPLAN_ERROR, NULL,
                  "--tasks: there is no task '%s'%s%s%s The periodic tasks are: %s", name,
                  nearest ? "; did you mean '" : ".", nearest ? nearest : "", nearest ? "'?" : "",
                  periodic_tasks(import));
        return;
    }
    cp_am_task *task = &import->tasks[import->facts[element].task];
    task->chosen = task->timer_count > 0;
    if (!task->chosen)
        CP_AM_ERROR(
            model, cp_am_node(model, element),
            "the task '%s' is not periodic, so it has no place in a cycle; --tasks takes: %s", name,
            periodic_tasks(import));
}

static void choose_listed(cp_am_import *import, const char *list) {
    for (bool more = true; more; list++) {
        const char *start = list, *end = list += strcspn(list, ",");
        more = *list != '\0';
        cp_trim(&start, &end);
        char *name = cp_copy_substring(&import->model->arena, start, (size_t)(end - start));
        if (name && *name)
            choose_named(import, name);
    }
}

void cp_am_choose_tasks(cp_am_import *import) {
    cp_am_model *model = import->model;
    const char *listed = import->options->tasks;
    list_tasks(import);
    for (uint32_t t = 0; t < import->task_count; t++) {
        read_timers(import, &import->tasks[t]);
        import->tasks[t].chosen = !listed && import->tasks[t].timer_count;
    }
    if (cp_am_status(model) != COREPLAN_OK)
        return;
    if (listed)
        choose_listed(import, listed);
    for (uint32_t t = 0; t < import->task_count; t++)
        if (import->tasks[t].chosen) {
            read_mapping(import);
            return;
        }
    if (cp_am_status(model) == COREPLAN_OK && listed)
        cp_report(model->context, COREPLAN_ERROR, NULL,
                  "--tasks names no task. The periodic tasks are: %s", periodic_tasks(import));
    else if (cp_am_status(model) == COREPLAN_OK)
        CP_AM_ERROR(model, model->roots[0], "the model has no periodic task, and so no cycle%s",
                    model->is_folder ? ""
                                     : "; if it is split over several files, give their folder");
}
