#include "model/model.h"

#include <string.h>

#include "api/call.h"
#include "base/bounds.h"
#include "base/files.h"
#include "base/memory.h"

/* Gives the input to the model, or frees it. `status` is that of getting the input. */
static phast_status adopt(phast_ctx *ctx, phast_status status, ph_bytes input, phast_model **model)
{
    if (!status)
        status = ph_model_parse(ctx, input.bytes, input.size, model);
    if (status)
        ph_free(input.bytes);
    else
        (*model)->owned_bytes = input.bytes;
    return status;
}

static phast_status builtin(phast_ctx *ctx, const char *name, phast_model **model)
{
    ph_model_kind kind;
    if (!ph_model_kind_named(name, &kind))
        return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT,
                       "there is no built-in model '%s': choose tonal, harmonic, rhythm or beat",
                       name);
    return ph_model_builtin(ctx, name, model);
}

phast_status phast_model_builtin(phast_ctx *ctx, const char *name, phast_model **model)
{
    PH_RETURN_NEW(ctx, model, PH_WITH(ctx, name, builtin(ctx, name, model)));
}

static phast_status from_file(phast_ctx *ctx, const char *path, phast_model **model)
{
    ph_bytes input;
    phast_status status = ph_read_file(ctx, path, PH_MAX_MODEL_BYTES, &input);
    status = adopt(ctx, status, input, model);
    return status == PHAST_ERROR_FORMAT ? PH_FAIL(ctx, status, "%s: %s", path, ctx->message)
                                        : status;
}

phast_status phast_model_from_file(phast_ctx *ctx, const char *path, phast_model **model)
{
    PH_RETURN_NEW(ctx, model, PH_WITH(ctx, path, from_file(ctx, path, model)));
}

static phast_status from_memory(phast_ctx *ctx, const void *bytes, size_t size, phast_model **model)
{
    if (size > PH_MAX_MODEL_BYTES)
        return PH_FAIL(ctx, PHAST_ERROR_LIMIT, "the model is larger than the limit of %d MB",
                       PH_MAX_MODEL_BYTES >> 20);
    const ph_bytes copy = {ph_alloc(size, 1), size};
    if (!copy.bytes)
        return PH_NO_MEMORY(ctx);
    memcpy(copy.bytes, bytes, size);
    return adopt(ctx, PHAST_OK, copy, model);
}

phast_status phast_model_from_memory(phast_ctx *ctx, const void *bytes, size_t size,
                                     phast_model **model)
{
    PH_RETURN_NEW(ctx, model, PH_WITH(ctx, bytes, from_memory(ctx, bytes, size, model)));
}

static phast_status from_reader(phast_ctx *ctx, phast_read_fn read, void *user, phast_model **model)
{
    ph_bytes input;
    const phast_status status = ph_read_all(ctx, read, user, PH_MAX_MODEL_BYTES, &input);
    return adopt(ctx, status, input, model);
}

phast_status phast_model_from_reader(phast_ctx *ctx, phast_read_fn read, void *user,
                                     phast_model **model)
{
    PH_RETURN_NEW(ctx, model, PH_WITH(ctx, read, from_reader(ctx, read, user, model)));
}

phast_status phast_model_from_tensors(phast_ctx *ctx, const char *metadata, phast_tensor_fn fetch,
                                      void *user, phast_model **model)
{
    PH_RETURN_NEW(ctx, model,
                  PH_WITH(ctx, metadata,
                          PH_WITH(ctx, fetch, ph_model_gather(ctx, metadata, fetch, user, model))));
}

void phast_model_free(phast_model *model)
{
    ph_model_release(model);
}

const char *phast_model_kind(const phast_model *model)
{
    return model ? ph_model_kind_name(model->kind) : NULL;
}

const char *phast_model_hash(const phast_model *model)
{
    return model ? model->hash : NULL;
}

const char *phast_model_metadata(const phast_model *model)
{
    return model ? model->metadata : NULL;
}

const void *phast_model_bytes(const phast_model *model, size_t *size)
{
    if (size)
        *size = model ? model->byte_count : 0;
    return model ? model->bytes : NULL;
}
