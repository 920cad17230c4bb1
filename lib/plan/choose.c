/* From a survey to what a signal needs, and from that and the user's options to the plan. */
#include <stdlib.h>

#include "base/context.h"
#include "base/memory.h"
#include "plan/coverage.h"
#include "plan/plan.h"
#include "plan/scales.h"

/* The grid must reach all but this share of the standing energy at each end of the spectrum. */
#define CORE_SHARE 0.1
/* Once it has to move, it leaves out no more than this. On evenly spaced rows, far less. */
#define HELD_SHARE 1e-3
#define HELD_SHARE_IF_LINEAR 1e-5
/* An edge stands off from a line by this ratio, and from all that is held by the second. */
#define LINE_MARGIN 1.1
#define EMPTY_MARGIN 3.0
/* A fundamental is a line within so many decibels of the strongest. */
#define FUNDAMENTAL_DB 10.0
/* The grid keeps this far inside the model's cycles. */
#define CYCLES_MARGIN 1.03
/* A longer scale leaves a signal so many frames, or twice that if it is only preferred. */
#define LEAST_FRAMES 64.0
/* In usual time scales: the window that tells a line under the usual band from a drift. */
#define LINE_WINDOW 100.0

enum { NO_NEEDS, OF_LINES, OF_LINEAR_ROWS, OF_FUNDAMENTALS, OF_ONSETS };
enum { MOST_LONGER_IF_LINEAR = 4 };

/* One choice under way. fmin and fmax pass over NaN, which is what an option that is not given
 * holds, and a need that the signal does not have. */
typedef struct {
    phast_ctx *ctx;
    const ph_signal *signal;
    ph_inner_rows inner;
    int kind;
    ph_needs needs;
    phast_opts chosen; /* what was given, and what has been chosen so far */
    phast_info info;   /* those, resolved */
    ph_layout layout;
} choice;

static phast_status resolve(choice *c)
{
    ph_info_init(&c->info, &c->chosen);
    return ph_layout_resolve(c->ctx, c->inner, c->signal->rate, c->needs.length, &c->info,
                             &c->layout);
}

/* Starts from the usual grid, and from the options' needs if they are those of such a signal. */
static phast_status begin(phast_ctx *ctx, ph_analysis analysis, const ph_signal *signal,
                          const phast_opts *opts, choice *c)
{
    *c = (choice){ctx, signal, ph_rows_of(analysis, opts), .needs = opts->needs, .chosen = *opts};
    c->kind = analysis > PH_NOTES             ? OF_ONSETS
              : ph_rows_are_linear(opts)      ? OF_LINEAR_ROWS
              : c->inner == PH_INNER_PARTIALS ? OF_FUNDAMENTALS
                                              : OF_LINES;
    const ph_range none = {NAN, NAN};
    if (c->needs.kind != c->kind || c->needs.rate != signal->rate || !opts->fit)
        c->needs = (ph_needs){NO_NEEDS, signal->rate, -1, none, none, none, NAN, -1, NAN};
    c->needs.length = signal->length > c->needs.length ? signal->length : c->needs.length;
    ph_info_init(&c->info, opts);
    return c->kind == OF_ONSETS ? PHAST_OK : resolve(c);
}

static ph_range widened(ph_range band, double ratio, double rate)
{
    return (ph_range){band.low / ratio,
                      band.high * ratio > rate / 2 ? rate / 2 : band.high * ratio};
}

/* So that it reads well in a result. */
static double three_digits(double value, double (*rounding)(double))
{
    const int exponent = (int)floor(log10(value)) - 2;
    const double unit = pow(10, abs(exponent));
    return exponent < 0 ? rounding(value * unit) / unit : rounding(value / unit) * unit;
}

/* The steps from the usual scale at which the model reaches the core and the lines, or else the
 * core. If it cannot, there is only step 0. */
