#include "model/metadata.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/context.h"
#include "base/memory.h"

enum { CHANNEL_MULTIPLE = 16 };

/* The newest of each that this library knows. */
static const struct {
    const char *key;
    long version;
} VERSIONS[] = {{"format_version", 1}, {"features", 1}};

/* The front end is not configurable, so a model must have been trained on ours. */
static const char *const FRONT_END[][2] = {{"rows_per_octave", "96"}, {"members", "15"}};

static const char *entry(const json_t *metadata, const char *key)
{
    const char *value = json_string_value(json_object_get(metadata, key));
    return value ? value : "";
}

static phast_status refuse(phast_ctx *ctx, const json_t *metadata, const char *key,
                           const char *wanted)
{
    return PH_FAIL(ctx, PHAST_ERROR_FORMAT, "the model's \"%s\" is \"%s\", and must be %s", key,
                   entry(metadata, key), wanted);
}

static phast_status check_format(phast_ctx *ctx, const json_t *metadata)
{
    if (strcmp(entry(metadata, "format"), "phast") != 0)
        return PH_FAIL(ctx, PHAST_ERROR_FORMAT,
                       "this is not a phast model: its metadata lacks \"format\": \"phast\"");
    for (size_t i = 0; i < sizeof VERSIONS / sizeof *VERSIONS; i++) {
        char *end;
        const long version = strtol(entry(metadata, VERSIONS[i].key), &end, 10);
        if (*end || version < 1)
            return refuse(ctx, metadata, VERSIONS[i].key, "a whole number from 1");
        if (version > VERSIONS[i].version)
            return PH_FAIL(ctx, PHAST_ERROR_FORMAT,
                           "the model is newer than this library: its \"%s\" is %ld, and we read "
                           "up to %ld; upgrade libphast",
                           VERSIONS[i].key, version, VERSIONS[i].version);
    }
    for (size_t i = 0; i < sizeof FRONT_END / sizeof *FRONT_END; i++)
        if (strcmp(entry(metadata, FRONT_END[i][0]), FRONT_END[i][1]) != 0)
            return refuse(ctx, metadata, FRONT_END[i][0], FRONT_END[i][1]);
    return PHAST_OK;
}

static phast_status read_channels(phast_ctx *ctx, const json_t *metadata, int channels[PH_LEVELS])
{
    const char *at = entry(metadata, "channels");
    for (int level = 0; level < PH_LEVELS; level++) {
        char *end;
        const long count = strtol(at, &end, 10);
        if (*end != (level + 1 < PH_LEVELS ? ',' : '\0') || count < 1 ||
            count > PH_MAX_LEVEL_CHANNELS || count % CHANNEL_MULTIPLE)
            return PH_FAIL(ctx, PHAST_ERROR_FORMAT,
                           "the model's \"channels\" is \"%s\", and must be %d multiples of %d up "
                           "to %d, with commas between them",
                           entry(metadata, "channels"), PH_LEVELS, CHANNEL_MULTIPLE,
                           PH_MAX_LEVEL_CHANNELS);
        channels[level] = (int)count;
        at = end + 1;
    }
    return PHAST_OK;
}

/* NaN unless the entry is a finite number above 0. */
static double positive(const json_t *metadata, const char *key)
{
    char *end;
    const double value = strtod(entry(metadata, key), &end);
    return !*end && value > 0 && isfinite(value) ? value : NAN;
}

static phast_status keep_text(phast_ctx *ctx, const json_t *metadata, phast_model *model)
{
    json_t *object = (json_t *)metadata; /* jansson iterates over mutable objects only */
    for (void *at = json_object_iter(object); at; at = json_object_iter_next(object, at))
        if (!json_is_string(json_object_iter_value(at)))
            return PH_FAIL(ctx, PHAST_ERROR_FORMAT, "the model's \"%s\" must be a string",
                           json_object_iter_key(at));
    const size_t size = json_dumpb(metadata, NULL, 0, 0);
    model->metadata = ph_alloc(size + 1, 1);
    if (!size || !model->metadata || json_dumpb(metadata, model->metadata, size, 0) != size)
        return PH_NO_MEMORY(ctx);
    return PHAST_OK;
}

phast_status ph_metadata_read(phast_ctx *ctx, const json_t *metadata, phast_model *model)
{
    phast_status status = json_is_object(metadata) ? keep_text(ctx, metadata, model) : PHAST_OK;
    if (!status)
        status = check_format(ctx, metadata);
    if (status)
        return status;
    if (!ph_model_kind_named(entry(metadata, "kind"), &model->kind))
        return refuse(ctx, metadata, "kind", "tonal, harmonic or rhythm");
    model->min_cycles = positive(metadata, "min_cycles");
    model->max_cycles = positive(metadata, "max_cycles");
    if (isnan(model->min_cycles))
        return refuse(ctx, metadata, "min_cycles", "a number above 0");
    if (!(model->max_cycles > model->min_cycles))
        return refuse(ctx, metadata, "max_cycles", "a number above \"min_cycles\"");
    model->architecture.stacks = model->kind != PH_MODEL_TONAL;
    return read_channels(ctx, metadata, model->architecture.channels);
}
