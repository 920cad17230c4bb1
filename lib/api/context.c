#include "base/context.h"
#include "base/memory.h"

#define QUOTE(token) #token
#define VERSION_TEXT(major, minor, patch) QUOTE(major) "." QUOTE(minor) "." QUOTE(patch)

const char *phast_version(void)
{
    return VERSION_TEXT(PHAST_VERSION_MAJOR, PHAST_VERSION_MINOR, PHAST_VERSION_PATCH);
}

const char *phast_status_text(phast_status status)
{
    static const char *const texts[] = {
        [PHAST_OK] = "no error",
        [PHAST_ERROR_ARGUMENT] = "invalid argument",
        [PHAST_ERROR_OPTION] = "invalid option",
        [PHAST_ERROR_INPUT] = "invalid samples",
        [PHAST_ERROR_MEMORY] = "out of memory",
        [PHAST_ERROR_LIMIT] = "beyond a limit",
        [PHAST_ERROR_IO] = "cannot read or write",
        [PHAST_ERROR_FORMAT] = "malformed file",
        [PHAST_ERROR_STATE] = "calls in the wrong order",
        [PHAST_ERROR_CANCELLED] = "cancelled",
        [PHAST_ERROR_BACKEND] = "a dependency failed",
    };
    return (size_t)status < sizeof texts / sizeof *texts ? texts[status] : "unknown status";
}

phast_status phast_ctx_create(phast_ctx **ctx)
{
    if (!ctx)
        return PHAST_ERROR_ARGUMENT;
    *ctx = ph_alloc(1, sizeof **ctx);
    return *ctx ? PHAST_OK : PHAST_ERROR_MEMORY;
}

void phast_ctx_free(phast_ctx *ctx)
{
    for (size_t i = 0;
         ctx && ctx->release_model && i < sizeof ctx->builtins / sizeof(phast_model *); i++)
        ctx->release_model(ctx->builtins[i]);
    if (ctx && ctx->plans)
        ctx->free_plans(ctx->plans);
    ph_free(ctx);
}

const char *phast_ctx_message(const phast_ctx *ctx)
{
    return ctx ? ctx->message : "the context is NULL";
}

void phast_ctx_set_progress(phast_ctx *ctx, phast_progress_fn progress, void *user)
{
    if (!ctx)
        return;
    ctx->progress = progress;
    ctx->progress_user = user;
}
