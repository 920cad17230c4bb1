#include "tracks/search/refinement.h"

#include "base/context.h"
#include "base/memory.h"
#include "tracks/search/fitting.h"
#include "tracks/search/knots.h"
#include "tracks/search/repairs.h"

/* Of the whole: splitting the signal into bands. */
static const double opening_share = 0.05;
/* The highest track that has this share of the loudest's amplitude gets so many cycles a frame, as
 * far as lengthening the frames so many times will give them. */
static const double audible_share = 0.03, cycles_at_the_top = 1, greatest_slowing = 4;

/* Water, caution and wariness fall as the other parts' errors do. At first, whatever is heard where
 * two parts meet is all but ignored. The last water leaves errors about 50 dB below the signal. */
static const ph_fit_pass first_capture = {PH_FIT_CAPTURE, 1e-2, 30, 3, 1, true};
static const ph_fit_pass wary_capture = {PH_FIT_CAPTURE, 1e-3, 3, 3, 1, true};
static const ph_fit_pass capture = {PH_FIT_CAPTURE, 1e-3, 3, 1, 0, true};
static const ph_fit_pass capture_new = {PH_FIT_CAPTURE, 1e-3, 0.3, 1, 0, false};
static const ph_fit_pass rough = {PH_FIT_STEP, 1e-3, 0.3, 1, 0, true};
static const ph_fit_pass mend = {PH_FIT_STEP, 3e-4, 0.1, 1, 0, false};
static const ph_fit_pass close_fit = {PH_FIT_STEP, 1e-4, 0.03, 0.3, 0, true};
static const ph_fit_pass closer = {PH_FIT_STEP, 1e-4, 0.01, 0, 0, false};
static const ph_fit_pass closest = {PH_FIT_STEP, 1e-4, 0.003, 0, 0, false};
static const ph_fit_pass offset = {PH_FIT_OFFSET, 0, 0, 0, 0, true};
static const ph_fit_pass offset_and_gain = {PH_FIT_OFFSET_AND_GAIN, 0, 0, 0, 0, true};

phast_status ph_measure_noise(ph_mixture *mixture)
{
    ph_survey_measure(&mixture->survey, &mixture->bands);
    return PHAST_OK;
}

/* Only the parts that are new are then captured. */
static phast_status add_missed(ph_mixture *mixture)
{
    for (int32_t i = 0; i < mixture->count; i++)
        mixture->parts[i].settled = true;
    return ph_add_missed_parts(mixture);
}

const ph_step ph_fitting_steps[] = {
    {NULL, &first_capture, 2}, {ph_measure_noise, NULL, 0.2}, {NULL, &capture, 2},
    {NULL, &rough, 1},         {ph_measure_noise, NULL, 0.2}, {NULL, &close_fit, 1},
    {NULL, &closer, 0.5},      {NULL, &closest, 0.5},         {NULL, NULL, 0}};

static const ph_step finding_steps[] = {
    /* Smooth seeds, and the paths that lead on from them. */
    {NULL, &first_capture, 2},
    {ph_measure_noise, NULL, 0.2},
    {NULL, &wary_capture, 2},
    {ph_measure_noise, NULL, 0.2},
    {ph_follow_forward, NULL, 2},
    {ph_follow_backward, NULL, 2},
    {ph_follow_forward, NULL, 2},
    /* Repairs. */
    {NULL, &capture, 2},
    {ph_measure_noise, NULL, 0.2},
    {ph_prune_parts, NULL, 0.5},
    {NULL, &rough, 1},
    {ph_extend_parts, NULL, 0.5},
    {ph_absorb_parts, NULL, 0.5},
    {ph_join_parts, NULL, 1},
    {ph_settle_crossings, NULL, 1},
    {NULL, &mend, 1},
    /* What was missed, and the same repairs for it. */
    {ph_measure_noise, NULL, 0.2},
    {add_missed, NULL, 0.3},
    {NULL, &capture_new, 0.5},
    {NULL, &rough, 1},
    {ph_prune_parts, NULL, 0.5},
    {ph_extend_parts, NULL, 0.5},
    {ph_weld_parts, NULL, 0.1},
    {ph_absorb_parts, NULL, 0.5},
    {ph_join_parts, NULL, 1},
    {NULL, &mend, 1},
    /* The close fit. */
    {ph_measure_noise, NULL, 0.2},
    {NULL, &close_fit, 1},
    {ph_prune_parts, NULL, 0.5},
    {ph_extend_parts, NULL, 0.5},
    {ph_weld_parts, NULL, 0.1},
    {NULL, &closer, 1},
    {NULL, &closest, 0.5},
    {NULL, NULL, 0}};

phast_status ph_run_steps(ph_mixture *mixture, const ph_step *steps, double from, double to)
{
    double total = 0;
    for (const ph_step *step = steps; step->share > 0; step++)
        total += step->share;
    phast_status status = PHAST_OK;
    double done = from;
    for (const ph_step *step = steps; !status && step->share > 0; step++) {
        const double next = fmin(to, done + (to - from) * step->share / total);
        const ph_stage outer = ph_enter_stage(mixture->ctx, done, next);
        status = step->repair ? step->repair(mixture) : ph_sweep(mixture, step->pass);
        mixture->ctx->stage = outer;
        done = next;
    }
    return status;
}

