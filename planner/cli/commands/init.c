/* coreplan init: a commented system to start from. It never replaces a file. */
#include "command.h"
#include "syntax.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

/* Creating the file first claims its name, with no gap after the test for another. */
static coreplan_status write_new(cli_call *call, const char *path, const char *text) {
    int claimed = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (claimed < 0) {
        if (errno == EEXIST)
            return cli_misuse(call, "%s exists already; name another file", path);
        return cli_misuse(call, "cannot create %s: %s", path, strerror(errno));
    }
    close(claimed);
    coreplan_status status = coreplan_write_file(call->context, path, text, strlen(text));
    if (status == COREPLAN_OK)
        printf("Wrote %s. Next: coreplan plan %s%s%s -o out\n", path, strchr(path, ' ') ? "\"" : "",
               path, strchr(path, ' ') ? "\"" : "");
    else
        unlink(path);
    return status;
}

static coreplan_status init(cli_call *call) {
    const char *path = cli_value(call, "output");
    if (path && call->operand_count)
        return cli_misuse(call, "name one file, with or without --output");
    if (call->operand_count)
        path = call->operands[0];
    if (!path && !cli_value(call, "to"))
        path = "system.xml";
    coreplan_syntax syntax;
    CLI_TRY(cli_syntax_for(call, path, &syntax));
    if (!path)
        path = syntax == COREPLAN_SYNTAX_XML ? "system.xml" : "system.json";
    const char *text = coreplan_starter_system(syntax);
    if (strcmp(path, "-") == 0)
        return coreplan_write_file(call->context, path, text, strlen(text));
    return write_new(call, path, text);
}

static const cli_option options[] = {
    {"output", 'o', "FILE", "the same as FILE: .xml or .json, or - (default: system.xml)"},
    {"to", 0, "json|xml", "the form to write, where the name does not tell"},
    {0},
};

const cli_command cli_init_command = {
    .name = "init",
    .operands = "[FILE]",
    .least_operands = 0,
    .most_operands = 1,
    .summary = "Write a commented system to start from",
    .example = "coreplan init system.json",
    .options = options,
    .run = init,
};
