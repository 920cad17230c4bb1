/* Time is counted in slices here, unless it is a track's. */
#include "tracks/search/follower.h"

#include <stdlib.h>

#include "base/memory.h"
#include "tracks/search/fitting.h"
#include "tracks/search/knots.h"

/* A seed's errors: the variance of its phase, the time in which each derivative's error adds as
 * much again, and the variances of its amplitude and swell as shares of its power. */
static const double seed_phase_variance = 0.1, seed_horizon = 6;
static const double seed_amplitude_variance = 0.03, seed_swell_variance = 3e-5;
/* A component is expected to change as its seed does over this lag, but so many times more. */
static const double seed_lag = 8, agility_margin = 3, restlessness_margin = 3;
static const double least_agility = 1e-10, least_restlessness = 2e-7;
/* One that has bent lately will bend again. */
static const double agility_of_bending = 0.03, bending_rate = 0.03;

/* How quickly the means of the error and of its power forget. */
static const double error_rate = 0.3, unexplained_rate = 0.3;
/* Errors count as unexplained beyond this many times the noise's power. */
static const double noise_margin = 1.5;
/* What counts as noise: a share of its own power; a multiple of what is unexplained, which lasts
 * from slice to slice; and a share of what linearising an uncertain phase leaves out. */
static const double water = 3e-3, unexplained_weight = 2, curving_weight = 0.3;

/* A slice scores this, less the share of the power that is unexplained. */
static const double tolerance = 0.2;
/* It is lost when its score falls this far, or its phase has this variance. */
static const double deepest_fall = 10, vaguest_phase = 3;

/* Another this near, in one over the wavelet's width, and this strong may have misled the seed. */
static const double crowding_reach = 3, weakest_rival = 0.25;
/* At this distance it has left its seed. */
static const double straying = 3;
static const double shortest_path = 25, least_news = 5;

/* A filter's errors are alike from slice to slice, so each counts for this share of one. */
static const double phase_independence = 0.15, amplitude_independence = 0.05;
/* A path that comes this near to an end of the signal reaches it. */
static const double edge_reach = 3;
enum { SHORTEST_PIECE = 6 };

static int by_value(const void *left, const void *right)
{
    const double a = *(const double *)left;
    const double b = *(const double *)right;
    return (a > b) - (a < b);
}

/* From typical differences, since the largest are where the seed is wrong. */
static void learn_manner(ph_follower *f)
{
    enum { PLACES = 16, TYPICAL = 6 };
    const double length = f->seed->end - f->seed->start;
    const double lag = fmin(seed_lag * PH_SLICE_SAMPLES, length / 5);
    double kinks[PLACES];
    double swells[PLACES];
    for (int i = 0; i < PLACES; i++) {
        double p[5];
        double a[3];
        const double from = f->seed->start + (length - 4 * lag) * (i + 0.5) / PLACES;
        ph_spline_sample(&f->seed->phase, 0, from, lag, 5, p);
        ph_spline_sample(&f->seed->amplitude, 0, from + lag, lag, 3, a);
        kinks[i] = pow(p[0] + p[4] - 4 * (p[1] + p[3]) + 6 * p[2], 2);
        swells[i] = pow(3 * (a[0] + a[2] - 2 * a[1]) / (fabs(a[0] + a[1] + a[2]) + 1e-30), 2);
    }
    qsort(kinks, PLACES, sizeof *kinks, by_value);
    qsort(swells, PLACES, sizeof *swells, by_value);
    const double slices = lag / PH_SLICE_SAMPLES;
    f->agility = least_agility + agility_margin * kinks[TYPICAL] / pow(slices, 7);
    f->restlessness = least_restlessness + restlessness_margin * swells[TYPICAL] / pow(slices, 3);
}

ph_follower *ph_follower_create(const ph_track *seed, double time, int direction)
{
    ph_follower *f = ph_alloc(1, sizeof *f);
    if (!f)
        return NULL;
    f->seed = seed;
    f->first = time;
    f->step = direction * PH_SLICE_SAMPLES;
    ph_belief *b = &f->belief;
    for (int k = PH_STATE_PHASE; k <= PH_STATE_CURVATURE; k++) {
        b->mean[k] = ph_spline_value(&seed->phase, k, time) * pow(f->step, k);
        b->covariance[k][k] = seed_phase_variance * pow(seed_horizon, -2 * k);
    }
    b->mean[PH_STATE_AMPLITUDE] = ph_spline_value(&seed->amplitude, 0, time);
    const double power = pow(b->mean[PH_STATE_AMPLITUDE], 2);
    b->covariance[PH_STATE_AMPLITUDE][PH_STATE_AMPLITUDE] = seed_amplitude_variance * power;
    b->covariance[PH_STATE_SWELL][PH_STATE_SWELL] = seed_swell_variance * power;
    f->bending = pow(b->mean[PH_STATE_CURVATURE], 2);
    learn_manner(f);
    return f;
}

void ph_follower_free(ph_follower *follower)
{
    ph_free(follower->path);
    ph_free(follower);
}

bool ph_follower_carries_on(ph_follower *follower, ph_slice *slice)
{
    const ph_belief *b = &follower->belief;
    const double amplitude = b->mean[PH_STATE_AMPLITUDE];
    follower->frequency = b->mean[PH_STATE_FREQUENCY] / follower->step;
    const bool holds =
        amplitude > 2 * sqrt(ph_belief_variance(b, PH_STATE_AMPLITUDE)) &&
        ph_belief_variance(b, PH_STATE_PHASE) < vaguest_phase &&
        follower->score > follower->best_score - deepest_fall &&
        ph_wave_make(slice, b->mean[PH_STATE_PHASE], follower->frequency, &follower->wave);
    if (holds)
        ph_slice_subtract(slice, &follower->wave, amplitude);
    return holds;
}

