/* libxml2 reads the text twice: once to count against the limits, and once to build the tree. */
#include "model/read/xml.h"

#include "model/limits.h"
#include "model/read/decode.h"

#include <libxml/SAX2.h>
#include <libxml/parser.h>
#include <string.h>

/* Our own limits stand in for those that XML_PARSE_HUGE lifts. */
enum {
    OPTIONS = XML_PARSE_NONET | XML_PARSE_HUGE | XML_PARSE_IGNORE_ENC | XML_PARSE_COMPACT |
              XML_PARSE_NOBLANKS
};

typedef struct {
    coreplan_context *context;
    const char *name, *text;
    size_t length;
    uint32_t skipped_lines, child_limit;
    uint32_t depth, nodes, children[CP_NESTING_LIMIT + 1];
    coreplan_status status;
} reading;

static reading *reading_of(void *parser) {
    return ((xmlParserCtxt *)parser)->_private;
}

static uint32_t current_line(void *parser) {
    return (uint32_t)xmlSAX2GetLineNumber(parser) + reading_of(parser)->skipped_lines;
}

#define STOP(parser, ...)                                                                          \
    do {                                                                                           \
        reading *stopped = reading_of(parser);                                                     \
        cp_place place = {.file = stopped->name, .line = current_line(parser)};                    \
        if (stopped->status == COREPLAN_OK)                                                        \
            stopped->status = CP_FAIL(stopped->context, COREPLAN_BAD_INPUT, &place, __VA_ARGS__);  \
        xmlStopParser(parser);                                                                     \
    } while (0)

/* Only the first error is told, since the rest follow from it. */
static void on_error(void *parser, const xmlError *error) {
    reading *state = reading_of(parser);
    if (state->status != COREPLAN_OK || error->level < XML_ERR_ERROR ||
        error->code == XML_WAR_NS_URI)
        return;
    cp_place place = {.file = state->name, .line = (uint32_t)error->line + state->skipped_lines};
    if (error->code == XML_ERR_NO_MEMORY || !error->message)
        state->status = COREPLAN_NO_MEMORY;
    else
        state->status =
            CP_FAIL(state->context, COREPLAN_BAD_INPUT, &place, "this is not well-formed XML: %.*s",
                    (int)strcspn(error->message, "\n"), error->message);
    /* The parser would go on to the end, finding more; this ends its loops without freeing the
     * input that it stands in. */
    ((xmlParserCtxt *)parser)->instate = XML_PARSER_EOF;
}

static void on_doctype(void *parser, const xmlChar *name, const xmlChar *public_id,
                       const xmlChar *system_id) {
    (void)name;
    if (public_id || system_id || *((xmlParserCtxt *)parser)->input->cur == '[')
        STOP(parser, "a DTD is refused, since its entities could read other files or expand "
                     "without end; remove the DOCTYPE");
}

static void count_nodes(void *parser, int count) {
    reading *state = reading_of(parser);
    state->nodes += (uint32_t)count;
    if (state->nodes > CP_XML_NODE_LIMIT)
        STOP(parser, "the file is over the limit of %s elements and attributes",
             cp_spell_count(CP_XML_NODE_LIMIT).text);
}

static void count_element(void *parser, const xmlChar *name, const xmlChar *prefix,
                          const xmlChar *uri, int namespace_count, const xmlChar **namespaces,
                          int attribute_count, int defaulted, const xmlChar **attributes) {
    (void)prefix, (void)uri, (void)namespaces, (void)defaulted, (void)attributes;
    reading *state = reading_of(parser);
    if (state->depth == CP_NESTING_LIMIT) {
        STOP(parser, "nesting is over the limit of %d levels", CP_NESTING_LIMIT);
    } else if (++state->children[state->depth] > state->child_limit && state->child_limit) {
        STOP(parser, "this <%s> is over the limit of %s elements inside one",
             cp_shorten((const char *)name).text, cp_spell_count(state->child_limit).text);
    } else {
        state->children[++state->depth] = 0;
        count_nodes(parser, 1 + namespace_count + attribute_count);
    }
}

