/* The context: the last error, progress, and how every exported call begins and ends. */
#ifndef PH_BASE_CONTEXT_H
#define PH_BASE_CONTEXT_H

#include <phast/phast.h>

#include "os/host.h"

enum { PH_MESSAGE_SIZE = 512 };

/* The part of the whole call that the running stage stands for. */
typedef struct {
    double from, width;
} ph_stage;

struct phast_ctx {
    char message[PH_MESSAGE_SIZE];
    phast_progress_fn progress;
    void *progress_user;
    ph_stage stage;
    ph_host host;
    int depth; /* of ph_begin, so that one exported call may use another */
    /* The last batch call's plans, which the next one reuses if its grid is the same. */
    void *plans;
    void (*free_plans)(void *plans);
};

/* An exported call that takes a context is
 *     if (!ctx) return PHAST_ERROR_ARGUMENT;
 *     ph_begin(ctx);
 *     return ph_end(ctx, the_work(ctx, ...));
 */
void ph_begin(phast_ctx *ctx);
phast_status ph_end(phast_ctx *ctx, phast_status status);

__attribute__((format(printf, 2, 3))) void ph_set_message(phast_ctx *ctx, const char *format, ...);

/* Sets the message and yields the status. A macro, so that static analysis sees the status. */
#define PH_FAIL(ctx, status, ...) (ph_set_message(ctx, __VA_ARGS__), (phast_status)(status))
#define PH_NO_MEMORY(ctx) PH_FAIL(ctx, PHAST_ERROR_MEMORY, "out of memory")
#define PH_NULL_ARGUMENT(ctx, name) PH_FAIL(ctx, PHAST_ERROR_ARGUMENT, "`%s` is NULL", name)

/* Reports the share of the running stage that is done. May give PHAST_ERROR_CANCELLED. */
phast_status ph_progress(phast_ctx *ctx, double done);
/* Narrows progress to a part of the running stage. Assign the result to ctx->stage afterwards. */
ph_stage ph_enter_stage(phast_ctx *ctx, double from, double to);

#endif
