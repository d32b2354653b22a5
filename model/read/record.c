#include "model/read/record.h"

#include "model/limits.h"
#include "model/read/decode.h"
#include "model/read/values.h"

#include <assert.h>
#include <string.h>

/* Long enough to hold any legal name, and to show that a longer one is not. */
typedef struct {
    char text[CP_NAME_LIMIT + 2];
} name_buffer;

static const char *copy_span(const char *start, const char *end, name_buffer *buffer) {
    size_t length =
        (size_t)(end - start) > CP_NAME_LIMIT ? CP_NAME_LIMIT + 1 : (size_t)(end - start);
    memcpy(buffer->text, start, length);
    buffer->text[length] = '\0';
    return buffer->text;
}

static const char *trimmed(const char *text, name_buffer *buffer) {
    const char *end = text + strlen(text);
    cp_trim(&text, &end);
    return copy_span(text, end, buffer);
}

static int find_word(const char *text, const char *const *words) {
    name_buffer buffer;
    const char *word = trimmed(text, &buffer);
    for (int i = 0; words[i]; i++)
        if (cp_same_word(word, words[i]))
            return i;
    return -1;
}

static cp_excerpt key_of(const cJSON *node) {
    return cp_shorten(node->string ? node->string : "this");
}

void cp_text_suggest(coreplan_text *text, const char *wrong, const char *const *choices) {
    const char *nearest = coreplan_nearest_name(wrong, choices);
    if (nearest) {
        cp_text_format(text, "; did you mean \"%s\"?", nearest);
        return;
    }
    for (size_t i = 0; choices[i]; i++)
        cp_text_format(text, "%s%s",
                       !i               ? "; expected "
                       : choices[i + 1] ? ", "
                                        : " or ",
                       choices[i]);
}

/* Reports `lead "wrong" in what`, and what might be right. */
static void report_unknown(cp_document *document, const cJSON *node, const char *lead,
                           const char *wrong, const char *what, const char *const *choices) {
    coreplan_text advice = {0};
    cp_text_open(document->context, &advice);
    if (cp_error_count(document->context) < CP_DIAGNOSTIC_LIMIT)
        cp_text_suggest(&advice, wrong, choices);
    document->arena.failed |= advice.failed;
    cp_node_error(document, node, "unknown %s \"%s\"%s%s%s", lead, cp_shorten(wrong).text,
                  what ? " in " : "", what ? what : "", advice.failed ? "" : advice.data);
    coreplan_text_free(&advice);
}

/* A misspelt key stands in for the right one, which is then not reported missing as well. */
static void take_unknown_key(cp_record *record, const cJSON *member) {
    cp_document *document = record->document;
    report_unknown(document, member, document->is_xml ? "attribute" : "key", member->string,
                   record->what, record->keys);
    if (cp_error_count(document->context) > CP_DIAGNOSTIC_LIMIT)
        return;
    const char *nearest = coreplan_nearest_name(member->string, record->keys);
    if (nearest)
        record->misspelt |= 1U << find_word(nearest, record->keys);
}

cp_record cp_record_open(cp_document *document, const cJSON *node, const char *what,
                         const char *const *keys) {
    cp_record record = {.document = document, .what = what, .keys = keys};
    if (!node)
        return record;
    if (!cJSON_IsObject(node)) {
        cp_node_error(document, node, "%s must be %s", what,
                      document->is_xml ? "an element" : "an object, between { and }");
        return record;
    }
    record.node = node;
    for (const cJSON *member = node->child; member; member = member->next) {
        int index = find_word(member->string, keys);
        assert(index < CP_RECORD_KEYS);
        if (index < 0)
            take_unknown_key(&record, member);
        else if (!record.values[index])
            record.values[index] = member;
        else
            cp_node_error(document, member, "\"%s\" is given twice in %s, first on line %u",
                          keys[index], what,
                          document->origins[record.values[index]->valueint].line);
    }
    return record;
}

static size_t key_index(const cp_record *record, const char *key) {
    size_t index = 0;
    while (strcmp(record->keys[index], key) != 0)
        index++;
    return index;
}

