/* Follows the tempo and the metre of a sound file, a line a second. */
#include <math.h>
#include <stdio.h>

#include <phast/phast.h>

#include "sound.h"

int main(int argc, char **argv)
{
    if (argc != 2)
        errx(EXIT_FAILURE, "usage: tempo SOUND");
    const sound in = read_sound(argv[1]);

    phast_ctx *ctx = NULL;
    phast_opts *opts = NULL;
    phast_table *rhythm = NULL;
    if (phast_ctx_create(&ctx) || phast_opts_create(ctx, &opts) ||
        phast_opts_set_number(ctx, opts, "hop", 1) ||
        phast_rhythm(ctx, in.samples, in.length, in.channels, in.rate, opts, &rhythm))
        errx(EXIT_FAILURE, "%s", ctx ? phast_ctx_message(ctx) : "out of memory");

    const phast_info *info = phast_table_info(rhythm);
    for (int32_t i = 0; i < phast_info_warning_count(info); i++)
        warnx("%s", phast_info_warning(info, i));

    const double *time = phast_table_column(rhythm, "time_s");
    const double *tempo = phast_table_column(rhythm, "beat_bpm");
    const double *metre = phast_table_column(rhythm, "beats_per_bar");
    for (int64_t i = 0; i < phast_table_length(rhythm); i++) {
        if (isnan(tempo[i]))
            printf("%5.0f s  no pulse\n", time[i]);
        else
            printf("%5.0f s  %5.1f BPM  %g beats a bar\n", time[i], tempo[i], metre[i]);
    }

    phast_table_free(rhythm);
    phast_opts_free(opts);
    phast_ctx_free(ctx);
    free(in.samples);
    return EXIT_SUCCESS;
}