static void listen(const ph_mixture *mixture, const ph_slice *slice, ph_follower *f, int place,
                   ph_group_hearing *heard)
{
    const double power = pow(f->belief.mean[PH_STATE_AMPLITUDE], 2);
    const double noise = ph_mixture_noise(mixture, slice->time, f->frequency) / PH_SLICE_SAMPLES;
    heard->members[place] = &f->belief;
    heard->errors[place] = ph_slice_hear(slice, &f->wave);
    f->error += error_rate * (heard->errors[place] - f->error);
    const double excess = pow(creal(f->error), 2) + pow(cimag(f->error), 2) -
                          noise_margin * noise * error_rate / (2 - error_rate);
    f->unexplained += unexplained_rate * (excess - f->unexplained);
    f->score += tolerance - fmin(excess / power, 1);
    const double doubt = ph_belief_variance(&f->belief, PH_STATE_PHASE);
    heard->noise += noise / heard->count + curving_weight * power * doubt * doubt;
    heard->own_noise[place] = water * power + unexplained_weight * fmax(f->unexplained, 0);
}

static bool may_know_better(const ph_mixture *mixture, const ph_follower *f, double time,
                            ph_follower *const *members, int count)
{
    if (time < f->seed->start || time > f->seed->end)
        return true;
    const double width = ph_mixture_width(mixture, f->frequency);
    const double weakest = weakest_rival * f->belief.mean[PH_STATE_AMPLITUDE];
    for (int i = 0; i < count; i++)
        if (members[i] != f && members[i]->belief.mean[PH_STATE_AMPLITUDE] > weakest &&
            fabs(members[i]->frequency - f->frequency) * width < crowding_reach)
            return true;
    return fabs(ph_spline_value(&f->seed->phase, 1, time) - f->frequency) * width > straying;
}

static bool leave_footprint(ph_follower *f)
{
    const ph_belief *b = &f->belief;
    if (!ph_reserve(&f->path, &f->capacity, (size_t)f->count + 1, sizeof *f->path))
        return false;
    const double amplitude = b->mean[PH_STATE_AMPLITUDE];
    f->path[f->count++] =
        (ph_footprint){b->mean[PH_STATE_PHASE], amplitude, ph_belief_variance(b, PH_STATE_PHASE),
                       ph_belief_variance(b, PH_STATE_AMPLITUDE)};
    if (f->score >= f->best_score) {
        f->best_score = f->score;
        f->good = f->count;
        f->good_news = f->news;
    }
    return true;
}

bool ph_followers_advance(const ph_mixture *mixture, const ph_slice *slice,
                          ph_follower *const *members, int count, int64_t name)
{
    ph_group_hearing heard = {.count = count};
    for (int i = 0; i < count; i++) {
        ph_follower *f = members[i];
        listen(mixture, slice, f, i, &heard);
        f->news +=
            f->good_news < least_news && may_know_better(mixture, f, slice->time, members, count);
        heard.overlaps[i][i] = 1;
        for (int j = 0; j < i; j++) {
            heard.overlaps[i][j] = ph_wave_overlap(&f->wave, &members[j]->wave);
            heard.overlaps[j][i] = conj(heard.overlaps[i][j]);
        }
    }
    ph_kalman_correct(&heard, name);
    for (int i = 0; i < count; i++) {
        ph_follower *f = members[i];
        ph_belief *b = &f->belief;
        if (!leave_footprint(f))
            return false;
        f->bending += bending_rate * (pow(b->mean[PH_STATE_CURVATURE], 2) - f->bending);
        ph_kalman_predict(b, count, f->agility + agility_of_bending * f->bending,
                          f->restlessness * pow(b->mean[PH_STATE_AMPLITUDE], 2));
    }
    return true;
}

bool ph_follower_has_news(const ph_follower *follower)
{
    return follower->good >= shortest_path && follower->good_news >= least_news;
}

bool ph_follower_track(const ph_mixture *mixture, const ph_follower *follower, ph_track *track)
{
    const int64_t count = follower->good;
    const double last = follower->first + (double)(count - 1) * follower->step;
    const double start = fmin(follower->first, last) - PH_SLICE_SAMPLES / 2.0;
    const double end = fmax(follower->first, last) + PH_SLICE_SAMPLES / 2.0;
    const double reach = edge_reach * PH_SLICE_SAMPLES;
    *track = (ph_track){.order = 1,
                        .start = start < mixture->start + reach ? mixture->start : start,
                        .end = end > mixture->end - reach ? mixture->end : end};
    double *phases = ph_alloc((size_t)count, 4 * sizeof *phases);
    if (!phases)
        return false;
    double *amplitudes = phases + 2 * count;
    for (int64_t i = 0; i < count; i++) {
        const ph_footprint *at = &follower->path[follower->step > 0 ? i : count - 1 - i];
        phases[i] = at->phase;
        phases[count + i] = phase_independence / at->phase_variance;
        amplitudes[i] = at->amplitude;
        amplitudes[count + i] = amplitude_independence / at->amplitude_variance;
    }
    ph_series series = {count, fmin(follower->first, last), PH_SLICE_SAMPLES, phases,
                        phases + count};
    ph_knot_rules rules = {track->start, track->end, 2, PH_PHASE_DEGREE, SHORTEST_PIECE, NULL};
    bool ok = ph_fit_with_knots(&series, &rules, &track->phase);
    series.values = amplitudes;
    series.weights = amplitudes + count;
    rules =
        (ph_knot_rules){track->start, track->end, 1, PH_AMPLITUDE_DEGREE, 2 * SHORTEST_PIECE, NULL};
    ok = ok && ph_fit_amplitude(&series, &rules, &track->amplitude);
    ph_free(phases);
    return ok;
}