const cJSON *cp_optional(const cp_record *record, const char *key) {
    const cJSON *value = record->values[key_index(record, key)];
    return cJSON_IsNull(value) ? NULL : value;
}

bool cp_mentions(const cp_record *record, const char *key) {
    return !record->node || cp_optional(record, key) ||
           record->misspelt >> key_index(record, key) & 1;
}

const cJSON *cp_required(const cp_record *record, const char *key) {
    if (!cp_mentions(record, key))
        cp_node_error(record->document, record->node, "\"%s\" is missing from %s", key,
                      record->what);
    return cp_optional(record, key);
}

const cJSON *cp_node_list(cp_document *document, const cJSON *node, uint32_t limit,
                          uint32_t *count) {
    *count = 0;
    if (!node)
        return NULL;
    if (!cJSON_IsArray(node)) {
        cp_node_error(document, node, "%s must be %s", key_of(node).text,
                      document->is_xml ? "given by elements" : "a list, between [ and ]");
        return NULL;
    }
    uint32_t size = (uint32_t)cJSON_GetArraySize(node);
    if (size > limit) {
        cp_node_error(document, node, "\"%s\" is over the limit of %s entries", key_of(node).text,
                      cp_spell_count(limit).text);
        return NULL;
    }
    *count = size;
    return node->child;
}

const char *cp_node_string(cp_document *document, const cJSON *node) {
    if (node && !cp_node_text(node))
        cp_node_error(document, node, "%s must be text or a number, not %s", key_of(node).text,
                      cJSON_IsArray(node)    ? "a list"
                      : cJSON_IsObject(node) ? "an object"
                      : cJSON_IsNull(node)   ? "null"
                                             : "true or false");
    return cp_node_text(node);
}

static bool accept(cp_document *document, const cJSON *node, const char *fault) {
    if (fault)
        cp_node_error(document, node, "%s \"%s\" %s", key_of(node).text,
                      cp_shorten(cp_node_text(node)).text, fault);
    return !fault;
}

static bool keep_in_range(cp_document *document, const cJSON *node, int64_t read, int64_t least,
                          int64_t most, int64_t *value) {
    if (read < least || read > most) {
        cp_node_error(document, node, "%s must be at %s %s, not %s", key_of(node).text,
                      read < least ? "least" : "most",
                      cp_spell_count(read < least ? least : most).text, cp_spell_count(read).text);
        return false;
    }
    *value = read;
    return true;
}

bool cp_node_number(cp_document *document, const cJSON *node, int64_t least, int64_t most,
                    int64_t *value) {
    const char *text = cp_node_string(document, node);
    int64_t read = 0;
    return text &&
           accept(document, node,
                  cJSON_IsNumber(node) ? cp_read_literal(text, &read)
                                       : cp_read_number(text, &read)) &&
           keep_in_range(document, node, read, least, most, value);
}

bool cp_node_size(cp_document *document, const cJSON *node, uint32_t unit_bits, int64_t least,
                  int64_t *value) {
    if (!cJSON_IsString(node))
        return cp_node_number(document, node, least, CP_NUMBER_LIMIT, value);
    int64_t read = 0;
    bool in_bytes;
    const char *fault = cp_read_size(cp_node_text(node), &read, &in_bytes);
    if (!fault && in_bytes && unit_bits && unit_bits != 8)
        fault = "is in bytes, but this machine's units are words; give the number of words";
    return accept(document, node, fault) &&
           keep_in_range(document, node, read, least, CP_NUMBER_LIMIT, value);
}

bool cp_node_duration(cp_document *document, const cJSON *node, bool zero_allowed,
                      cp_duration *duration) {
    const char *text = cp_node_string(document, node);
    cp_duration read = {0};
    if (!text || !accept(document, node, cp_read_duration(text, &read)) ||
        !accept(document, node,
                zero_allowed || cp_duration_rounded_up(read) ? NULL : "must be more than zero"))
        return false;
    *duration = read;
    return true;
}

bool cp_node_probability(cp_document *document, const cJSON *node, int64_t *probability) {
    const char *text = cp_node_string(document, node);
    return text && accept(document, node, cp_read_probability(text, probability));
}

