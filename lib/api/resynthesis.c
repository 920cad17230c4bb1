/* Sound from tracks. */
#include <inttypes.h>

#include "api/analysis.h"
#include "base/bounds.h"
#include "base/memory.h"
#include "denoise/denoise.h"
#include "notes/notes.h"
#include "playback/playback.h"
#include "tracks/set/edit.h"

enum {
    ALL_FLAGS = PHAST_PLAY_WITH_RESIDUAL | PHAST_PLAY_RESIDUAL_ONLY | PHAST_PLAY_KEEP_FORMANTS |
                PHAST_PLAY_AS_WRITTEN
};

static phast_status synthesize(phast_ctx *ctx, const phast_tracks *tracks, const ph_sound *sound)
{
    if (!tracks || (!sound->samples && sound->length))
        return PH_NULL_ARGUMENT(ctx, !tracks ? "tracks" : "sound");
    if (sound->length < 0 || sound->length > PH_MAX_SAMPLES)
        return PH_FAIL(ctx, sound->length < 0 ? PHAST_ERROR_ARGUMENT : PHAST_ERROR_LIMIT,
                       "the length cannot be %" PRId64 ": it is from 0 to %" PRId64, sound->length,
                       PH_MAX_SAMPLES);
    if (!isfinite(sound->start))
        return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT, "the start cannot be %g: it is a time",
                       sound->start);
    const phast_status status = ph_check_format(ctx, 1, sound->rate, NULL);
    return status || !sound->length ? status : ph_synthesize(ctx, tracks, sound);
}

phast_status phast_tracks_synthesize(phast_ctx *ctx, const phast_tracks *tracks, double start,
                                     double rate, int64_t length, float *sound)
{
    return PH_CALL(ctx, synthesize(ctx, tracks, &(ph_sound){start, rate, length, sound, false, 0}));
}

static phast_status begin(phast_ctx *ctx, const phast_signal *signal, const phast_opts *opts,
                          ph_plan *plan)
{
    const phast_status status = ph_analysis_begin(ctx, PH_ALONG_TRACKS, signal, opts, plan);
    return plan->given.envelope.count
               ? PH_FAIL(ctx, PHAST_ERROR_OPTION, "envelope cannot be used to rebuild a signal")
               : status;
}

phast_status phast_signal_resynthesize(phast_ctx *ctx, const phast_tracks *tracks,
                                       const int32_t *ids, int32_t id_count,
                                       const phast_signal *signal, const phast_opts *opts,
                                       float *sound, float *residual)
{
    ph_plan plan;
    phast_status status = begin(ctx, signal, opts, &plan);
    if (!status && !tracks)
        status = PH_NULL_ARGUMENT(ctx, "tracks");
    if (!status)
        status = ph_play(ctx, &(ph_playback){tracks, ids, id_count, &plan.signal, &plan.opts, 1, 1,
                                             0, plan.signal.length, sound, residual, NULL});
    return ph_analysis_end(ctx, &plan, status);
}

phast_status phast_signal_denoise(phast_ctx *ctx, const phast_signal *signal,
                                  const phast_opts *opts, float *sound, float *noise)
{
    ph_plan plan;
    phast_status status = begin(ctx, signal, opts, &plan);
    if (!status)
        status = sound || noise ? ph_denoise(ctx, &plan.signal, &plan.given, sound, noise)
                                : PH_NULL_ARGUMENT(ctx, "sound");
    return ph_analysis_end(ctx, &plan, status);
}

static phast_status check_playback(phast_ctx *ctx, const ph_playback *playback, double semitones)
{
    if (!playback->tracks || !playback->sound)
        return PH_NULL_ARGUMENT(ctx, !playback->tracks ? "tracks" : "sound");
    if (playback->flags & ~ALL_FLAGS)
        return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT,
                       "the flags cannot be %" PRId32 ": they are 0, or a sum of PHAST_PLAY flags",
                       playback->flags);
    const phast_status status = ph_check_movement(ctx, semitones, playback->stretch);
    if (status)
        return status;
    const double length = (double)playback->signal->length * playback->stretch;
    if (playback->length < 1 || !(fabs((double)playback->length - length) < 1))
        return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT,
                       "the length cannot be %" PRId64 ": the stretched signal's is %.0f",
                       playback->length, fmax(length, 1));
    return PHAST_OK;
}

phast_status phast_signal_play(phast_ctx *ctx, const phast_tracks *tracks, const int32_t *ids,
                               int32_t id_count, const phast_signal *signal, double semitones,
                               double stretch, int32_t flags, const phast_opts *opts,
                               int64_t length, float *sound)
{
    ph_plan plan;
    phast_status status = begin(ctx, signal, opts, &plan);
    const ph_playback playback = {
        tracks,  ids,   id_count, &plan.signal, &plan.opts, exp2(semitones / 12),
        stretch, flags, length,   sound,        NULL,       NULL};
    if (!status)
        status = check_playback(ctx, &playback, semitones);
    if (!status)
        status = ph_play(ctx, &playback);
    return ph_analysis_end(ctx, &plan, status);
}

