#include "playback/playback.h"

#include <inttypes.h>
#include <string.h>

#include "base/context.h"
#include "base/memory.h"
#include "playback/attacks.h"
#include "playback/formants.h"
#include "playback/retune.h"
#include "playback/vocoder.h"
#include "tracks/search/refinement.h"
#include "tracks/set/edit.h"
#include "tracks/set/family.h"

/* Shares of the work, where there is such work. */
static const double attacks_share = 0.05, vocoder_share = 0.3, fitting_share = 0.8;

typedef struct {
    const ph_playback *job;
    bool *chosen;
    bool *others;   /* tracks that belong to the residual, but stretch better as tracks */
    bool stretches; /* the residual */
    ph_warp warp;
    ph_tuning tuning;
    ph_sound mono;   /* room for one channel of the input or of the output */
    float *residual; /* every channel's, or NULL if it is not wanted */
} player;

static phast_status check_finite(phast_ctx *ctx, const float *samples, int64_t length, int width)
{
    const int64_t finite = ph_finite_length(samples, length, width);
    if (finite < length)
        return PH_FAIL(ctx, PHAST_ERROR_INPUT,
                       "the tracks' sound overflows at sample %" PRId64 "; lower their amplitudes",
                       finite);
    return PHAST_OK;
}

/* Overwrites `sound` with up to two sets of tracks, of which only the first is transposed. */
static phast_status render(phast_ctx *ctx, const phast_tracks *tracks, const bool *chosen,
                           const bool *others, const ph_movement *movement, const ph_sound *sound)
{
    if (tracks->unit == PHAST_UNIT_RATIO)
        return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT, "these tracks are ratios, which have no sound");
    const int parts = sound->is_complex ? 2 : 1;
    memset(sound->samples, 0, (size_t)(sound->length * parts) * sizeof *sound->samples);
    phast_status status =
        PH_STAGE(ctx, 0, others ? 0.5 : 1,
                 chosen ? ph_add_tracks(ctx, tracks, chosen, movement, sound) : PHAST_OK);
    if (!status && others)
        status =
            PH_STAGE(ctx, 0.5, 1,
                     ph_add_tracks(ctx, tracks, others,
                                   movement ? &(ph_movement){1, movement->warp} : NULL, sound));
    return status ? status : check_finite(ctx, sound->samples, sound->length, parts);
}

phast_status ph_synthesize(phast_ctx *ctx, const phast_tracks *tracks, const ph_sound *sound)
{
    bool *heard;
    phast_status status = ph_mark_sounding(ctx, tracks, NULL, 0, &heard);
    if (!status)
        status = render(ctx, tracks, heard, NULL, NULL, sound);
    ph_free(heard);
    return status;
}

phast_status ph_shift_pitch(phast_ctx *ctx, const phast_tracks *tracks, double ratio,
                            phast_tracks **moved)
{
    bool *heard;
    *moved = NULL;
    phast_status status = ph_mark_sounding(ctx, tracks, NULL, 0, &heard);
    if (!status)
        status = ph_tracks_transform(ctx, tracks, ratio, 1, 0, moved);
    if (!status && ratio != 1)
        status = ph_keep_formants(ctx, tracks, heard, *moved, *moved);
    if (status) {
        ph_tracks_free(*moved);
        *moved = NULL;
    }
    ph_free(heard);
    return status;
}

/* One channel of `to` becomes that of `from`, or silence if it is NULL, plus `gain * mono`. */
static void mix_channel(const ph_signal *layout, int32_t channel, const float *from, float gain,
                        const ph_sound *mono, float *to)
{
    const int parts = ph_signal_parts(layout);
    for (int64_t i = 0; i < mono->length; i++)
        for (int part = 0; part < parts; part++) {
            const int64_t at = (i * layout->channels + channel) * parts + part;
            to[at] = (from ? from[at] : 0) + gain * mono->samples[i * parts + part];
        }
}

static phast_status weigh_for_formants(phast_ctx *ctx, const player *self, phast_tracks *tracks)
{
    phast_tracks *moved = NULL;
    phast_status status = ph_tracks_transform(ctx, tracks, self->job->ratio, 1, 0, &moved);
    if (!status)
        status = ph_keep_formants(ctx, tracks, self->chosen, moved, tracks);
    ph_tracks_free(moved);
    return status;
}

