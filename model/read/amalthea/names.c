/* Names for the system, and lists of names for messages. */
#include "model/limits.h"
#include "model/read/amalthea/import.h"
#include "model/read/decode.h"

/* Leaves room for a suffix and a number. */
enum { LONGEST_STEM = CP_NAME_LIMIT - 32 };

static void add_stem(coreplan_text *text, const char *name) {
    cp_text_add(text, *name ? "" : "unnamed");
    for (size_t length = 0; *name && text->length < LONGEST_STEM; name += length ? length : 1) {
        uint32_t character = 0;
        length = cp_utf8_next(name, &character);
        bool is_control = character < ' ' || (character >= 0x7F && character < 0xA0);
        if (!length || is_control || cp_is_space(character))
            cp_text_add(text, "_");
        else
            cp_text_bytes(text, name, length);
    }
}

const char *cp_am_unique_name(cp_am_model *model, coreplan_system *system, cp_names *taken,
                              const char *name, const char *suffix) {
    coreplan_text *text = &model->scratch;
    text->length = 0;
    add_stem(text, name);
    cp_text_add(text, suffix);
    /* Numbering from the count of names keeps many namesakes from trying the same numbers. */
    size_t stem = text->length, number = taken->count;
    while (!text->failed && cp_names_find(taken, text->data) != CP_NONE) {
        text->length = stem;
        cp_text_format(text, "_%zu", ++number);
    }
    const char *unique = text->failed ? NULL : cp_copy_string(&system->arena, text->data);
    if (unique)
        cp_names_add(&model->arena, taken, unique, 0);
    return unique;
}

void cp_am_list_add(cp_am_model *model, cp_am_list *list, const char *name) {
    cp_text_open(model->context, &list->text);
    if (list->count++ < list->most)
        cp_text_format(&list->text, "%s%s", list->count > 1 ? ", " : "", name);
}

const char *cp_am_list_end(cp_am_model *model, cp_am_list *list) {
    cp_text_open(model->context, &list->text);
    if (list->count > list->most)
        cp_text_format(&list->text, " and %s more",
                       cp_spell_count((int64_t)(list->count - list->most)).text);
    const char *text = list->text.failed ? NULL : cp_copy_string(&model->arena, list->text.data);
    model->arena.failed = model->arena.failed || !text;
    coreplan_text_free(&list->text);
    return text ? text : "";
}