static phast_status check_retuning(phast_ctx *ctx, const ph_playback *playback)
{
    const ph_tune *tune = playback->tune;
    if (!playback->sound || (tune->count > 0 && !(tune->times && tune->frequencies)))
        return PH_NULL_ARGUMENT(ctx, !playback->sound ? "sound"
                                     : !tune->times   ? "times"
                                                      : "frequencies");
    if (tune->count < 0)
        return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT,
                       "the count cannot be %" PRId64 ": it is a number of lines", tune->count);
    if (playback->signal->is_complex ||
        (playback->tracks && playback->tracks->unit != PHAST_UNIT_HERTZ))
        return PH_FAIL(ctx, PHAST_ERROR_INPUT,
                       "only real samples, with tracks in hertz, are retuned");
    for (int64_t i = 0; i < tune->count; i++) {
        const char *fault = ph_tune_fault(tune, i);
        if (fault)
            return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT, "at index %" PRId64 " of the melody, %s", i,
                           fault);
    }
    return PHAST_OK;
}

/* A voice is looked for only near the melody, unless ids count the tracks of the whole signal. */
static phast_opts voice_options(const ph_playback *playback, const phast_signal *signal,
                                const phast_opts *given)
{
    static const double margin = 1; /* seconds: a voice is known by how it begins */
    phast_opts opts = ph_opts_or_defaults(given);
    if (!opts.harmonic && opts.follow == PH_FOLLOW_LOUDEST && !playback->ids)
        opts.follow = PH_FOLLOW_VOICE;
    const ph_range span = ph_tune_span(playback->tune);
    const double start = fmax(fmax(opts.start, opts.time_origin), span.low - margin);
    const double end =
        fmin(fmin(opts.end, opts.time_origin + (double)signal->length / signal->rate),
             span.high + margin);
    if (!playback->ids && start < end) {
        opts.start = start;
        opts.end = end;
    }
    return opts;
}

/* The melody's frequencies, with NaN for each note that is as phast_signal_notes gives it. The
 * tracks read a sliding note's pitch a little differently, and would otherwise move it. */
static phast_status find_edits(phast_ctx *ctx, const phast_signal *signal, const phast_opts *opts,
                               const ph_tune *tune, double **edits)
{
    phast_table *notes = NULL;
    *edits = ph_alloc((size_t)tune->count, sizeof **edits);
    if (!*edits)
        return PH_NO_MEMORY(ctx);
    const phast_status status = phast_signal_notes(ctx, signal, opts, &notes, NULL);
    if (status)
        return status;
    const ph_tune sung = {notes->length, notes->columns[PH_NOTE_START], notes->columns[PH_NOTE_END],
                          notes->columns[PH_NOTE_FREQUENCY]};
    for (int64_t i = 0; i < tune->count; i++)
        (*edits)[i] = ph_note_is_unedited(tune, i, &sung) ? NAN : tune->frequencies[i];
    ph_table_free(notes);
    return PHAST_OK;
}

phast_status phast_signal_retune(phast_ctx *ctx, const phast_tracks *tracks, const int32_t *ids,
                                 int32_t id_count, const phast_signal *signal, int64_t count,
                                 const double *times, const double *ends, const double *frequencies,
                                 const phast_opts *opts, float *sound)
{
    static const double notes_share = 0.2, finding_share = 0.8;
    ph_plan plan;
    phast_status status = begin(ctx, signal, opts, &plan);
    ph_tune tune = {count, times, ends, frequencies};
    ph_playback playback = {tracks, ids, id_count,           &plan.signal, &plan.opts, 1,
                            1,      0,   plan.signal.length, sound,        NULL,       &tune};
    phast_tracks *voices = NULL;
    double *edits = NULL;
    if (!status)
        status = check_retuning(ctx, &playback);
    if (!status && !tracks && !ids && ends && plan.opts.follow != PH_FOLLOW_LINE) {
        const phast_opts own = voice_options(&playback, signal, opts);
        status = PH_STAGE(ctx, 0, notes_share, find_edits(ctx, signal, &own, &tune, &edits));
        tune.frequencies = edits;
    }
    if (!status && !tracks) {
        const phast_opts own = voice_options(&playback, signal, opts);
        status = PH_STAGE(ctx, notes_share, finding_share,
                          phast_signal_tracks(ctx, signal, &own, &voices));
        playback.tracks = voices;
    }
    if (!status)
        status = PH_STAGE(ctx, tracks ? 0 : finding_share, 1, ph_play(ctx, &playback));
    ph_tracks_free(voices);
    ph_free(edits);
    return ph_analysis_end(ctx, &plan, status);
}

static phast_status shift_pitch(phast_ctx *ctx, const phast_tracks *tracks, double semitones,
                                phast_tracks **moved)
{
    const phast_status status = ph_check_movement(ctx, semitones, 1);
    return status ? status : ph_shift_pitch(ctx, tracks, exp2(semitones / 12), moved);
}

phast_status phast_tracks_shift_pitch(phast_ctx *ctx, const phast_tracks *tracks, double semitones,
                                      phast_tracks **moved)
{
    PH_RETURN_NEW(ctx, moved, PH_WITH(ctx, tracks, shift_pitch(ctx, tracks, semitones, moved)));
}
