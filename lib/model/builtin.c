/* The weights that are compiled in. */
#include <string.h>

#include "base/context.h"
#include "model/model.h"
#include "os/embed.h"

/* Made by the build: PH_FOR_EACH_WEIGHTS(X) is X(name, path) for each file to embed. */
#include "model/weights_list.h"

#define EMBED(name, path) PH_EMBED(ph_##name##_weights, path)
PH_FOR_EACH_WEIGHTS(EMBED)

#define ENTRY(name, path) {#name, &ph_##name##_weights},
static const struct {
    const char *name;
    const ph_embedded *file;
} FILES[] = {PH_FOR_EACH_WEIGHTS(ENTRY){NULL, NULL}};

phast_status ph_model_builtin(phast_ctx *ctx, const char *name, phast_model **model)
{
    *model = NULL;
    for (size_t i = 0; FILES[i].name; i++)
        if (!strcmp(FILES[i].name, name))
            return ph_model_parse(ctx, FILES[i].file->bytes, (size_t)FILES[i].file->size, model);
    return PH_FAIL(ctx, PHAST_ERROR_IO,
                   "the %s model is not built in; load one from a file, or build the library with "
                   "builtin_weights=true",
                   name);
}

phast_status ph_model_of_kind(phast_ctx *ctx, ph_model_kind kind, const phast_model *given,
                              const phast_model **model)
{
    const bool suits = given && given->kind == kind;
    const phast_status status =
        suits || ctx->builtins[kind]
            ? PHAST_OK
            : ph_model_builtin(ctx, ph_model_kind_name(kind), &ctx->builtins[kind]);
    ctx->release_model = ph_model_release;
    *model = suits ? given : ctx->builtins[kind];
    return status;
}
