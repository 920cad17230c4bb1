/* Each input is tried as a whole model file, as the header of one, and as a model's metadata. */
/* sources: lib/os/[a-z]*.c lib/base/[a-z]*.c lib/model/[a-z]*.c */
/* sources: lib/api/context.c lib/api/model.c */
/* packages: jansson */
#include <string.h>

#include "require.h"

enum {
    LENGTH_BYTES = 8,
    DATA_BYTES = 68592,   /* what the header in the corpus describes */
    LARGEST_TENSOR = 4096 /* beyond this, a run would only spend its time filling */
};

/* Whatever loads must load again from its own bytes, as the same model. */
static void check(phast_ctx *ctx, phast_status status, phast_model *model)
{
    if (!succeeded(ctx, status, model))
        return;
    size_t size;
    const void *bytes = phast_model_bytes(model, &size);
    phast_model *again;
    require(!phast_model_from_memory(ctx, bytes, size, &again));
    require(!strcmp(phast_model_hash(again), phast_model_hash(model)));
    require(!strcmp(phast_model_metadata(again), phast_model_metadata(model)));
    phast_model_free(again);
    phast_model_free(model);
}

static int32_t fetch(void *user, const char *name, int32_t rank, const int64_t *shape,
                     float *values)
{
    (void)user;
    int64_t count = 1;
    for (int32_t i = 0; i < rank; i++)
        count *= shape[i];
    values[0] = values[count - 1] = (float)strlen(name);
    return count > LARGEST_TENSOR;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    phast_ctx *ctx;
    phast_model *model;
    require(!phast_ctx_create(&ctx));
    phast_status status = phast_model_from_memory(ctx, data, size, &model);
    check(ctx, status, model);

    char *file = calloc(LENGTH_BYTES + size + DATA_BYTES, 1);
    require(file != NULL);
    const uint64_t length = size;
    memcpy(file, &length, sizeof length);
    memcpy(file + LENGTH_BYTES, data, size);
    status = phast_model_from_memory(ctx, file, LENGTH_BYTES + size + DATA_BYTES, &model);
    check(ctx, status, model);

    status = phast_model_from_tensors(ctx, file + LENGTH_BYTES, fetch, NULL, &model);
    check(ctx, status, model);
    free(file);
    phast_ctx_free(ctx);
    return 0;
}
