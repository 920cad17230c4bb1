/* resynth: sound from tracks. */
#include <math.h>
#include <stdlib.h>

#include "output/sound.h"
#include "verbs/verbs.h"

/* Every channel as it was, or what the tracks leave of it. */
static bool rebuild(Job *job, const phast_tracks *tracks, float *samples)
{
    const Request *request = job->request;
    int32_t count = 0;
    int32_t *ids = request->keep ? parse_track_list(request->keep, &count) : NULL;
    const bool ok = job_load(job) &&
                    job_ok(job, phast_resynthesize(job->ctx, tracks, ids, count, SIGNAL_OF(job),
                                                   job->opts, request->residual ? NULL : samples,
                                                   request->residual ? samples : NULL));
    free(ids);
    return ok;
}

/* Edits `*tracks`, and plays them into the channels from `first` up to `last`. */
static bool play(Job *job, phast_tracks **tracks, const Sound *sound, float *samples, int32_t first,
                 int32_t last)
{
    float *mono = allocate((size_t)sound->length, sizeof *mono);
    const bool ok = edit_tracks(job, tracks) &&
                    job_ok(job, phast_tracks_synthesize(job->ctx, *tracks, sound->origin,
                                                        sound->rate, sound->length, mono));
    for (int64_t i = 0; i < sound->length; i++)
        for (int32_t channel = first; channel <= last; channel++)
            samples[i * sound->channels + channel] = mono[i];
    free(mono);
    return ok;
}

/* Tracks are fitted to a channel before they are moved, while they still match it. */
static bool play_each_channel(Job *job, const phast_tracks *tracks, const Sound *sound,
                              float *samples)
{
    bool ok = job_load(job);
    for (int32_t channel = 0; ok && channel < sound->channels; channel++) {
        phast_tracks *own = NULL;
        ok = job_set(job, "channel", channel + 1) &&
             job_ok(job, phast_tracks_refine(job->ctx, tracks, SIGNAL_OF(job), job->opts, &own)) &&
             play(job, &own, sound, samples, channel, channel);
        phast_tracks_free(own);
    }
    return ok;
}

static bool make_sound(Job *job, phast_tracks **tracks, const Sound *sound, float *samples)
{
    const Request *request = job->request;
    const bool as_written = request->tracks && !request->refit && !request->residual;
    const bool moved = request->transpose != 0 || request->stretch != 1;
    if (as_written || (moved && sound->channels == 1))
        return play(job, tracks, sound, samples, 0, sound->channels - 1);
    return moved ? play_each_channel(job, *tracks, sound, samples) : rebuild(job, *tracks, samples);
}

bool run_resynth(Job *job)
{
    const Reader *input = &job->source.reader;
    const double length = fmax(round((double)input->length * job->request->stretch), 1);
    const double megabytes = length * input->channels * sizeof(float) / 1e6;
    if (megabytes > phast_opts_get_number(job->opts, "memory_limit"))
        return FAIL("the sound would take %.0f MB; raise --memory-limit", ceil(megabytes));
    float *samples = allocate((size_t)length, (size_t)input->channels * sizeof *samples);
    const Sound sound = {.samples = samples,
                         .offsets = job->request->residual ? job->source.offsets : NULL,
                         .length = (int64_t)length,
                         .channels = input->channels,
                         .rate = input->rate,
                         .origin = phast_opts_get_number(job->opts, "time_origin"),
                         .encoding = input->encoding};
    phast_tracks *tracks = NULL;
    bool ok = obtain_tracks(job, &tracks) && make_sound(job, &tracks, &sound, samples);
    report_progress_end();
    for (int i = 0; ok && i < job->output_count; i++)
        ok = write_sound(&job->outputs[i], &sound);
    phast_tracks_free(tracks);
    free(samples);
    return ok;
}
