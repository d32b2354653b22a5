/* Part of coreplan.h: reading and writing systems. */

typedef struct coreplan_load_options {
    const char *machine;           /* a file whose machine replaces the system's */
    int64_t core_length;           /* replaces the length of core */
    const char *tasks;             /* Amalthea: the tasks to take, separated by commas */
    int64_t code_size;             /* Amalthea: the length of a runnable that states none */
    const char *const *sizes_from; /* ELF objects whose sections give lengths and alignments */
    size_t sizes_from_count;
    bool in_bytes; /* core_length or code_size was given in bytes, so the units must be bytes */
} coreplan_load_options;

/* Reads and validates XML, JSON, or an Amalthea file or folder. `options` may be null. */
coreplan_status coreplan_system_load(coreplan_context *context, const char *path,
                                     const coreplan_load_options *options,
                                     coreplan_system **system);

/* The same from memory; diagnostics call the bytes `name`. */
coreplan_status coreplan_system_parse(coreplan_context *context, const char *name,
                                      const void *bytes, size_t length,
                                      const coreplan_load_options *options,
                                      coreplan_system **system);

/* A plan keeps its system alive, so the two may be freed in either order. */
void coreplan_system_free(coreplan_system *system);

typedef enum coreplan_syntax { COREPLAN_SYNTAX_JSON, COREPLAN_SYNTAX_XML } coreplan_syntax;

/* Appends the system as a file that loads as the same system. */
coreplan_status coreplan_system_write(coreplan_context *context, const coreplan_system *system,
                                      coreplan_syntax syntax, coreplan_text *text);

/* A small system with comments, to start a new file from. */
const char *coreplan_starter_system(coreplan_syntax syntax);

/* A number or a duration as a system file spells it. False when it is not one. */
bool coreplan_parse_number(const char *text, int64_t *value);
bool coreplan_parse_duration(const char *text, int64_t *nanoseconds);

/* A number, or a size such as 64KiB, which sets `in_bytes`. */
bool coreplan_parse_size(const char *text, int64_t *value, bool *in_bytes);
