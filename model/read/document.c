#include "model/read/document.h"

#include "model/limits.h"
#include "model/read/decode.h"
#include "model/read/values.h"

#include <string.h>

cp_document cp_document_new(coreplan_context *context, const char *name) {
    return (cp_document){.context = context, .name = name, .arena = cp_arena_for(context)};
}

void cp_document_free(cp_document *document) {
    cJSON_Delete(document->root);
    document->root = NULL;
    coreplan_text_free(&document->text);
    cp_arena_free(&document->arena);
}

static void spell_path(const cp_document *document, const cJSON *node, coreplan_text *path) {
    const cJSON *chain[CP_NESTING_LIMIT + 1];
    size_t depth = 0;
    for (; node != document->root; node = document->origins[node->valueint].parent)
        chain[depth++] = node;
    while (depth--) {
        if (chain[depth]->string)
            cp_text_format(path, "%s%s", path->length ? "." : "",
                           cp_shorten(chain[depth]->string).text);
        else
            cp_text_format(path, "[%u]", document->origins[chain[depth]->valueint].index);
    }
}

cp_place cp_node_place_in(const cp_document *document, const cJSON *node, cp_arena *arena) {
    cp_place place = {.file = document->name, .line = document->origins[node->valueint].line};
    if (document->is_xml)
        return place;
    coreplan_text path = {0};
    cp_text_open(document->context, &path);
    spell_path(document, node, &path);
    arena->failed |= path.failed;
    place.path = path.failed ? NULL : cp_copy_string(arena, path.data);
    coreplan_text_free(&path);
    return place;
}

cp_place cp_node_place(cp_document *document, const cJSON *node) {
    return cp_node_place_in(document, node, &document->arena);
}

void cp_node_error(cp_document *document, const cJSON *node, const char *format, ...) {
    coreplan_context *context = document->context;
    if (cp_error_count(context) >= CP_DIAGNOSTIC_LIMIT) {
        cp_report(context, COREPLAN_ERROR, NULL, "counted, but not shown");
        return;
    }
    coreplan_text message = {0};
    cp_text_open(context, &message);
    va_list arguments;
    va_start(arguments, format);
    cp_text_vformat(&message, format, arguments);
    va_end(arguments);
    document->arena.failed |= message.failed;
    cp_place place = cp_node_place(document, node);
    cp_report(context, COREPLAN_ERROR, &place, "%s",
              message.failed ? "out of memory" : message.data);
    coreplan_text_free(&message);
}

bool cp_refuse_newer_format(cp_document *document, const cJSON *node, const char *format,
                            const char *known) {
    size_t family = (size_t)(strrchr(known, '-') + 1 - known);
    int64_t stated = 0, latest = 0;
    if (strncmp(format, known, family) == 0)
        cp_read_number(format + family, &stated);
    cp_read_number(known + family, &latest);
    if (stated > latest)
        cp_node_error(document, node,
                      "format \"%s\" is newer than this version of coreplan, which reads \"%s\"",
                      format, known);
    return stated > latest;
}