static void leave_element(void *parser, const xmlChar *name, const xmlChar *prefix,
                          const xmlChar *uri) {
    (void)name, (void)prefix, (void)uri;
    reading *state = reading_of(parser);
    state->depth -= state->depth > 0;
}

/* libxml2's own line is that of the tag's end, and stops at 65,535. */
static void build_element(void *data, const xmlChar *name, const xmlChar *prefix,
                          const xmlChar *uri, int namespace_count, const xmlChar **namespaces,
                          int attribute_count, int defaulted, const xmlChar **attributes) {
    xmlParserCtxt *parser = data;
    uintptr_t line = current_line(parser);
    for (const xmlChar *at = parser->input->cur; at > parser->input->base && *at != '<'; at--)
        line -= *at == '\n';
    xmlSAX2StartElementNs(parser, name, prefix, uri, namespace_count, namespaces, attribute_count,
                          defaulted, attributes);
    if (parser->node)
        parser->node->_private = (void *)line; // NOLINT(performance-no-int-to-ptr)
}

static coreplan_status parse(reading *state, xmlSAXHandler handlers, xmlDoc **tree) {
    xmlParserCtxt *parser = xmlNewParserCtxt();
    if (!parser)
        return COREPLAN_NO_MEMORY;
    handlers.initialized = XML_SAX2_MAGIC;
    handlers.internalSubset = on_doctype;
    /* The error is const only from libxml2 2.12 on. */
    handlers.serror = (xmlStructuredErrorFunc)on_error;
    *parser->sax = handlers;
    parser->_private = state;
    *tree = xmlCtxtReadMemory(parser, state->text, (int)state->length, NULL, NULL, OPTIONS);
    xmlFreeParserCtxt(parser);
    return state->status;
}

/* libxml2 compares every pair of a tag's attributes before it tells of any. */
static coreplan_status limit_attributes(const reading *state) {
    cp_place place = {.file = state->name, .line = 1 + state->skipped_lines};
    size_t count = 0;
    char quote = 0;
    bool in_tag = false;
    for (const char *at = state->text; *at; at++) {
        place.line += *at == '\n';
        if (*at == '<') {
            in_tag = at[1] != '!' && at[1] != '?';
            count = 0;
            quote = 0;
        } else if (quote) {
            quote = (char)(*at == quote ? 0 : quote);
        } else if (*at == '>') {
            in_tag = false;
        } else if (in_tag && (*at == '"' || *at == '\'')) {
            quote = *at;
            if (++count > CP_KEY_LIMIT)
                return CP_FAIL(state->context, COREPLAN_BAD_INPUT, &place,
                               "this element is over the limit of %d attributes", CP_KEY_LIMIT);
        }
    }
    return COREPLAN_OK;
}

coreplan_status cp_xml_parse(coreplan_context *context, const char *name,
                             const coreplan_text *decoded, uint32_t child_limit, xmlDoc **tree) {
    reading state = {.context = context, .name = name, .child_limit = child_limit};
    /* XML allows nothing before its declaration, but pasted text often starts with a blank line. */
    for (state.text = decoded->data; *state.text && strchr(" \t\n", *state.text); state.text++)
        state.skipped_lines += *state.text == '\n';
    state.length = decoded->length - (size_t)(state.text - decoded->data);
    *tree = NULL;
    if (!state.length)
        return CP_FAIL(context, COREPLAN_BAD_INPUT, &(cp_place){.file = name}, "the file is empty");
    CP_TRY(limit_attributes(&state));
    xmlInitParser();
    xmlSAXHandler counting = {.startElementNs = count_element, .endElementNs = leave_element};
    CP_TRY(parse(&state, counting, tree));
    xmlSAXHandler building = {.startDocument = xmlSAX2StartDocument,
                              .endDocument = xmlSAX2EndDocument,
                              .startElementNs = build_element,
                              .endElementNs = xmlSAX2EndElementNs,
                              .characters = xmlSAX2Characters,
                              .cdataBlock = xmlSAX2Characters};
    if (parse(&state, building, tree) == COREPLAN_OK)
        return *tree ? COREPLAN_OK : COREPLAN_NO_MEMORY;
    xmlFreeDoc(*tree);
    *tree = NULL;
    return state.status;
}
