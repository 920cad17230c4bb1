/* Each input is a file of tracks, and of a melody.
 * Whatever loads is then put to every use that needs no waveform. */
/* sources: lib/os/[a-z]*.c lib/base/[a-z]*.c lib/api/tracks*.c */
/* sources: lib/tracks/set/[a-z]*.c lib/tracks/io/[a-z]*.c */
/* sources: lib/api/context.c lib/csv/[a-z]*.c lib/signal/samples.c lib/signal/narrow.c */
/* sources: lib/playback/oscillator.c lib/playback/warp.c lib/playback/tuning.c lib/fft/[a-z]*.c */
/* sources: lib/spline/[a-z]*.c lib/image/grid.c lib/image/image.c lib/image/raster.c */
/* sources: lib/image/usual_row.c lib/api/table.c lib/api/image.c */
/* packages: jansson fftw3f */
/* libraries: -lcsv -lfftw3f_threads */
#include <string.h>

#include "base/table.h"
#include "image/image.h"
#include "playback/oscillator.h"
#include "playback/tuning.h"
#include "require.h"
#include "signal/samples.h"

enum { ROWS = 16, FRAMES = 12, SAMPLES = 64 };

static void check_round_trip(phast_ctx *ctx, const phast_tracks *tracks)
{
    char *json;
    char *again;
    phast_tracks *copy;
    require(!phast_tracks_to_json(ctx, tracks, &json));
    require(!phast_tracks_parse(ctx, json, strlen(json), &copy));
    require(!phast_tracks_to_json(ctx, copy, &again));
    require(!strcmp(json, again));
    phast_text_free(json);
    phast_text_free(again);
    phast_tracks_free(copy);
}

static void derive_sets(phast_ctx *ctx, const phast_tracks *tracks)
{
    const int32_t id = phast_tracks_id(tracks, 0);
    phast_tracks *made;
    require(!phast_tracks_select(ctx, tracks, &id, 1, &made) && phast_tracks_count(made) > 0);
    phast_tracks_free(made);
    require(!phast_tracks_filter(ctx, tracks, 0.01, 20, &made));
    phast_tracks_free(made);
    const phast_status status = phast_tracks_transform(ctx, tracks, 7, 1.5, 0.25, &made);
    succeeded(ctx, status, made);
    phast_tracks_free(made);
}

static void derive_numbers(phast_ctx *ctx, const phast_tracks *tracks)
{
    double start = INFINITY;
    double end = -INFINITY;
    for (int32_t i = 0; i < phast_tracks_count(tracks); i++) {
        start = fmin(start, phast_tracks_start(tracks, i));
        end = fmax(end, phast_tracks_end(tracks, i));
    }
    phast_table *table;
    require(!phast_tracks_summarize(ctx, tracks, &table));
    ph_table_free(table);
    require(!phast_tracks_summarize_sounds(ctx, tracks, 1, &table));
    ph_table_free(table);
    phast_status status = phast_tracks_sample(ctx, tracks, (end - start) / FRAMES, &table);
    succeeded(ctx, status, table);
    ph_table_free(table);

    const phast_grid grid = {tracks->unit, PHAST_SCALE_LOG, ROWS,  20,
                             0.5,          FRAMES,          start, (end - start) / FRAMES};
    const bool own = tracks->has_grid && tracks->grid.frames < 10000 / tracks->grid.rows;
    phast_tfr *image;
    status = phast_tracks_render(ctx, tracks, own ? NULL : &grid, &image);
    if (succeeded(ctx, status, image))
        require(ph_finite_length(image->values, image->grid.frames, image->grid.rows) ==
                image->grid.frames);
    ph_image_free(image);

    float sound[SAMPLES] = {0};
    (void)ph_add_tracks(ctx, tracks, NULL, NULL,
                        &(ph_sound){start, 1000, SAMPLES, sound, false, 0});
}

static void read_melody(phast_ctx *ctx, const char *text, size_t size)
{
    phast_table *melody;
    const phast_status status = phast_melody_parse(ctx, text, size, &melody);
    if (!succeeded(ctx, status, melody))
        return;
    double **columns = melody->columns;
    const ph_tune tune = {melody->length, columns[0], melody->column_count == 3 ? columns[1] : NULL,
                          columns[melody->column_count - 1]};
    for (int64_t line = 0; line < tune.count; line++)
        require(!ph_tune_fault(&tune, line));
    ph_table_free(melody);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    phast_ctx *ctx;
    phast_tracks *tracks;
    require(!phast_ctx_create(&ctx));
    const phast_status status = phast_tracks_parse(ctx, (const char *)data, size, &tracks);
    if (!succeeded(ctx, status, tracks)) {
        require(status == PHAST_ERROR_FORMAT && !strncmp(phast_ctx_message(ctx), "line ", 5));
    } else {
        check_round_trip(ctx, tracks);
        if (phast_tracks_count(tracks)) {
            derive_sets(ctx, tracks);
            derive_numbers(ctx, tracks);
        }
    }
    read_melody(ctx, (const char *)data, size);
    phast_tracks_free(tracks);
    phast_ctx_free(ctx);
    return 0;
}
