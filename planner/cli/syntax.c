#include "syntax.h"

#include <string.h>
#include <strings.h>

enum { UNSTATED = -1 };

static const char *const names[] = {
    [COREPLAN_SYNTAX_JSON] = "json", [COREPLAN_SYNTAX_XML] = "xml", NULL};

static int syntax_of_name(const char *path) {
    const char *point = strrchr(path, '.');
    for (int i = 0; point && names[i]; i++)
        if (strcasecmp(point + 1, names[i]) == 0)
            return i;
    return UNSTATED;
}

coreplan_status cli_syntax_for(const cli_call *call, const char *path, coreplan_syntax *syntax) {
    bool is_file = path && strcmp(path, "-") != 0;
    int asked = UNSTATED, named = is_file ? syntax_of_name(path) : UNSTATED;
    CLI_TRY(cli_choice(call, "to", names, &asked));
    if (asked != UNSTATED && named != UNSTATED && asked != named)
        return cli_misuse(call, "--to %s does not agree with the name %s", names[asked], path);
    if (asked == UNSTATED && named == UNSTATED && is_file)
        return cli_misuse(call, "%s ends in neither .json nor .xml; rename it, or give --to", path);
    *syntax = asked == COREPLAN_SYNTAX_XML || named == COREPLAN_SYNTAX_XML ? COREPLAN_SYNTAX_XML
                                                                           : COREPLAN_SYNTAX_JSON;
    return COREPLAN_OK;
}
