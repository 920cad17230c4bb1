/* Raw float32 samples in, the raw values of their picture out: values RATE [NAME VALUE]... */
#include <stdio.h>
#include <stdlib.h>

#include <phast/phast.h>

int main(int argc, char **argv)
{
    static float samples[1 << 16];
    const size_t length = fread(samples, sizeof *samples, sizeof samples / sizeof *samples, stdin);
    phast_ctx *ctx = NULL;
    phast_opts *opts = NULL;
    phast_tfr *tfr = NULL;
    int failed = argc < 2 || phast_ctx_create(&ctx) || phast_opts_create(ctx, &opts);
    for (int i = 2; !failed && i + 1 < argc; i += 2)
        failed = phast_opts_set(ctx, opts, argv[i], argv[i + 1]);
    if (!failed)
        failed = phast_itfr(ctx, samples, (int64_t)length, 1, strtod(argv[1], NULL), opts, &tfr);
    if (!failed) {
        const phast_grid *grid = phast_tfr_grid(tfr);
        const size_t count = (size_t)(phast_grid_frames(grid) * phast_grid_rows(grid));
        failed = fwrite(phast_tfr_values(tfr), sizeof(float), count, stdout) != count;
    } else if (ctx) {
        (void)fprintf(stderr, "%s\n", phast_ctx_message(ctx));
    }
    phast_tfr_free(tfr);
    phast_opts_free(opts);
    phast_ctx_free(ctx);
    return failed ? EXIT_FAILURE : EXIT_SUCCESS;
}
