#include "paths.h"

#include <dirent.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

static bool is_one_of(const char *word, const char *const *words) {
    while (*words && strcmp(word, *words) != 0)
        words++;
    return *words != NULL;
}

const char *cli_plain_value(const cli_option *option, const char *value) {
    static const char *const outputs[] = {"output", "svg", "trace", NULL};
    static const char *const aliases[] = {"/dev/stdout", "/dev/fd/1", "/proc/self/fd/1", NULL};
    bool names_file = is_one_of(option->name, outputs) && strcmp(option->value, "FILE") == 0;
    return names_file && is_one_of(value, aliases) ? "-" : value;
}

static bool is_same(const struct stat *a, const struct stat *b) {
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

static bool is_read_from_folder(const cli_call *call, const char *name) {
    const char *point = strrchr(name, '.');
    bool takes_plan = strstr(call->command->operands, "PLAN") != NULL;
    return (point && strncasecmp(point, ".amxmi", strlen(".amxmi")) == 0) ||
           (takes_plan && strcmp(name, "plan.json") == 0);
}

static bool folder_supplies(const cli_call *call, const char *path, const struct stat *file) {
    DIR *listing = opendir(path);
    if (!listing)
        return false;
    bool found = false;
    struct stat facts;
    for (const struct dirent *entry; !found && (entry = readdir(listing)) != NULL;)
        found = is_read_from_folder(call, entry->d_name) &&
                fstatat(dirfd(listing), entry->d_name, &facts, 0) == 0 && is_same(&facts, file);
    closedir(listing);
    return found;
}

bool cli_replaces(const cli_call *call, const char *output, const char *input) {
    struct stat old, source;
    if (!output || !input || strcmp(output, "-") == 0 || stat(output, &old) != 0 ||
        !S_ISREG(old.st_mode))
        return false;
    if ((strcmp(input, "-") == 0 ? fstat(STDIN_FILENO, &source) : stat(input, &source)) != 0)
        return false;
    return S_ISDIR(source.st_mode) ? folder_supplies(call, input, &old) : is_same(&old, &source);
}

static bool replaces_an_input(const cli_call *call, const char *output, const char *spared) {
    static const char *const inputs[] = {"machine", "sizes-from", "system", NULL};
    for (int i = 0; i < call->operand_count; i++)
        if (call->operands[i] != spared && cli_replaces(call, output, call->operands[i]))
            return true;
    for (size_t i = 0; i < call->given_count; i++)
        if (is_one_of(call->given[i].name, inputs) &&
            cli_replaces(call, output, call->given[i].value))
            return true;
    return false;
}

coreplan_status cli_guard_file(const cli_call *call, const char *option, const char *spared) {
    const char *path = cli_value(call, option);
    if (!replaces_an_input(call, path, spared))
        return COREPLAN_OK;
    return cli_misuse(call, "--%s would replace '%s', which is an input; name another file", option,
                      path);
}

coreplan_status cli_guard_folder(const cli_call *call) {
    const char *folder = cli_value(call, "output");
    for (size_t i = 0; folder && coreplan_output_name(i); i++) {
        char path[PATH_MAX];
        int length = snprintf(path, sizeof path, "%s/%s", folder, coreplan_output_name(i));
        if (length < (int)sizeof path && replaces_an_input(call, path, NULL))
            return cli_misuse(call,
                              "'%s' is an input, and has the name of one of the plan's files; "
                              "rename it, or use another folder",
                              path);
    }
    return COREPLAN_OK;
}
