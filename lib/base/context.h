/* The context: the last error, progress, and how every exported call begins and ends. */
#ifndef PH_BASE_CONTEXT_H
#define PH_BASE_CONTEXT_H

#include <phast/phast.h>

#include "os/host.h"

enum { PH_MESSAGE_SIZE = 512 };

/* The part of an outer stage, or of the whole call, that a stage stands for. */
typedef struct ph_stage {
    double from, to;
    const struct ph_stage *outer;
} ph_stage;

struct phast_ctx {
    char message[PH_MESSAGE_SIZE];
    phast_progress_fn progress;
    void *progress_user;
    const ph_stage *stage;
    ph_host host;
    int depth;                /* of ph_begin, so that one exported call may use another */
    struct ph_plans *plans;   /* of the last few calls, for the next one on the same grid */
    phast_model *builtins[4]; /* by kind, once they have been used */
    /* Set with those, so that a context needs nothing from the layers above it. */
    void (*free_plans)(struct ph_plans *plans);
    void (*release_model)(const phast_model *model);
};

/* Round every exported call that takes a context. */
void ph_begin(phast_ctx *ctx);
phast_status ph_end(phast_ctx *ctx, phast_status status);

__attribute__((format(printf, 2, 3))) void ph_set_message(phast_ctx *ctx, const char *format, ...);

/* Sets the message and yields the status. A macro, so that static analysis sees the status. */
#define PH_FAIL(ctx, status, ...) (ph_set_message(ctx, __VA_ARGS__), (phast_status)(status))
#define PH_NO_MEMORY(ctx) PH_FAIL(ctx, PHAST_ERROR_MEMORY, "out of memory")
#define PH_NULL_ARGUMENT(ctx, name) PH_FAIL(ctx, PHAST_ERROR_ARGUMENT, "`%s` is NULL", name)

/* Reports the share of the running stage that is done. May give PHAST_ERROR_CANCELLED. */
phast_status ph_progress(phast_ctx *ctx, double done);
phast_status ph_leave_stage(phast_ctx *ctx, phast_status status);
/* Yields the status of `work`, whose progress is that part of the running stage's. */
#define PH_STAGE(ctx, from, to, work) \
    ((ctx)->stage = &(ph_stage){from, to, (ctx)->stage}, ph_leave_stage(ctx, work))

#endif