static ph_range steps_in_reach(const choice *c)
{
    const phast_opts *opts = &c->chosen;
    const double usual = c->layout.time_scale, rate = c->signal->rate;
    const ph_range cycles = ph_model_cycles(opts), core = c->needs.core;
    const ph_range bands[] = {ph_range_hull(core, c->needs.lines), core};
    for (int i = 0; i < 2 && !isnan(bands[i].low); i++) {
        const double shortest =
            fmax(cycles.low * CYCLES_MARGIN / fmin(opts->fmin, bands[i].low), 0.25 / rate);
        const double longest = fmin(cycles.high / CYCLES_MARGIN / fmax(opts->fmax, bands[i].high),
                                    fmax((double)c->needs.length / rate / LEAST_FRAMES, usual));
        /* The band's ends are not so sharp that a few percent should move the scale. */
        const ph_range steps = {ceil(log2(shortest / usual) - 0.05),
                                floor(log2(longest / usual) + 0.05)};
        if (steps.low <= steps.high)
            return steps;
    }
    return (ph_range){0, 0};
}

/* The band is widened and not narrowed, since what is faint may still be wanted. Only a short
 * scale, which is much work, drops the rows that lie far below everything. */
static phast_status fit_log(choice *c)
{
    phast_opts *opts = &c->chosen;
    const ph_needs *needs = &c->needs;
    const ph_range steps = steps_in_reach(c), cycles = ph_model_cycles(opts);
    const double usual = c->layout.time_scale;
    const double wanted = isnan(needs->scale) ? 0 : round(log2(needs->scale / usual));
    const int step = isnan(opts->time_scale) ? (int)fmin(fmax(wanted, steps.low), steps.high) : 0;
    opts->time_scale = step ? ldexp(usual, step) : opts->time_scale;
    const phast_status status = step ? resolve(c) : PHAST_OK;
    const double scale = c->layout.time_scale, low = c->info.opts.fmin, high = c->info.opts.fmax;
    ph_range band = {needs->lines.low * LINE_MARGIN < low ? needs->lines.low : low,
                     needs->lines.high / LINE_MARGIN > high ? needs->lines.high : high};
    if (needs->core.low < low)
        band.low = fmin(band.low, fmax(needs->held.low, needs->core.low / 2));
    if (needs->core.high / PH_BAND_MARGIN > high || step)
        band.high = fmax(band.high, needs->held.high);
    band.low = three_digits(fmax(band.low, cycles.low * CYCLES_MARGIN / scale), ceil);
    band.high = fmin(three_digits(fmin(band.high, cycles.high / CYCLES_MARGIN / scale), floor),
                     c->signal->rate / 2);
    const double empty = fmin(fmin(needs->held.low, needs->lines.low), high) / EMPTY_MARGIN;
    if (isnan(opts->fmin))
        opts->fmin = step < -1 && empty > low ? three_digits(empty, floor) : fmin(low, band.low);
    opts->fmax = isnan(opts->fmax) ? fmax(high, band.high) : opts->fmax;
    opts->time_scale = isnan(opts->time_scale) ? scale : opts->time_scale;
    return status ? status : resolve(c);
}

static double linear_width(const choice *c)
{
    return c->layout.time_scale * ph_linear_width(c->layout.grid.row_step * c->layout.time_scale);
}

/* The usual band is all that there is, so it is narrowed if most of it is empty. */
static phast_status narrow_linear(choice *c)
{
    phast_opts *opts = &c->chosen;
    const phast_opts *usual = &c->info.opts;
    const ph_range held = ph_range_hull(c->needs.held, c->needs.lines);
    const double width = held.high - held.low, centre = c->signal->centre;
    if (!(width > 0 && 4 * width < usual->fmax - usual->fmin))
        return PHAST_OK;
    if (isnan(opts->fmin))
        opts->fmin = fmax(usual->fmin, centre + held.low - width / 2);
    if (isnan(opts->fmax))
        opts->fmax = fmin(usual->fmax, centre + held.high + width / 2);
    return resolve(c);
}

/* Those that leave enough rows and frames. */
static ph_range linear_steps(const choice *c)
{
    const double frames = (double)c->needs.length / c->signal->rate / c->layout.time_scale;
    return (ph_range){fmin(ceil(2 * log2(LEAST_FRAMES / c->layout.grid.rows)), 0),
                      fmin(fmax(floor(2 * log2(frames / LEAST_FRAMES)), 0), MOST_LONGER_IF_LINEAR)};
}

static phast_status fit_linear(choice *c)
{
    phast_opts *opts = &c->chosen;
    const phast_status status = narrow_linear(c);
    if (status || isnan(c->needs.scale) || !isnan(opts->time_scale) || !isnan(opts->row_step))
        return status;
    const ph_range steps = linear_steps(c);
    const double wanted = round(2 * log2(c->needs.scale / linear_width(c)));
    const double longer = exp2(fmin(fmax(wanted, steps.low), steps.high) / 2);
    opts->time_scale = c->layout.time_scale * longer;
    opts->row_step = c->layout.grid.row_step / longer;
    return resolve(c);
}

