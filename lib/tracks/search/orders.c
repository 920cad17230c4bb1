/* Components along multiples of a guide's phase: a voice's partials, or a machine's orders. */
#include "tracks/search/refinement.h"

#include "base/context.h"
#include "base/memory.h"
#include "tracks/search/fitting.h"
#include "tracks/search/hearing.h"
#include "tracks/search/knots.h"
#include "tracks/search/repairs.h"

enum { MOST_PARTIALS = 100, DEFINING_PARTIALS = 12 };

/* How closely a voice's splines follow what its partials say: radians, and a share of its peak. */
static const double phase_tolerance = 0.03, amplitude_tolerance = 0.02;
/* A partial whose frequency is this share off its multiple is someone else's, and counts half. */
static const double stray = 0.015;
/* Of a voice an octave or a twelfth higher: what a voice must have in partials of its own. */
static const double least_own_share = 0.03;

/* Each component first takes only what keeps in step with its guide, or it would take another
 * voice's partial as well. That gives the levels by which each is then cautious of the others. */
static const ph_fit_pass stiff_hearing = {PH_FIT_CAPTURE, 0, 0, 16, 0, true};
static const ph_fit_pass first_hearing = {PH_FIT_CAPTURE, 0, 3, 0, 0, true};
static const ph_fit_pass second_hearing = {PH_FIT_CAPTURE, 1e-3, 0.3, 0, 0, true};
static const ph_fit_pass step = {PH_FIT_STEP, 1e-3, 0.1, 0, 0, true};
static const ph_fit_pass offsets = {PH_FIT_OFFSET_AND_GAIN, 0, 0, 0, 0, true};

/* A guide's components lie about this many samples of a beat apart. */
static double beat_period(const ph_track *guide, const ph_list *orders)
{
    double gap = 1;
    for (int i = 0; i < orders->count; i++)
        for (int k = 0; k < orders->count; k++)
            if (orders->values[i] > orders->values[k])
                gap = fmin(gap, orders->values[i] - orders->values[k]);
    const double turns = (ph_spline_value(&guide->phase, 0, guide->end) -
                          ph_spline_value(&guide->phase, 0, guide->start)) /
                         (2 * M_PI);
    return (guide->end - guide->start) / fmax(1, gap * turns);
}

static bool add_components(ph_mixture *mixture, const ph_track *guide, int32_t source,
                           const ph_list *orders, int most)
{
    const double period = beat_period(guide, orders);
    const int count =
        orders->count ? orders->count : (int)fmin(most, (mixture->bands.count - 1) * period / 2);
    for (int i = 0; i < count; i++) {
        ph_track track;
        if (!ph_track_copy(guide, &track))
            return false;
        track.order = orders->count ? orders->values[i] : i + 1;
        ph_spline_rescale(&track.phase, 1, 0, track.order);
        /* Only so that the lower orders are heard first. */
        ph_spline_rescale(&track.amplitude, 1, 0, 1 / (1 + track.order));
        if (!ph_mixture_add(mixture, &track, source))
            return false;
        mixture->parts[mixture->count - 1].period = period;
    }
    return true;
}

static phast_status open_along(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                               const phast_tracks *guides, const ph_list *orders, int most,
                               ph_mixture *mixture)
{
    double highest_order = orders->count ? 0 : most;
    for (int i = 0; i < orders->count; i++)
        highest_order = fmax(highest_order, orders->values[i]);
    const ph_stage outer = ph_enter_stage(ctx, 0, 0.1);
    phast_status status =
        ph_mixture_open(ctx, signal, opts, highest_order * ph_highest_hertz(guides), mixture);
    ctx->stage = outer;
    for (int32_t i = 0; !status && i < guides->count; i++) {
        ph_track guide;
        if (!ph_mixture_import(mixture, &guides->items[i], &guide) ||
            (guide.phase.knots && !add_components(mixture, &guide, i, orders, most)))
            status = PH_NO_MEMORY(ctx);
        ph_track_free(&guide);
    }
    return status;
}

/* A component has no course of its own to find, so it needs less evidence than a free part. */
static phast_status drop_unheard(ph_mixture *mixture)
{
    ph_survey_measure(&mixture->survey, &mixture->bands);
    bool ok = true;
    for (int32_t i = 0; ok && i < mixture->count; i++) {
        const ph_track *model = &mixture->parts[i].model;
        ph_hearing h;
        ok = ph_hear(mixture, model, 0, &h);
        double gain = 0;
        for (int64_t k = 0; ok && k < h.count; k++)
            gain += ph_hearing_gain(&h, k);
        if (ok && gain / mixture->strictness <
                      PH_COST_OF_PART / 2 + PH_COST_OF_COEFFICIENT * (double)model->amplitude.count)
            ph_mixture_drop(mixture, &mixture->parts[i]);
        ph_hearing_free(&h);
    }
    return ok && ph_mixture_take_census(mixture) ? PHAST_OK : PH_NO_MEMORY(mixture->ctx);
}

