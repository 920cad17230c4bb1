/* Tracks to and from text and files. */
#include <string.h>

#include "base/context.h"
#include "base/files.h"
#include "base/memory.h"
#include "tracks/io/formats.h"

static phast_status to_json(phast_ctx *ctx, const phast_tracks *tracks, const char *const *warnings,
                            char **json)
{
    if (!tracks || !json)
        return PH_NULL_ARGUMENT(ctx, !tracks ? "tracks" : "json");
    const phast_status status = ph_tracks_write_json(ctx, tracks, warnings, json);
    if (status) {
        ph_free(*json);
        *json = NULL;
    }
    return status;
}

phast_status phast_tracks_to_json(phast_ctx *ctx, const phast_tracks *tracks, char **json)
{
    return phast_tracks_to_json_with(ctx, tracks, NULL, json);
}

phast_status phast_tracks_to_json_with(phast_ctx *ctx, const phast_tracks *tracks,
                                       const char *const *warnings, char **json)
{
    if (json)
        *json = NULL;
    if (!ctx)
        return PHAST_ERROR_ARGUMENT;
    ph_begin(ctx);
    return ph_end(ctx, to_json(ctx, tracks, warnings, json));
}

void phast_text_free(char *text)
{
    ph_free(text);
}

/* Into tracks, or else a melody: `name` says which. */
typedef struct {
    const char *name;
    phast_tracks **tracks;
    phast_table **melody;
} target;

static phast_status parse(phast_ctx *ctx, const char *text, size_t size, target to)
{
    if (!text || !(to.tracks || to.melody))
        return PH_NULL_ARGUMENT(ctx, !text ? "text" : to.name);
    if (to.melody)
        return ph_melody_parse(ctx, text, size, to.melody);
    const phast_status status = ph_tracks_parse(ctx, text, size, to.tracks);
    if (status) {
        ph_tracks_free(*to.tracks);
        *to.tracks = NULL;
    }
    return status;
}

phast_status phast_tracks_parse(phast_ctx *ctx, const char *text, size_t size,
                                phast_tracks **tracks)
{
    if (tracks)
        *tracks = NULL;
    if (!ctx)
        return PHAST_ERROR_ARGUMENT;
    ph_begin(ctx);
    return ph_end(ctx, parse(ctx, text, size, (target){"tracks", tracks, NULL}));
}

static phast_status save(phast_ctx *ctx, const phast_tracks *tracks, const char *path)
{
    if (!path)
        return PH_NULL_ARGUMENT(ctx, "path");
    char *json = NULL;
    phast_status status = to_json(ctx, tracks, NULL, &json);
    if (!status)
        status = ph_write_file(ctx, path, json, strlen(json));
    ph_free(json);
    return status;
}

phast_status phast_tracks_save(phast_ctx *ctx, const phast_tracks *tracks, const char *path)
{
    if (!ctx)
        return PHAST_ERROR_ARGUMENT;
    ph_begin(ctx);
    return ph_end(ctx, save(ctx, tracks, path));
}

static phast_status load(phast_ctx *ctx, const char *path, target to)
{
    if (!path || !(to.tracks || to.melody))
        return PH_NULL_ARGUMENT(ctx, !path ? "path" : to.name);
    ph_bytes input;
    phast_status status = ph_read_file(ctx, path, PH_MAX_TRACKS_BYTES, &input);
    if (!status)
        status = parse(ctx, (const char *)input.bytes, input.size, to);
    ph_free(input.bytes);
    return status == PHAST_ERROR_FORMAT ? PH_FAIL(ctx, status, "%s: %s", path, ctx->message)
                                        : status;
}

phast_status phast_tracks_load(phast_ctx *ctx, const char *path, phast_tracks **tracks)
{
    if (tracks)
        *tracks = NULL;
    if (!ctx)
        return PHAST_ERROR_ARGUMENT;
    ph_begin(ctx);
    return ph_end(ctx, load(ctx, path, (target){"tracks", tracks, NULL}));
}

phast_status phast_melody_parse(phast_ctx *ctx, const char *text, size_t size, phast_table **melody)
{
    if (melody)
        *melody = NULL;
    if (!ctx)
        return PHAST_ERROR_ARGUMENT;
    ph_begin(ctx);
    return ph_end(ctx, parse(ctx, text, size, (target){"melody", NULL, melody}));
}

phast_status phast_melody_load(phast_ctx *ctx, const char *path, phast_table **melody)
{
    if (melody)
        *melody = NULL;
    if (!ctx)
        return PHAST_ERROR_ARGUMENT;
    ph_begin(ctx);
    return ph_end(ctx, load(ctx, path, (target){"melody", NULL, melody}));
}
