/* Runs weights from a store of one's own: here a gzipped safetensors file. For a store that keeps
 * each tensor apart, phast_model_from_tensors works in the same way. */
#include <limits.h>
#include <stdio.h>

#include <phast/phast.h>
#include <zlib.h>

#include "sound.h"

static int64_t read_gzip(void *file, void *buffer, size_t size)
{
    return gzread(file, buffer, size < INT_MAX ? (unsigned)size : INT_MAX);
}

int main(int argc, char **argv)
{
    if (argc != 3)
        errx(EXIT_FAILURE, "usage: own_loader MODEL.safetensors.gz SOUND");
    const sound in = read_sound(argv[2]);
    gzFile file = gzopen(argv[1], "rb");
    if (!file)
        err(EXIT_FAILURE, "%s", argv[1]);

    phast_ctx *ctx = NULL;
    phast_model *model = NULL;
    phast_opts *opts = NULL;
    phast_tfr *tfr = NULL;
    if (phast_ctx_create(&ctx) || phast_model_from_reader(ctx, read_gzip, file, &model) ||
        phast_opts_create(ctx, &opts) || phast_opts_set_model(ctx, opts, model) ||
        phast_itfr(ctx, in.samples, in.length, in.channels, in.rate, opts, &tfr))
        errx(EXIT_FAILURE, "%s", ctx ? phast_ctx_message(ctx) : "out of memory");
    printf("drawn by the %s model %s\n", phast_model_kind(model),
           phast_info_model_hash(phast_tfr_info(tfr)));

    phast_tfr_free(tfr);
    phast_opts_free(opts);
    phast_model_free(model);
    phast_ctx_free(ctx);
    gzclose(file);
    free(in.samples);
    return EXIT_SUCCESS;
}