static phast_status fit_components(ph_mixture *mixture, const phast_opts *opts)
{
    static const ph_step quick[] = {{NULL, &offsets, 1}, {0}};
    static const ph_step careful[] = {
        {NULL, &stiff_hearing, 1}, {ph_measure_noise, NULL, 0.2}, {NULL, &first_hearing, 1}, {0}};
    phast_status status = ph_run_steps(mixture, opts->refine ? careful : quick, 0.1, 0.4);
    if (!status && !opts->orders.count)
        status = drop_unheard(mixture);
    else
        ph_survey_measure(&mixture->survey, &mixture->bands);
    /* The first capture is done, and a second has been made cautious by it. */
    return status || !opts->refine ? status : ph_run_steps(mixture, ph_fitting_steps + 2, 0.4, 1);
}

phast_status ph_add_orders(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                           phast_tracks *guides)
{
    int64_t id = 0;
    for (int32_t i = 0; i < guides->count; i++) {
        id = guides->items[i].id > id ? guides->items[i].id : id;
        guides->items[i].silent = true;
    }
    ph_mixture mixture;
    phast_status status =
        open_along(ctx, signal, opts, guides, &opts->orders, MOST_PARTIALS, &mixture);
    if (!status)
        status = fit_components(&mixture, opts);
    if (!status && id + mixture.count > INT32_MAX)
        status = PH_FAIL(ctx, PHAST_ERROR_LIMIT, "no ids are left: give the guides lower ones");
    for (int32_t i = 0; !status && i < mixture.count; i++) {
        ph_track *child = &mixture.parts[i].model;
        const ph_track *guide = &guides->items[mixture.parts[i].source];
        ph_mixture_export(&mixture, child);
        child->id = (int32_t)++id;
        child->parent = guide->id;
        child->silent = false;
        child->start = fmax(child->start, guide->start);
        child->end = fmin(child->end, guide->end);
        status = ph_tracks_append(ctx, guides, child);
    }
    ph_mixture_close(&mixture);
    return status;
}

/* What a voice's partials say of it, point by point. */
typedef struct {
    ph_hearing guide; /* its spares are the arrays below */
    double *advances, *weights, *amplitudes, *gains;
} testimony;

/* Higher partials time the fundamental better, but not by their order squared, since real ones
 * stray from their multiples. */
static bool testify(const ph_mixture *mixture, const ph_track *partial, testimony *t)
{
    ph_hearing h;
    const bool ok = ph_hear(mixture, partial, 0, &h);
    for (int64_t i = 0; ok && i < h.count; i++) {
        t->amplitudes[i] += h.amplitude[i];
        t->gains[i] += ph_hearing_gain(&h, i);
        if (!i)
            continue;
        const double expected = t->guide.phase[i] - t->guide.phase[i - 1];
        const double excess = (h.phase[i] - h.phase[i - 1]) / partial->order - expected;
        const double off = excess / (stray * expected);
        const double weight =
            partial->order * h.amplitude[i] * h.amplitude[i - 1] / (1 + off * off);
        t->advances[i] += weight > 0 ? weight * excess : 0;
        t->weights[i] += weight > 0 ? weight : 0;
    }
    ph_hearing_free(&h);
    return ok;
}

/* The stretch from the first to the last point at which the voice is clearly there. */
static void find_span(const testimony *t, double peak, int64_t *first, int64_t *end)
{
    const double faintest_end = 0.05;
    *first = 0;
    *end = t->guide.count;
    while (*first < *end && t->amplitudes[*first] < faintest_end * peak)
        ++*first;
    while (*end > *first && t->amplitudes[*end - 1] < faintest_end * peak)
        --*end;
}

static bool fit_voice(const testimony *t, const ph_track *guide, ph_track *voice)
{
    const ph_hearing *h = &t->guide;
    double peak = 0;
    double lead = 0;
    for (int64_t i = 0; i < h->count; i++) {
        peak = fmax(peak, t->amplitudes[i]);
        lead += t->weights[i] > 0 ? t->advances[i] / t->weights[i] : 0;
        t->advances[i] = h->phase[i] + lead;
    }
    int64_t first = 0;
    int64_t end = 0;
    find_span(t, peak, &first, &end);
    if (end - first < 2 || !(peak > 0))
        return true;
    *voice = (ph_track){.order = 1,
                        .start = first ? ph_hearing_time(h, first) - 0.5 : guide->start,
                        .end = end < h->count ? ph_hearing_time(h, end - 1) + 0.5 : guide->end};
    ph_series series = {end - first, ph_hearing_time(h, first), h->step, t->advances + first,
                        t->weights};
    ph_knot_rules rules = {voice->start - 0.5, voice->end + 0.5, 2, PH_PHASE_DEGREE, 4, NULL};
    for (int64_t i = 0; i < series.count; i++)
        t->weights[i] = 1 / (phase_tolerance * phase_tolerance);
    if (!ph_fit_with_knots(&series, &rules, &voice->phase))
        return false;
    series.values = t->amplitudes + first;
    rules.degree = PH_AMPLITUDE_DEGREE;
    for (int64_t i = 0; i < series.count; i++)
        t->weights[i] = pow(amplitude_tolerance * peak, -2);
    return ph_fit_amplitude(&series, &rules, &voice->amplitude);
}

