/* Follows the pitch of raw mono float32 samples as they arrive:
 *
 *     sox voice.wav -t f32 -c 1 -r 16000 - | stream_pitch 16000
 */
#include <err.h>
#include <stdio.h>
#include <stdlib.h>

#include <phast/phast.h>

enum { BLOCK = 256 };

static void check(const phast_ctx *ctx, phast_status status)
{
    const char *message = ctx ? phast_ctx_message(ctx) : "";
    if (status != PHAST_OK)
        errx(EXIT_FAILURE, "%s", *message ? message : phast_status_text(status));
}

/* Prints every frame that is ready. */
static void drain(phast_ctx *ctx, phast_stream *stream, int64_t *next)
{
    for (int64_t count = 1; count > 0;) {
        float frame[3]; /* frequency_hz, confidence, guess_hz */
        check(ctx, phast_stream_pull(ctx, stream, frame, 1, &count));
        if (count > 0)
            printf("%.4f,%.2f,%.2f\n",
                   phast_grid_time(phast_stream_grid(stream), (double)(*next)++), frame[0],
                   frame[1]);
    }
    (void)fflush(stdout);
}

int main(int argc, char **argv)
{
    if (argc != 2)
        errx(EXIT_FAILURE, "usage: stream_pitch RATE < SAMPLES");
    phast_ctx *ctx = NULL;
    phast_opts *opts = NULL;
    phast_stream *stream = NULL;
    check(NULL, phast_ctx_create(&ctx));
    check(ctx, phast_opts_create(ctx, &opts));
    check(ctx, phast_opts_set(ctx, opts, "low_latency", "true"));
    check(ctx,
          phast_stream_open(ctx, PHAST_STREAM_PITCH, 1, strtod(argv[1], NULL), -1, opts, &stream));
    phast_opts_free(opts);

    printf("time_s,frequency_hz,confidence\n");
    float block[BLOCK];
    int64_t next = 0;
    for (int64_t length; (length = (int64_t)fread(block, sizeof *block, BLOCK, stdin)) > 0;) {
        /* A push takes what fits, and a pull makes room. */
        for (int64_t at = 0, taken = 0; at < length; at += taken) {
            check(NULL, phast_stream_push(stream, block + at, length - at, &taken));
            drain(ctx, stream, &next);
        }
    }
    check(NULL, phast_stream_flush(stream));
    drain(ctx, stream, &next);

    phast_stream_free(stream);
    phast_ctx_free(ctx);
    return EXIT_SUCCESS;
}
