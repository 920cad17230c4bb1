/* demo: a signal with what a spectrogram blurs, for a user who has no file at hand. */
#include <math.h>
#include <sndfile.h>
#include <stdlib.h>

#include "output/sound.h"
#include "verbs/verbs.h"

enum { RATE = 16000, LENGTH = 4 * RATE, PARTIALS = 4 };
static const double FADE = 0.08; /* seconds */
static const double LOWEST_SHOWN = 80, HIGHEST_SHOWN = 5120;

/* Each takes seconds, and gives hertz. */
static double voice(double time)
{
    const double step = 1 + 0.25 / (1 + exp(-(time - 2) / 0.04));
    const double depth = 0.03 * fmin(fmax(time - 0.5, 0), 1);
    return 130 * step * (1 + depth * sin(2 * M_PI * 5 * time));
}

static double rising(double time)
{
    return 700 * exp2(0.65 * time);
}

static double falling(double time)
{
    return 4200 * exp2(-0.6 * time);
}

static double warble(double time)
{
    return 1800 * exp2(0.75 * sin(2 * M_PI * (0.35 + 0.12 * time) * time));
}

static void add_tone(double *samples, double (*frequency)(double), double multiple,
                     double amplitude, double start, double end)
{
    double phase = 0;
    for (int i = (int)(start * RATE); i < end * RATE; i++) {
        const double time = (double)i / RATE;
        const double fade = sin(M_PI / 2 * fmin(fmin(time - start, end - time) / FADE, 1));
        phase += 2 * M_PI * multiple * frequency(time) / RATE;
        samples[i] += amplitude * fade * fade * sin(phase);
    }
}

static double *generate(void)
{
    double *samples = allocate(LENGTH, sizeof *samples);
    for (int partial = 1; partial <= PARTIALS; partial++)
        add_tone(samples, voice, partial, 0.25 / partial, 0.1, 3.9);
    add_tone(samples, rising, 1, 0.1, 0.2, 3.8);
    add_tone(samples, falling, 1, 0.1, 0.2, 3.8);
    add_tone(samples, warble, 1, 0.1, 0.1, 3.9);
    return samples;
}

static bool set_unless_given(Job *job, const char *option, double value)
{
    return !isnan(phast_opts_get_number(job->opts, option)) || job_set(job, option, value);
}

bool run_demo(Job *job)
{
    source_over_memory(&job->source, generate(), LENGTH, RATE);
    bool ok = job_load(job);
    const Sound sound = {.samples = job->held.samples,
                         .length = LENGTH,
                         .channels = 1,
                         .rate = RATE,
                         .encoding = SF_FORMAT_PCM_24};
    for (int i = 0; ok && i < job->output_count; i++)
        if (output_is(&job->outputs[i], SOUND_FORMATS))
            ok = write_sound(&job->outputs[i], &sound);
    if (!ok || !job_writes(job, PICTURE_FORMATS " npy npz csv"))
        return ok;
    if (!job->request->picture.title)
        job->picture.title = "A voice, two chirps and a warble";
    phast_tfr *image = NULL;
    ok = set_unless_given(job, "fmin", LOWEST_SHOWN) &&
         set_unless_given(job, "fmax", HIGHEST_SHOWN) && load_underlay(job) &&
         job_ok(job, phast_signal_itfr(job->ctx, job->signal, job->opts, &image)) &&
         write_image(job, image);
    phast_tfr_free(image);
    return ok;
}
