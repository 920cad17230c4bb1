/* Tracks to and from text and files. */
#include <string.h>

#include "api/call.h"
#include "base/files.h"
#include "base/memory.h"
#include "tracks/io/formats.h"

phast_status phast_tracks_to_json(phast_ctx *ctx, const phast_tracks *tracks, char **json)
{
    return phast_tracks_to_json_with(ctx, tracks, NULL, json);
}

phast_status phast_tracks_to_json_with(phast_ctx *ctx, const phast_tracks *tracks,
                                       const char *const *warnings, char **json)
{
    PH_RETURN_NEW(ctx, json,
                  PH_WITH(ctx, tracks, ph_tracks_write_json(ctx, tracks, warnings, json)));
}

void phast_text_free(char *text)
{
    ph_free(text);
}

phast_status phast_tracks_parse(phast_ctx *ctx, const char *text, size_t size,
                                phast_tracks **tracks)
{
    PH_RETURN_NEW(ctx, tracks, PH_WITH(ctx, text, ph_tracks_parse(ctx, text, size, tracks)));
}

static phast_status save(phast_ctx *ctx, const phast_tracks *tracks, const char *path)
{
    char *json = NULL;
    phast_status status = PH_WITH(ctx, tracks, ph_tracks_write_json(ctx, tracks, NULL, &json));
    if (!status)
        status = ph_write_file(ctx, path, json, strlen(json));
    ph_free(json);
    return status;
}

phast_status phast_tracks_save(phast_ctx *ctx, const phast_tracks *tracks, const char *path)
{
    return PH_CALL(ctx, PH_WITH(ctx, path, save(ctx, tracks, path)));
}

/* Into tracks, or else a melody. */
static phast_status load(phast_ctx *ctx, const char *path, phast_tracks **tracks,
                         phast_table **melody)
{
    ph_bytes input;
    phast_status status = ph_read_file(ctx, path, PH_MAX_TRACKS_BYTES, &input);
    if (!status)
        status = tracks ? ph_tracks_parse(ctx, (const char *)input.bytes, input.size, tracks)
                        : ph_melody_parse(ctx, (const char *)input.bytes, input.size, melody);
    ph_free(input.bytes);
    return status == PHAST_ERROR_FORMAT ? PH_FAIL(ctx, status, "%s: %s", path, ctx->message)
                                        : status;
}

phast_status phast_tracks_load(phast_ctx *ctx, const char *path, phast_tracks **tracks)
{
    PH_RETURN_NEW(ctx, tracks, PH_WITH(ctx, path, load(ctx, path, tracks, NULL)));
}

phast_status phast_melody_parse(phast_ctx *ctx, const char *text, size_t size, phast_table **melody)
{
    PH_RETURN_NEW(ctx, melody, PH_WITH(ctx, text, ph_melody_parse(ctx, text, size, melody)));
}

phast_status phast_melody_load(phast_ctx *ctx, const char *path, phast_table **melody)
{
    PH_RETURN_NEW(ctx, melody, PH_WITH(ctx, path, load(ctx, path, NULL, melody)));
}