/* The beat model hears only beats, and only in the usual band. Elsewhere the rises of each band
 * take its place. A model that was given is there to be used. */
static phast_status fit_onsets(choice *c, ph_analysis analysis)
{
    phast_opts *opts = &c->info.opts;
    const ph_range usual = ph_onset_band(opts, c->signal->rate, false), core = c->needs.core;
    const bool below = core.high < usual.low && core.low > PH_SLOWEST_CARRIER && isnan(opts->fmin);
    const bool above = core.low > usual.high && isnan(opts->fmax);
    if (below)
        opts->fmin = three_digits(fmax(c->needs.held.low, core.low / 2), floor);
    if (above)
        opts->fmax = fmin(three_digits(c->needs.held.high, ceil), c->signal->rate / 2);
    const ph_model_kind given = c->chosen.model ? c->chosen.model->kind : PH_MODEL_RHYTHM;
    if (opts->onset_form == PH_ONSETS_BEST) {
        const bool slow = core.high <= PH_SLOWEST_CARRIER && c->needs.held.high < PH_LOWEST_NOTE;
        opts->from_onsets |= slow && analysis != PH_ONSETS && isnan(opts->fmin) &&
                             isnan(opts->fmax) && given == PH_MODEL_RHYTHM;
        const bool beats = analysis > PH_TEMPOGRAM || (analysis == PH_TEMPOGRAM && opts->harmonic);
        const bool heard =
            !below && !above && !opts->from_onsets && ph_semitones_suit(c->signal, opts);
        opts->onset_form = given == PH_MODEL_BEAT || (given == PH_MODEL_RHYTHM && beats && heard)
                               ? PH_ONSETS_LEARNT
                               : PH_ONSETS_BANDS;
    }
    if (opts->bpm_min > opts->bpm_max)
        return PH_FAIL(c->ctx, PHAST_ERROR_OPTION,
                       "bpm_min cannot be %g: it is at most bpm_max, %g", opts->bpm_min,
                       opts->bpm_max);
    if (given == PH_MODEL_HARMONIC)
        return PH_FAIL(c->ctx, PHAST_ERROR_OPTION,
                       "the model is a harmonic one: onsets take a beat or a tonal model, and "
                       "the Fundamental Tempogram a rhythm model");
    return PHAST_OK;
}

static phast_status fit(choice *c, ph_analysis analysis)
{
    if (c->kind == OF_ONSETS)
        return analysis == PH_ALONG_TRACKS ? PHAST_OK : fit_onsets(c, analysis);
    return !c->needs.kind ? PHAST_OK : c->kind == OF_LINEAR_ROWS ? fit_linear(c) : fit_log(c);
}

static ph_range lines_within(const ph_survey *survey, double decibels)
{
    ph_range lines = {NAN, NAN};
    for (int level = PH_LINE_LEVELS - 1; level >= 0 && decibels >= 0; level--) {
        lines = ph_range_hull(lines, survey->lines[level]);
        decibels -= isnan(lines.low) ? 0 : PH_LINE_LEVEL_DB;
    }
    return lines;
}