double ph_highest_hertz(const phast_tracks *tracks)
{
    double least = 0;
    double most = 0;
    for (int32_t i = 0; i < tracks->count; i++)
        ph_spline_widen_slopes(&tracks->items[i].phase, &least, &most);
    return most / (2 * M_PI);
}

/* A short signal is pictured on a finer scale than a low sound in it needs. Spectra on that scale
 * would not tell its noise from the emptiness above it. */
static double scale_to_hear(const phast_tracks *tracks, double time_scale)
{
    double loudest = 0;
    for (int32_t i = 0; i < tracks->count; i++)
        loudest = fmax(loudest, ph_track_peak(&tracks->items[i]));
    double least = 0;
    double most = 0;
    for (int32_t i = 0; i < tracks->count; i++)
        if (ph_track_peak(&tracks->items[i]) > audible_share * loudest)
            ph_spline_widen_slopes(&tracks->items[i].phase, &least, &most);
    const double wanted = most > 0 ? cycles_at_the_top * 2 * M_PI / most : 0;
    return fmin(fmax(wanted, time_scale), greatest_slowing * time_scale);
}

static phast_status open_with(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                              const phast_tracks *tracks, const bool *fitted, ph_mixture *mixture)
{
    const ph_stage outer = ph_enter_stage(ctx, 0, opening_share);
    phast_status status =
        ph_mixture_open(ctx, signal, opts, fmax(opts->fmax, ph_highest_hertz(tracks)), mixture);
    ctx->stage = outer;
    for (int32_t i = 0; !status && i < tracks->count; i++) {
        ph_track track;
        if (fitted && !fitted[i])
            continue;
        if (!ph_mixture_import(mixture, &tracks->items[i], &track) ||
            (track.phase.knots && !ph_mixture_add(mixture, &track, i)))
            status = PH_NO_MEMORY(ctx);
    }
    return status;
}

phast_status ph_refine_found(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                             phast_tracks *tracks)
{
    ph_mixture mixture;
    phast_opts hearing = *opts;
    hearing.time_scale = scale_to_hear(tracks, opts->time_scale);
    phast_status status = open_with(ctx, signal, &hearing, tracks, NULL, &mixture);
    while (tracks->count)
        ph_track_free(&tracks->items[--tracks->count]);
    if (!status)
        status = ph_run_steps(&mixture, finding_steps, opening_share, 1);
    ph_mixture_compact(&mixture);
    for (int32_t i = 0; !status && i < mixture.count; i++) {
        ph_mixture_export(&mixture, &mixture.parts[i].model);
        status = ph_tracks_append(ctx, tracks, &mixture.parts[i].model);
    }
    ph_mixture_close(&mixture);
    return status;
}

/* The fitted spline where it was heard, and the old one beyond, moved to meet it. */
static bool complete(const ph_track *old, const ph_track *fitted, const ph_spline *old_spline,
                     const ph_spline *spline, ph_spline *whole)
{
    const double joints[] = {fmax(old->start, fitted->start), fmin(old->end, fitted->end)};
    double offsets[2] = {0};
    for (int i = 0; i < 2 && spline == &fitted->phase; i++)
        offsets[i] =
            ph_spline_value(spline, 0, joints[i]) - ph_spline_value(old_spline, 0, joints[i]);
    const ph_cutting cuttings[] = {{old_spline, old->start, joints[0], offsets[0]},
                                   {spline, joints[0], joints[1], 0},
                                   {old_spline, joints[1], old->end, offsets[1]}};
    return ph_splice(cuttings, 3, whole);
}

static bool replace_splines(const ph_mixture *mixture, ph_track *fitted, ph_track *track)
{
    ph_mixture_export(mixture, fitted);
    const double slack = 1 / mixture->bands.rate;
    ph_track made = *track;
    made.phase = made.amplitude = (ph_spline){0};
    const bool ok =
        track->start < fitted->start - slack || track->end > fitted->end + slack
            ? complete(track, fitted, &track->phase, &fitted->phase, &made.phase) &&
                  complete(track, fitted, &track->amplitude, &fitted->amplitude, &made.amplitude)
            : ph_spline_copy(&fitted->phase, &made.phase) &&
                  ph_spline_copy(&fitted->amplitude, &made.amplitude);
    ph_track_free(ok ? track : &made);
    if (ok)
        *track = made;
    return ok;
}

phast_status ph_refine_given(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                             const bool *fitted, bool gains, phast_tracks *tracks)
{
    static const ph_step quick[][2] = {{{NULL, &offset, 1}}, {{NULL, &offset_and_gain, 1}}};
    ph_mixture mixture;
    phast_status status = open_with(ctx, signal, opts, tracks, fitted, &mixture);
    if (!status)
        status = ph_run_steps(&mixture, opts->refine ? ph_fitting_steps : quick[gains],
                              opening_share, 1);
    for (int32_t i = 0; !status && i < mixture.count; i++) {
        ph_part *part = &mixture.parts[i];
        if (!replace_splines(&mixture, &part->model, &tracks->items[part->source]))
            status = PH_NO_MEMORY(ctx);
    }
    ph_mixture_close(&mixture);
    return status;
}
