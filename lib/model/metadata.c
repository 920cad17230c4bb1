#include "model/metadata.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <jansson.h>

#include "base/context.h"
#include "model/beat_layers.h"
#include "model/unet_layers.h"

enum { CHANNEL_MULTIPLE = 16 };
enum { HARMONIC_OUTPUTS = 3 }; /* from format 2: the mask, a voice's line and the starts of notes */

/* The newest of each that this library knows. */
static const struct {
    const char *key;
    long version;
} VERSIONS[] = {{"format_version", 2}, {"features", 2}};

/* The front end is not configurable, so a model must have been trained on ours. */
static const char *const FRONT_END[][2] = {{"rows_per_octave", "96"}, {"members", "15"}};

static const char *const KIND_NAMES[] = {[PH_MODEL_TONAL] = "tonal",
                                         [PH_MODEL_HARMONIC] = "harmonic",
                                         [PH_MODEL_RHYTHM] = "rhythm",
                                         [PH_MODEL_BEAT] = "beat"};

const char *ph_model_kind_name(ph_model_kind kind)
{
    return KIND_NAMES[kind];
}

bool ph_model_kind_named(const char *name, ph_model_kind *kind)
{
    for (size_t i = 0; i < sizeof KIND_NAMES / sizeof *KIND_NAMES; i++)
        if (!strcmp(name, KIND_NAMES[i])) {
            *kind = (ph_model_kind)i;
            return true;
        }
    return false;
}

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
    return PHAST_OK;
}

static phast_status read_channels(phast_ctx *ctx, const json_t *metadata, ph_unet_shape *shape)
{
    const int most = shape->generation > 1 ? PH_MAX_LEVELS : PH_MIN_LEVELS;
    const char *at = entry(metadata, "channels");
    for (char *end; shape->levels < most; at = end + 1) {
        const long count = strtol(at, &end, 10);
        if (count < 1 || count > PH_MAX_LEVEL_CHANNELS || count % CHANNEL_MULTIPLE)
            break;
        shape->channels[shape->levels++] = (int)count;
        if (!*end && shape->levels >= PH_MIN_LEVELS)
            return PHAST_OK;
        if (*end != ',')
            break;
    }
    return PH_FAIL(ctx, PHAST_ERROR_FORMAT,
                   "the model's \"channels\" is \"%s\", and must be %s multiples of %d up to %d, "
                   "with commas between them",
                   entry(metadata, "channels"), most > PH_MIN_LEVELS ? "3 or 4" : "3",
                   CHANNEL_MULTIPLE, PH_MAX_LEVEL_CHANNELS);
}

/* NaN unless the entry is a finite number above 0. */
static double positive(const json_t *metadata, const char *key)
{
    char *end;
    const double value = strtod(entry(metadata, key), &end);
    return !*end && value > 0 && isfinite(value) ? value : NAN;
}

static phast_status read_unet(phast_ctx *ctx, const json_t *json, ph_metadata *metadata,
                              ph_layers *layers)
{
    for (size_t i = 0; i < sizeof FRONT_END / sizeof *FRONT_END; i++)
        if (strcmp(entry(json, FRONT_END[i][0]), FRONT_END[i][1]) != 0)
            return refuse(ctx, json, FRONT_END[i][0], FRONT_END[i][1]);
    metadata->min_cycles = positive(json, "min_cycles");
    metadata->max_cycles = positive(json, "max_cycles");
    if (isnan(metadata->min_cycles))
        return refuse(ctx, json, "min_cycles", "a number above 0");
    if (!(metadata->max_cycles > metadata->min_cycles))
        return refuse(ctx, json, "max_cycles", "a number above \"min_cycles\"");
    const int generation = (int)positive(json, "format_version");
    if (metadata->features != generation)
        return refuse(ctx, json, "features", "the same as its \"format_version\"");
    ph_unet_shape shape = {
        .generation = generation,
        .inputs = generation > 1 ? PH_FEATURES_2_INPUTS : PH_FEATURES_1_INPUTS,
        .outputs = generation > 1 && metadata->kind == PH_MODEL_HARMONIC ? HARMONIC_OUTPUTS : 1,
        .stacks = metadata->kind != PH_MODEL_TONAL};
    if (generation > 1) {
        const char *memory = entry(json, "memory");
        shape.memory = memory[0] - '0';
        if (shape.memory < 0 || shape.memory > PH_MAX_MEMORY || memory[1])
            return refuse(ctx, json, "memory", "a whole number from 0 to 4");
    }
    const phast_status status = read_channels(ctx, json, &shape);
    if (!status)
        ph_unet_layers(&shape, layers);
    return status;
}

static phast_status read_beat(phast_ctx *ctx, const json_t *json, const ph_metadata *metadata,
                              ph_layers *layers)
{
    if (metadata->features != 1)
        return refuse(ctx, json, "features", "1 in a beat model");
    ph_unet_shape widths = {.generation = 1}; /* three, as in that generation */
    const phast_status status = read_channels(ctx, json, &widths);
    if (!status)
        ph_beat_layers(widths.channels, layers);
    return status;
}

phast_status ph_metadata_read(phast_ctx *ctx, const json_t *json, ph_metadata *metadata,
                              ph_layers *layers)
{
    const phast_status status = check_format(ctx, json);
    if (status)
        return status;
    *metadata = (ph_metadata){.features = (int)positive(json, "features")};
    if (!ph_model_kind_named(entry(json, "kind"), &metadata->kind))
        return refuse(ctx, json, "kind", "tonal, harmonic, rhythm or beat");
    return metadata->kind == PH_MODEL_BEAT ? read_beat(ctx, json, metadata, layers)
                                           : read_unet(ctx, json, metadata, layers);
}
