/* Part of coreplan.h: statuses, contexts, diagnostics and text. */

typedef enum coreplan_status {
    COREPLAN_OK,
    COREPLAN_NO,        /* the answer is no: proved not to fit, unsound, different */
    COREPLAN_BAD_INPUT, /* the diagnostics give the place and the cause */
    COREPLAN_UNDECIDED, /* effort or time ran out with neither a result nor a proof */
    COREPLAN_IO_ERROR,
    COREPLAN_NO_MEMORY,
    COREPLAN_INTERNAL_ERROR /* a result failed its own proof and was withheld */
} coreplan_status;

/* Effort is counted work, never time, so it gives the same result on every machine. */
typedef enum coreplan_effort {
    COREPLAN_EFFORT_NORMAL,
    COREPLAN_EFFORT_QUICK,
    COREPLAN_EFFORT_MAX
} coreplan_effort;

typedef enum coreplan_method { COREPLAN_METHOD_AUTO, COREPLAN_METHOD_EARNEST } coreplan_method;

typedef struct coreplan_context coreplan_context;
typedef struct coreplan_system coreplan_system;
typedef struct coreplan_plan coreplan_plan;

const char *coreplan_version(void);

/* Works as realloc does, and frees the block when `size` is 0. Worker threads call it too. */
typedef void *(*coreplan_allocator)(void *user, void *block, size_t size);

/* Null when memory runs out. What is made with a context may outlive it. */
coreplan_context *coreplan_context_new(void);
coreplan_context *coreplan_context_new_with(coreplan_allocator allocator, void *user);
void coreplan_context_free(coreplan_context *context);

/* 0, the default, is one thread for each processor. Results do not depend on it. */
void coreplan_set_threads(coreplan_context *context, unsigned threads);

/* Searches stop this long from now, and deliver their best so far. 0 is no limit. Setting it also
 * forgets an earlier timeout or cancellation. */
void coreplan_set_timeout(coreplan_context *context, int64_t nanoseconds);

typedef struct coreplan_progress {
    const char *stage;
    uint64_t done, total; /* counted work */
    int64_t best;         /* the best value so far, or -1 */
    const char *measure;  /* what `best` is, such as "height" */
} coreplan_progress;

/* Called now and then on the calling thread. Return false to cancel. */
typedef bool (*coreplan_progress_callback)(void *user, const coreplan_progress *progress);
void coreplan_set_progress(coreplan_context *context, coreplan_progress_callback callback,
                           void *user);

/* Stops the search as a timeout does. Safe from any thread and from a signal handler. */
void coreplan_cancel(coreplan_context *context);

/* Whether a timeout or cancellation cut a search short, so that its result may vary. */
bool coreplan_was_cut_short(const coreplan_context *context);

typedef enum coreplan_severity {
    COREPLAN_ERROR,
    COREPLAN_WARNING,
    COREPLAN_NOTE
} coreplan_severity;

typedef struct coreplan_diagnostic {
    coreplan_severity severity;
    const char *text;    /* whole: "file:line: error: message" */
    const char *message; /* the cause alone */
    unsigned line;       /* 0 when there is none */
} coreplan_diagnostic;

/* Diagnostics gather until they are cleared. */
size_t coreplan_diagnostic_count(const coreplan_context *context);
const coreplan_diagnostic *coreplan_diagnostic_at(const coreplan_context *context, size_t index);
void coreplan_clear_diagnostics(coreplan_context *context);

/* The one of `names`, which ends with null, that `wrong` most likely meant; or null. */
const char *coreplan_nearest_name(const char *wrong, const char *const *names);

/* Growing bytes, with a NUL after them. Start from {0}: the library's functions append. */
typedef struct coreplan_text {
    char *data;
    size_t length;
    /* The rest is private. */
    size_t capacity;
    coreplan_allocator allocator;
    void *user;
    bool failed;
} coreplan_text;

void coreplan_text_free(coreplan_text *text);

/* Writes a file whole or not at all. The path "-" is standard output. */
coreplan_status coreplan_write_file(coreplan_context *context, const char *path, const void *bytes,
                                    size_t length);