/* Replaces the choice's needs with the survey's. Fundamentals need only their lines in the band. */
static phast_status read_needs(const ph_survey *survey, choice *c)
{
    ph_needs *needs = &c->needs;
    const double rate = c->signal->rate, centre = c->signal->centre;
    const bool linear = c->kind == OF_LINEAR_ROWS, outright = c->chosen.follow == PH_FOLLOW_LINE;
    double energies[PH_SURVEY_CELLS];
    ph_standing_spectrum(survey, linear, energies);
    const ph_range lines = lines_within(survey, c->kind == OF_FUNDAMENTALS ? FUNDAMENTAL_DB : 1e3);
    const ph_range middle = ph_band_holding(survey, energies, 0.499);
    const ph_range held =
        ph_band_holding(survey, energies, linear ? HELD_SHARE_IF_LINEAR : HELD_SHARE);
    needs->kind = c->kind;
    needs->standing = ph_standing_power(survey, c->signal, linear);
    if (linear) {
        needs->held = (ph_range){held.low - centre, held.high - centre};
        needs->lines = (ph_range){lines.low - centre, lines.high - centre};
        const phast_status status = narrow_linear(c);
        const ph_scale_view view = {survey, 0, linear_width(c), 0, PH_SURVEY_CELLS};
        const ph_range steps = linear_steps(c);
        const int step = ph_choose_step(&view, (int)steps.low, (int)steps.high, outright);
        needs->scale = step ? view.width * exp2(step / 2.0) : NAN;
        return status;
    }
    needs->lines = widened(lines, LINE_MARGIN, rate);
    if (c->kind == OF_FUNDAMENTALS)
        return PHAST_OK;
    needs->held = widened(held, PH_BAND_MARGIN, rate);
    needs->core = c->kind == OF_ONSETS ? middle
                                       : widened(ph_band_holding(survey, energies, CORE_SHARE),
                                                 PH_BAND_MARGIN, rate);
    if (c->kind == OF_ONSETS || isnan(middle.low))
        return PHAST_OK;
    const ph_scale_view view = {survey, c->layout.time_scale, 0, 0, PH_SURVEY_CELLS};
    const ph_range steps = steps_in_reach(c);
    const double shortest = ceil(log2(PH_SHORTEST_CYCLES / middle.high / view.time_scale) - 0.05);
    const double lowest = fmin(fmax(steps.low, fmin(shortest, 0)), steps.high);
    const int step = ph_choose_step(&view, (int)lowest, (int)steps.high, outright);
    needs->scale = step ? ldexp(view.time_scale, step) : NAN;
    return PHAST_OK;
}

/* Surveys the signal, and says whether it is plainly content with the usual grid. */
static phast_status look(const choice *usual, bool glance, ph_survey **survey, ph_needs *needs,
                         bool *content)
{
    choice c = *usual;
    const double seconds = c.kind == OF_ONSETS ? NAN : LINE_WINDOW * c.layout.time_scale;
    const ph_survey_spec spec = {c.kind == OF_LINEAR_ROWS, glance, seconds};
    ph_free(*survey);
    phast_status status = ph_survey_make(c.ctx, c.signal, &c.chosen, spec, survey);
    if (!status)
        status = read_needs(*survey, &c);
    *needs = c.needs;
    const ph_range band = c.kind == OF_ONSETS ? ph_onset_band(&c.chosen, c.signal->rate, false)
                                              : (ph_range){c.info.opts.fmin, c.info.opts.fmax};
    const double lowest = c.kind == OF_FUNDAMENTALS ? needs->lines.low : needs->core.low;
    *content = isnan(needs->scale) && lowest >= band.low &&
               !(needs->core.high > band.high * PH_BAND_MARGIN);
    return status;
}

static bool has_share(ph_analysis analysis, const phast_opts *opts)
{
    return (analysis == PH_TFR || analysis == PH_TRACKS) && !opts->follow &&
           ph_rows_of(analysis, opts) != PH_INNER_PARTIALS;
}

phast_status ph_add_needs(phast_ctx *ctx, ph_analysis analysis, const ph_signal *signal,
                          phast_opts *opts, ph_survey **survey)
{
    choice c;
    phast_opts alone = *opts;
    alone.needs.kind = NO_NEEDS;
    phast_status status = begin(ctx, analysis, signal, &alone, &c);
    const bool scaled = c.kind == OF_LINES || (c.kind == OF_LINEAR_ROWS && isnan(opts->row_step));
    const bool open = isnan(opts->fmin) || isnan(opts->fmax) || (scaled && isnan(opts->time_scale));
    /* A voice lies in the usual band. */
    if (status || !opts->fit || !(open || has_share(analysis, opts)) ||
        opts->follow == PH_FOLLOW_VOICE || opts->from_onsets ||
        !(fmax(opts->fmin, signal->centre - signal->rate) <
          fmin(opts->fmax, signal->centre + signal->rate / 2)))
        return status;
    ph_survey *made = NULL;
    ph_needs needs;
    bool content = false;
    if (!survey && opts->follow != PH_FOLLOW_LINE && c.kind != OF_LINEAR_ROWS)
        status = look(&c, true, &made, &needs, &content);
    if (!status && !content && (open || !made))
        status = look(&c, false, &made, &needs, &content);
    if (survey)
        *survey = made;
    else
        ph_free(made);
    if (!status)
        status = begin(ctx, analysis, signal, opts, &c);
    if (!status)
        opts->needs = (ph_needs){c.kind,
                                 signal->rate,
                                 c.needs.length,
                                 ph_range_hull(c.needs.core, needs.core),
                                 ph_range_hull(c.needs.held, needs.held),
                                 ph_range_hull(c.needs.lines, needs.lines),
                                 fmin(c.needs.scale, needs.scale),
                                 signal->length,
                                 needs.standing};
    return status;
}