bool cp_node_weight(cp_document *document, const cJSON *node, double *weight) {
    const char *text = cp_node_string(document, node);
    return text && accept(document, node, cp_read_weight(text, weight));
}

bool cp_node_flag(cp_document *document, const cJSON *node, bool *flag) {
    static const char *const words[] = {"false", "true", "no", "yes", "0", "1", NULL};
    int index = cJSON_IsBool(node)   ? cJSON_IsTrue(node)
                : cp_node_text(node) ? find_word(cp_node_text(node), words)
                                     : -1;
    if (index >= 0)
        *flag = index % 2;
    else if (node)
        cp_node_error(document, node, "%s must be true or false", key_of(node).text);
    return index >= 0;
}

bool cp_node_choice(cp_document *document, const cJSON *node, const char *const *choices,
                    int *index) {
    const char *text = cp_node_string(document, node);
    int found = text ? find_word(text, choices) : -1;
    if (found >= 0)
        *index = found;
    else if (text)
        report_unknown(document, node, key_of(node).text, text, NULL, choices);
    return found >= 0;
}

const char *cp_node_name(cp_document *document, const cJSON *node, cp_arena *arena) {
    const char *text = cp_node_string(document, node);
    if (!text)
        return NULL;
    name_buffer buffer;
    const char *name = trimmed(text, &buffer);
    /* A faulty name is kept, so that what refers to it is not reported too. */
    accept(document, node, cp_name_fault(name));
    return cp_copy_string(arena, name);
}

static uint32_t look_up(cp_document *document, const cJSON *node, const char *name,
                        const cp_names *names, const cp_names *likely, const char *what) {
    uint32_t index = cp_names_find(names, name);
    if (index != CP_NONE)
        return index;
    bool shown = cp_error_count(document->context) < CP_DIAGNOSTIC_LIMIT;
    bool has_comma = document->is_xml && strchr(name, ',');
    const char *nearest = shown && !has_comma ? cp_names_nearest(likely, name) : NULL;
    if (nearest)
        cp_node_error(document, node, "there is no %s \"%s\"; did you mean \"%s\"?", what,
                      cp_shorten(name).text, nearest);
    else
        cp_node_error(document, node, "there is no %s \"%s\"%s", what, cp_shorten(name).text,
                      has_comma ? "; separate names with spaces" : "");
    return CP_NONE;
}

uint32_t cp_node_likely_reference(cp_document *document, const cJSON *node, const cp_names *names,
                                  const cp_names *likely, const char *what) {
    const char *text = cp_node_string(document, node);
    name_buffer buffer;
    return text ? look_up(document, node, trimmed(text, &buffer), names, likely, what) : CP_NONE;
}

uint32_t cp_node_reference(cp_document *document, const cJSON *node, const cp_names *names,
                           const char *what) {
    return cp_node_likely_reference(document, node, names, names, what);
}

cp_references cp_references_open(cp_document *document, const cJSON *node, const cp_names *names,
                                 const char *what) {
    cp_references references = {document, names, what, node, NULL, "", names};
    if (cJSON_IsArray(node))
        references.next = node->child;
    else if (cJSON_IsString(node))
        references.rest = cp_node_text(node);
    else if (node)
        cp_node_error(document, node, "%s must be a list of names", key_of(node).text);
    return references;
}

static const char *skip_while_space_is(bool space, const char *text) {
    while (*text) {
        uint32_t character;
        size_t length = cp_utf8_next(text, &character);
        if ((length && cp_is_space(character)) != space)
            break;
        text += length ? length : 1;
    }
    return text;
}

uint32_t cp_references_next(cp_references *references) {
    uint32_t index = CP_NONE;
    for (; index == CP_NONE && references->next; references->next = references->next->next)
        index = cp_node_likely_reference(references->document, references->next, references->names,
                                         references->likely, references->what);
    while (index == CP_NONE) {
        const char *start = skip_while_space_is(true, references->rest);
        if (!*start)
            break;
        references->rest = skip_while_space_is(false, start);
        name_buffer buffer;
        index = look_up(references->document, references->node,
                        copy_span(start, references->rest, &buffer), references->names,
                        references->likely, references->what);
    }
    return index;
}
