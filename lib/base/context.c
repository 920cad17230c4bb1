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
    double share = fmin(1, fmax(0, done));
    for (const ph_stage *stage = ctx->stage; stage; stage = stage->outer)
        share = stage->from + (stage->to - stage->from) * share;
    if (ctx->depth > 0)
        ph_host_leave(&ctx->host);
    const int32_t stop = ctx->progress(ctx->progress_user, share);
    if (ctx->depth > 0)
        ph_host_enter(&ctx->host);
    return stop ? PH_FAIL(ctx, PHAST_ERROR_CANCELLED, "cancelled by the caller") : PHAST_OK;
}

phast_status ph_leave_stage(phast_ctx *ctx, phast_status status)
{
    ctx->stage = ctx->stage->outer;
    return status;
}
