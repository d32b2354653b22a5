/* Names, the options of each entity, and the membership of groups. */
#include "model/validate/checks.h"

#include <string.h>

static void report_twice(cp_validation *validation, const char *what, const char *name,
                         const cp_place *second, const cp_place *first) {
    if (strcmp(name, CP_NO_NAME) != 0)
        CP_INVALID(validation, second,
                   "the name %s is given twice: there is already %s of that name (%s)", name, what,
                   cp_cite(first).text);
}

/* The index of the first to bear the name. */
static uint32_t claim(cp_validation *validation, cp_names *names, const char *name,
                      uint32_t index) {
    return cp_names_add(&validation->arena, names, name, index) ? cp_names_find(names, name)
                                                                : index;
}

static void check_item_names(cp_validation *validation, const cp_entity *table) {
    const cp_item *items = validation->system->items;
    cp_names names = {0};
    for (uint32_t i = table->first_item; i < table->first_item + table->item_count; i++) {
        uint32_t first = claim(validation, &names, items[i].name, i);
        if (first != i)
            report_twice(validation, "an item", items[i].name, &items[i].place,
                         &items[first].place);
    }
    cp_release(&validation->arena, names.slots);
}

void cp_check_names(cp_validation *validation) {
    const coreplan_system *system = validation->system;
    for (uint32_t e = 0; e < system->entity_count; e++) {
        const cp_entity *entity = &system->entities[e];
        uint32_t first = cp_names_find(&system->entity_names, entity->name);
        if (first != e)
            report_twice(validation, "an entity", entity->name, &entity->place,
                         &system->entities[first].place);
        check_item_names(validation, entity);
    }
    for (uint32_t c = 0; c < system->condition_count; c++) {
        const cp_condition *condition = &system->conditions[c];
        uint32_t first = cp_names_find(&system->condition_names, condition->name);
        if (first != c)
            report_twice(validation, "a condition", condition->name, &condition->place,
                         &system->conditions[first].place);
    }
    cp_names names = {0};
    for (uint32_t g = 0; g < system->group_count; g++) {
        const cp_group *group = &system->groups[g];
        uint32_t first = claim(validation, &names, group->name, g);
        if (first != g)
            report_twice(validation, "a group", group->name, &group->place,
                         &system->groups[first].place);
    }
}

static void check_program(cp_validation *validation, const cp_entity *program) {
    const struct {
        bool given;
        const char *key, *advice;
    } for_tables[] = {
        {program->temporary, "temporary", ""},
        {program->io != CP_INTERNAL, "io", ""},
        {cp_is_timed(program), "period", ""},
        {program->item_count > 0, "items", ""},
        {program->when != CP_NONE, "when", "; put it on the program's steps"},
    };
    for (size_t i = 0; i < CP_COUNT(for_tables); i++)
        if (for_tables[i].given)
            CP_INVALID(validation, &program->place, "%s is a program, and \"%s\" is for tables%s",
                       program->name, for_tables[i].key, for_tables[i].advice);
}

static void check_table(cp_validation *validation, const cp_entity *table) {
    bool is_io = table->io != CP_INTERNAL;
    if (table->temporary && table->drum_at != CP_UNSET)
        CP_INVALID(validation, &table->place,
                   "%s is \"temporary\", so it takes no drum space and cannot have \"drum_at\"",
                   table->name);
    if (table->temporary && (is_io || cp_is_timed(table)))
        CP_INVALID(validation, &table->place,
                   "%s is \"temporary\", so it is never transferred and cannot have \"%s\"",
                   table->name, is_io ? "io" : "period");
    else if (cp_is_timed(table) && !(table->resident && is_io))
        CP_INVALID(validation, &table->place,
                   "%s has a \"period\", which needs both \"resident\" and \"io\"", table->name);
    else if (table->resident && is_io && !cp_is_timed(table))
        CP_INVALID(validation, &table->place,
                   "%s is \"resident\", so the cycle never transfers it, but has \"io\"; give it a "
                   "\"period\", or drop one of the two",
                   table->name);
}

void cp_check_entities(cp_validation *validation) {
    const coreplan_system *system = validation->system;
    for (uint32_t e = 0; e < system->entity_count; e++) {
        const cp_entity *entity = &system->entities[e];
        if (entity->kind == CP_PROGRAM)
            check_program(validation, entity);
        else
            check_table(validation, entity);
    }
}

bool cp_check_groups(cp_validation *validation) {
    const coreplan_system *system = validation->system;
    uint32_t *owner = cp_no_indices(validation, system->entity_count);
    size_t errors = cp_error_count(validation->context);
    for (uint32_t g = 0; owner && g < system->group_count; g++) {
        const cp_group *group = &system->groups[g];
        for (uint32_t m = 0; m < group->member_count; m++) {
            uint32_t member = group->members[m], earlier = owner[member];
            const char *name = system->entities[member].name;
            if (earlier == g)
                CP_INVALID(validation, &group->place, "%s is in group %s twice", name, group->name);
            else if (earlier != CP_NONE)
                CP_INVALID(validation, &group->place,
                           "%s is in both group %s and group %s (%s); an entity may be in one",
                           name, group->name, system->groups[earlier].name,
                           cp_cite(&system->groups[earlier].place).text);
            owner[member] = g;
        }
    }
    return owner && cp_error_count(validation->context) == errors;
}