/* The band and the hop stay as the picture has them. */
static phast_status prefer_scale(choice *c, ph_analysis analysis, const phast_opts *given)
{
    const ph_range cycles = ph_model_cycles(given);
    const double usual = c->layout.time_scale, duration = (double)c->needs.length / c->signal->rate;
    const double most = fmin(duration > 0 ? duration / (2 * LEAST_FRAMES) : INFINITY,
                             0.95 * cycles.high / c->info.opts.fmax);
    const double least = 2 * cycles.low / c->info.opts.fmin;
    const double wanted = ph_preferred_scale(analysis, given, &c->layout);
    const double scale = fmax(fmin(wanted, fmax(most, usual)), fmin(least, usual));
    if (!isnan(given->time_scale) || fabs(log2(scale / usual)) < 0.5)
        return PHAST_OK;
    c->chosen = c->info.opts;
    c->chosen.time_scale = scale;
    c->chosen.hop =
        analysis == PH_NOTES ? NAN : c->chosen.hop; /* they have no frames of their own */
    return resolve(c);
}

/* Only a signal too wide for one time scale, or for the user's, is not held whole. */
static void warn_of_uncovered(const choice *c, const phast_opts *given, phast_info *info)
{
    const ph_range needed = ph_range_hull(c->needs.core, c->needs.lines);
    const char *format = "the signal reaches %.3g Hz, which is beyond a time scale of %.3g s and "
                         "is left out: give %s to see it";
    if (isnan(given->fmin) && needed.low * PH_BAND_MARGIN < info->opts.fmin)
        ph_warn(info, format, needed.low, info->opts.time_scale, "fmin");
    if (isnan(given->fmax) && needed.high / PH_BAND_MARGIN > info->opts.fmax)
        ph_warn(info, format, needed.high, info->opts.time_scale, "fmax");
}

phast_status ph_plan_make(phast_ctx *ctx, ph_analysis analysis, const ph_signal *signal,
                          const phast_opts *opts, ph_plan *plan)
{
    *plan = (ph_plan){analysis, *signal, .given = ph_opts_for_analysis(analysis, opts)};
    phast_opts *given = &plan->given;
    choice c;
    phast_status status = begin(ctx, analysis, signal, given, &c);
    const bool scales = analysis == PH_TRACKS && !given->harmonic && !given->follow;
    if (!status && signal->samples && analysis != PH_ALONG_TRACKS && (!c.needs.kind || scales))
        status = ph_add_needs(ctx, analysis, signal, given, scales ? &plan->survey : NULL);
    /* Needs that are shared tell only of the last signal's power. */
    phast_opts own = *given;
    if (!status && signal->samples && c.needs.kind && !scales && has_share(analysis, given))
        status = ph_add_needs(ctx, analysis, signal, &own, NULL);
    const bool surveyed = own.fit && own.needs.kind && own.needs.last_length == signal->length;
    plan->standing = surveyed && has_share(analysis, given) ? own.needs.standing : NAN;
    if (!status)
        status = begin(ctx, analysis, signal, given, &c);
    given->needs = c.needs;
    if (!status)
        status = fit(&c, analysis);
    if (!status && c.kind != OF_ONSETS)
        status = prefer_scale(&c, analysis, given);
    plan->info = c.info;
    plan->rows = c.inner;
    if (!status && c.kind != OF_ONSETS)
        status = ph_layout_resolve(ctx, c.inner, signal->rate, signal->length, &plan->info,
                                   &plan->layout);
    if (c.kind == OF_LINES || c.kind == OF_FUNDAMENTALS)
        warn_of_uncovered(&c, given, &plan->info);
    plan->opts = plan->info.opts;
    plan->opts.model = given->model;
    return status;
}
