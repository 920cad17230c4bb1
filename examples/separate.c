/* Parts the voice whose pitch is nearest to a given one from the rest of a recording. */
#include <math.h>
#include <stdio.h>

#include <phast/phast.h>

#include "sound.h"

static void check(const phast_ctx *ctx, phast_status status)
{
    if (status != PHAST_OK)
        errx(EXIT_FAILURE, "%s", ctx ? phast_ctx_message(ctx) : phast_status_text(status));
}

/* Fills `ids` with the fundamentals within a semitone of `pitch_hz`, and returns their count. */
static int32_t voices_near(const phast_table *summary, double pitch_hz, int32_t *ids)
{
    const double *id = phast_table_column(summary, "track");
    const double *parent = phast_table_column(summary, "parent");
    const double *mean = phast_table_column(summary, "mean");
    int32_t count = 0;
    for (int64_t i = 0; i < phast_table_length(summary); i++) {
        if (parent[i] == 0 && fabs(12 * log2(mean[i] / pitch_hz)) < 1)
            ids[count++] = (int32_t)id[i];
    }
    return count;
}

int main(int argc, char **argv)
{
    if (argc != 5)
        errx(EXIT_FAILURE, "usage: separate SOUND PITCH_HZ VOICE.wav REST.wav");
    const sound in = read_sound(argv[1]);

    phast_ctx *ctx = NULL;
    phast_opts *opts = NULL;
    phast_tracks *tracks = NULL;
    phast_table *summary = NULL;
    check(NULL, phast_ctx_create(&ctx));
    check(ctx, phast_opts_create(ctx, &opts));
    check(ctx, phast_opts_set(ctx, opts, "harmonic", "true"));
    check(ctx, phast_opts_set(ctx, opts, "partials", "true"));
    check(ctx, phast_tracks_find(ctx, in.samples, in.length, in.channels, in.rate, opts, &tracks));
    check(ctx, phast_tracks_summarize(ctx, tracks, &summary));

    int32_t *ids = calloc(phast_tracks_count(tracks) + 1, sizeof *ids);
    float *voice = calloc(in.length, in.channels * sizeof *voice);
    float *rest = calloc(in.length, in.channels * sizeof *rest);
    if (!ids || !voice || !rest)
        errx(EXIT_FAILURE, "out of memory");
    const int32_t count = voices_near(summary, strtod(argv[2], NULL), ids);
    if (count == 0)
        errx(EXIT_FAILURE, "no voice is within a semitone of %s Hz", argv[2]);

    /* A fundamental's id stands for its partials too. */
    check(ctx, phast_resynthesize(ctx, tracks, ids, count, in.samples, in.length, in.channels,
                                  in.rate, opts, voice, rest));
    write_sound(argv[3], voice, &in);
    write_sound(argv[4], rest, &in);

    free(rest);
    free(voice);
    free(ids);
    phast_table_free(summary);
    phast_tracks_free(tracks);
    phast_opts_free(opts);
    phast_ctx_free(ctx);
    free(in.samples);
    return EXIT_SUCCESS;
}
