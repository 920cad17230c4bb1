#include "base/context.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void ph_begin(phast_ctx *ctx)
{
    if (ctx->depth++ > 0)
        return;
    ctx->message[0] = '\0';
    ctx->stage = (ph_stage){0, 1};
    ph_host_enter(&ctx->host);
}

phast_status ph_end(phast_ctx *ctx, phast_status status)
{
    if (--ctx->depth == 0)
        ph_host_leave(&ctx->host);
    return status;
}

void ph_set_message(phast_ctx *ctx, const char *format, ...)
{
    char message[PH_MESSAGE_SIZE] = ""; /* an argument may be the old message */
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    memcpy(ctx->message, message, sizeof message);
}

phast_status ph_progress(phast_ctx *ctx, double done)
{
    if (!ctx->progress)
        return PHAST_OK;
    const double share = ctx->stage.from + ctx->stage.width * fmin(1, fmax(0, done));
    if (ctx->depth > 0)
        ph_host_leave(&ctx->host);
    const int32_t stop = ctx->progress(ctx->progress_user, share);
    if (ctx->depth > 0)
        ph_host_enter(&ctx->host);
    return stop ? PH_FAIL(ctx, PHAST_ERROR_CANCELLED, "cancelled by the caller") : PHAST_OK;
}

ph_stage ph_enter_stage(phast_ctx *ctx, double from, double to)
{
    const ph_stage outer = ctx->stage;
    ctx->stage = (ph_stage){outer.from + outer.width * from, outer.width * (to - from)};
    return outer;
}