/* Only the difference that the melody makes is added, so the rest stays as it is to the bit. */
static phast_status retune_channel(phast_ctx *ctx, const player *self, const phast_tracks *tracks,
                                   int32_t channel)
{
    const ph_playback *job = self->job;
    const ph_sound *mono = &self->mono;
    phast_tracks *pieces[2] = {NULL, NULL};
    phast_status status =
        PH_STAGE(ctx, 0, 1.0 / 3, ph_retune_pieces(ctx, tracks, &self->tuning, pieces, pieces + 1));
    memset(mono->samples, 0, (size_t)mono->length * sizeof *mono->samples);
    for (int i = 0; !status && i < 2; i++) {
        for (int64_t sample = 0; sample < mono->length; sample++)
            mono->samples[sample] = -mono->samples[sample];
        status = PH_STAGE(ctx, (i + 1) / 3.0, (i + 2) / 3.0,
                          ph_add_tracks(ctx, pieces[i], NULL, NULL, mono));
    }
    if (!status)
        status = check_finite(ctx, mono->samples, mono->length, 1);
    if (!status)
        mix_channel(job->signal, channel, job->signal->samples, 1, mono, job->sound);
    ph_tracks_free(pieces[0]);
    ph_tracks_free(pieces[1]);
    return status;
}

/* `tracks` are this channel's own copy. */
static phast_status play_channel(phast_ctx *ctx, const player *self, phast_tracks *tracks,
                                 int32_t channel)
{
    const ph_playback *job = self->job;
    const ph_signal *signal = job->signal;
    const bool muted = job->flags & PHAST_PLAY_RESIDUAL_ONLY;
    const bool moved = job->ratio != 1 || job->stretch != 1;
    ph_sound mono = self->mono;
    phast_status status = PHAST_OK;
    if (self->residual || !moved)
        status =
            PH_STAGE(ctx, 0, 0.4, render(ctx, tracks, self->chosen, self->others, NULL, &mono));
    if (!status && self->residual)
        mix_channel(signal, channel, signal->samples, -1, &mono, self->residual);
    if (!status && job->flags & PHAST_PLAY_KEEP_FORMANTS && job->ratio != 1)
        status = PH_STAGE(ctx, 0.4, 0.6, weigh_for_formants(ctx, self, tracks));
    mono.length = job->length;
    if (!status && (moved || muted))
        status = PH_STAGE(ctx, 0.6, 1,
                          render(ctx, tracks, muted ? NULL : self->chosen, self->others,
                                 &(ph_movement){job->ratio, &self->warp}, &mono));
    const bool carries = self->residual && !job->residual && !self->stretches;
    if (!status && job->sound)
        mix_channel(signal, channel, carries ? self->residual : NULL, 1, &mono, job->sound);
    return status;
}

/* Every track is fitted, chosen or not, so that the chosen ones take none of the others' sound. */
static phast_status fit_and_play(phast_ctx *ctx, const player *self, int32_t channel)
{
    const ph_playback *job = self->job;
    const bool fits = job->signal->channels > 1 && !(job->flags & PHAST_PLAY_AS_WRITTEN);
    phast_opts opts = *job->opts;
    opts.channel = channel + 1;
    phast_tracks *own = NULL;
    phast_status status =
        PH_STAGE(ctx, 0, fitting_share,
                 fits ? ph_tracks_refine(ctx, job->tracks, job->signal, &opts, &own)
                      : ph_tracks_copy(ctx, job->tracks, &own));
    if (!status)
        status = PH_STAGE(ctx, fits ? fitting_share : 0, 1,
                          job->tune ? retune_channel(ctx, self, own, channel)
                                    : play_channel(ctx, self, own, channel));
    ph_tracks_free(own);
    return status;
}

static phast_status choose_warp(phast_ctx *ctx, player *self)
{
    const ph_signal *signal = self->job->signal;
    int64_t *attacks = NULL, count = 0;
    phast_status status =
        PH_STAGE(ctx, 0, attacks_share,
                 self->stretches ? ph_find_attacks(ctx, signal, &attacks, &count) : PHAST_OK);
    if (!status && !ph_warp_create(attacks, count, ph_playback_step(signal->rate), signal->length,
                                   self->job->stretch, &self->warp))
        status = PH_NO_MEMORY(ctx);
    ph_free(attacks);
    return status;
}

