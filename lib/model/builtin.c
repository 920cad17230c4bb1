/* The weights that are compiled in. */
#include "base/context.h"
#include "model/model.h"
#include "os/embed.h"

/* Made by the build: PH_FOR_EACH_WEIGHTS(X) is X(kind, path) for each file to embed. */
#include "model/weights_list.h"

#define EMBED(kind, path) PH_EMBED(ph_##kind##_weights, path)
PH_FOR_EACH_WEIGHTS(EMBED)

#define ENTRY(kind, path) {#kind, &ph_##kind##_weights},
static const struct {
    const char *name;
    const ph_embedded *file;
} FILES[] = {PH_FOR_EACH_WEIGHTS(ENTRY){NULL, NULL}};

phast_status ph_model_builtin(phast_ctx *ctx, ph_model_kind kind, phast_model **model)
{
    *model = NULL;
    for (size_t i = 0; FILES[i].name; i++) {
        ph_model_kind found;
        if (ph_model_kind_named(FILES[i].name, &found) && found == kind)
            return ph_model_parse(ctx, FILES[i].file->bytes, (size_t)FILES[i].file->size, model);
    }
    return PH_FAIL(ctx, PHAST_ERROR_IO,
                   "the %s model is not built in; load one from a file, or build the library with "
                   "builtin_weights=true",
                   ph_model_kind_name(kind));
}
