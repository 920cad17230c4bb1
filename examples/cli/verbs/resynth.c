/* resynth: sound from tracks. */
#include <math.h>
#include <stdlib.h>

#include "output/sound.h"
#include "verbs/verbs.h"

static bool play(Job *job, const phast_tracks *tracks, int64_t length, float *samples)
{
    const Request *request = job->request;
    const int32_t flags = (request->with_residual ? PHAST_PLAY_WITH_RESIDUAL : 0) |
                          (request->residual ? PHAST_PLAY_RESIDUAL_ONLY : 0) |
                          (request->keep_formants ? PHAST_PLAY_KEEP_FORMANTS : 0) |
                          (request->tracks && !request->refit ? PHAST_PLAY_AS_WRITTEN : 0);
    int32_t count = 0;
    int32_t *ids = request->keep ? parse_track_list(request->keep, &count) : NULL;
    const bool ok =
        job_load(job) &&
        job_ok(job, phast_signal_play(job->ctx, tracks, ids, count, job->signal, request->transpose,
                                      request->stretch, flags, job->opts, length, samples));
    free(ids);
    return ok;
}

bool run_resynth(Job *job)
{
    const Request *request = job->request;
    const Reader *input = &job->source.reader;
    const double length = fmax(round((double)input->length * request->stretch), 1);
    const double megabytes = length * reader_width(input) * sizeof(float) / 1e6;
    const bool has_residual = request->residual || request->with_residual;
    Sound sound = {.offsets = has_residual ? job->source.offsets : NULL,
                   .length = (int64_t)length,
                   .channels = reader_width(input),
                   .is_complex = input->is_complex,
                   .rate = input->rate,
                   .origin = phast_opts_get_number(job->opts, "time_origin"),
                   .encoding = input->encoding};
    for (int i = 0; i < job->output_count; i++)
        if (!check_sound(&job->outputs[i], &sound))
            return false;
    if (megabytes > phast_opts_get_number(job->opts, "memory_limit"))
        return FAIL("the sound would take %.0f MB; raise --memory-limit", ceil(megabytes));
    float *samples = allocate((size_t)length, (size_t)sound.channels * sizeof *samples);
    sound.samples = samples;
    phast_tracks *tracks = NULL;
    bool ok = obtain_tracks(job, &tracks) && play(job, tracks, sound.length, samples);
    report_progress_end();
    for (int i = 0; ok && i < job->output_count; i++)
        ok = write_sound(&job->outputs[i], &sound);
    phast_tracks_free(tracks);
    free(samples);
    return ok;
}