static phast_status open_player(phast_ctx *ctx, player *self)
{
    const ph_playback *job = self->job;
    const ph_signal *signal = job->signal;
    const bool carries = job->flags & (PHAST_PLAY_WITH_RESIDUAL | PHAST_PLAY_RESIDUAL_ONLY);
    const size_t sample_size = (size_t)ph_signal_parts(signal) * sizeof(float);
    const size_t longest = (size_t)(job->length > signal->length ? job->length : signal->length);
    const size_t carried = carries ? (size_t)(signal->length * signal->channels) : 0;
    self->stretches = carries && job->stretch != 1;
    const double bytes = (double)(longest + carried) * (double)sample_size;
    phast_status status = carries ? ph_check_memory(ctx, job->opts, bytes) : PHAST_OK;
    if (!status)
        status = ph_mark_sounding(ctx, job->tracks, job->ids, job->id_count, &self->chosen);
    if (!status && job->tune)
        status = ph_tuning_make(ctx, job->tracks, job->ids, job->id_count, signal,
                                job->opts->time_origin, job->tune, &self->tuning);
    if (!status && self->stretches)
        status = ph_mark_sounding(ctx, job->tracks, NULL, 0, &self->others);
    if (status)
        return status;
    for (int32_t i = 0; self->others && i < job->tracks->count; i++)
        self->others[i] &= !self->chosen[i];
    self->mono = (ph_sound){job->opts->time_origin,         signal->rate,       signal->length,
                            ph_alloc(longest, sample_size), signal->is_complex, signal->centre};
    self->residual = carries ? ph_alloc(carried, sample_size) : job->residual;
    return !self->mono.samples || (carries && !self->residual) ? PH_NO_MEMORY(ctx)
                                                               : choose_warp(ctx, self);
}

static phast_status play(phast_ctx *ctx, const ph_playback *playback)
{
    player self = {.job = playback};
    ph_signal residual = *playback->signal;
    phast_status status = open_player(ctx, &self);
    const double until = self.stretches ? 1 - vocoder_share : 1;
    const double each = (until - attacks_share) / residual.channels;
    for (int32_t channel = 0; channel < residual.channels && !status; channel++) {
        const double from = attacks_share + channel * each;
        status = PH_STAGE(ctx, from, from + each, fit_and_play(ctx, &self, channel));
    }
    residual.samples = self.residual;
    if (!status && self.stretches)
        status = PH_STAGE(
            ctx, until, 1,
            ph_add_stretched(ctx, &residual, &self.warp, playback->length, playback->sound));
    if (!status && self.stretches)
        status = check_finite(ctx, playback->sound, playback->length,
                              residual.channels * ph_signal_parts(&residual));
    if (!status)
        status = ph_progress(ctx, 1);
    ph_free(self.chosen);
    ph_free(self.others);
    ph_tuning_clear(&self.tuning);
    ph_free(self.warp.segments);
    ph_free(self.mono.samples);
    if (self.residual != playback->residual)
        ph_free(self.residual);
    return status;
}

/* A voice is heard through its partials, so with `harmonic` they are found if none were. */
phast_status ph_play(phast_ctx *ctx, const ph_playback *playback)
{
    const phast_tracks *tracks = playback->tracks;
    bool bare = playback->opts->harmonic && !(playback->flags & PHAST_PLAY_AS_WRITTEN);
    for (int32_t i = 0; i < tracks->count; i++)
        bare &= !tracks->items[i].parent;
    if (!bare)
        return play(ctx, playback);
    ph_playback whole = *playback;
    phast_tracks *voices = NULL;
    phast_status status =
        PH_STAGE(ctx, 0, fitting_share,
                 ph_tracks_fit_orders(ctx, tracks, whole.signal, whole.opts, &voices));
    whole.tracks = voices;
    if (!status)
        status = PH_STAGE(ctx, fitting_share, 1, play(ctx, &whole));
    ph_tracks_free(voices);
    return status;
}