/* Leaves `voice` empty if it is not heard. */
static bool hear_voice(const ph_mixture *mixture, const ph_track *found, const ph_part *partials,
                       int32_t count, ph_track *voice)
{
    testimony t = {0};
    ph_track guide;
    bool ok = ph_mixture_import(mixture, found, &guide) && ph_hear(mixture, &guide, 0, &t.guide);
    t.advances = t.guide.spares[0];
    t.weights = t.guide.spares[1];
    t.amplitudes = t.guide.spares[2];
    t.gains = t.guide.spares[3];
    for (int32_t i = 0; ok && i < count; i++)
        ok = testify(mixture, &partials[i].model, &t);
    ok = ok && fit_voice(&t, &guide, voice);
    ph_hearing_free(&t.guide);
    ph_track_free(&guide);
    return ok;
}

/* The amplitude of the loudest other voice that is at twice or three times one's frequency. */
static double loudest_above(const phast_tracks *voices, const ph_track *low, double time)
{
    double loudest = 0;
    for (const ph_track *high = voices->items; high < voices->items + voices->count; high++) {
        if (time < high->start || time > high->end)
            continue;
        const double ratio =
            ph_spline_value(&high->phase, 1, time) / ph_spline_value(&low->phase, 1, time);
        if (fabs(ratio / 2 - 1) < stray || fabs(ratio / 3 - 1) < stray)
            loudest = fmax(loudest, ph_spline_value(&high->amplitude, 0, time));
    }
    return loudest;
}

/* Two voices a fifth apart look like one an octave below, but leave its other partials empty. */
static bool is_ghost(const ph_mixture *mixture, const phast_tracks *voices, const ph_part *partials,
                     int32_t count)
{
    enum { LOOKS = 5 };
    const ph_track *voice = &voices->items[partials->source];
    int empty = 0;
    for (int look = 1; look <= LOOKS; look++) {
        const double time = voice->start + (voice->end - voice->start) * look / (LOOKS + 1);
        const double sample = (time - mixture->bands.origin) * mixture->bands.rate;
        double own = 0;
        for (int32_t i = 0; i < count; i++) {
            const ph_track *partial = &partials[i].model;
            if ((int)partial->order % 2 && (int)partial->order % 3)
                own += ph_spline_value(&partial->amplitude, 0, sample) * mixture->bands.gain;
        }
        empty += own < least_own_share * loudest_above(voices, voice, time);
    }
    return 2 * empty > LOOKS;
}

phast_status ph_refine_voices(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                              phast_tracks *voices)
{
    static const ph_step steps[] = {{NULL, &stiff_hearing, 2},
                                    {ph_measure_noise, NULL, 0.2},
                                    {NULL, &first_hearing, 2},
                                    {drop_unheard, NULL, 1},
                                    {NULL, &second_hearing, 2},
                                    {NULL, &step, 1},
                                    {0}};
    ph_mixture mixture;
    phast_tracks *heard = NULL;
    phast_status status =
        open_along(ctx, signal, opts, voices, &(ph_list){0}, DEFINING_PARTIALS, &mixture);
    if (!status)
        status = ph_run_steps(&mixture, steps, 0.1, 1);
    if (!status)
        status = ph_tracks_create_like(ctx, voices, &heard);
    for (int32_t first = 0, end = 0; !status && first < mixture.count; first = end) {
        const ph_part *partials = &mixture.parts[first];
        while (end < mixture.count && mixture.parts[end].source == partials->source)
            end++;
        if (is_ghost(&mixture, voices, partials, end - first))
            continue;
        ph_track voice = {0};
        if (!hear_voice(&mixture, &voices->items[partials->source], partials, end - first,
                        &voice)) {
            status = PH_NO_MEMORY(ctx);
        } else if (voice.phase.knots) {
            ph_mixture_export(&mixture, &voice);
            status = ph_tracks_append(ctx, heard, &voice);
        }
        ph_track_free(&voice);
    }
    if (!status) {
        const phast_tracks found = *voices;
        *voices = *heard;
        *heard = found;
    }
    ph_tracks_free(heard);
    ph_mixture_close(&mixture);
    return status;
}
