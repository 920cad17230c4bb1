/* Time is counted in steps here, unless it is a track's. */
#include "tracks/search/follower.h"

#include <stdlib.h>

#include "base/memory.h"
#include "fft/turns.h"
#include "tracks/fit/cost.h"
#include "tracks/fit/tuning.h"
#include "tracks/search/encounters.h"

enum { STEP_FRAMES = 2, LONGEST_STEP = 64, WARM_UP = 24, SHORTEST_COURSE = 2 };

typedef struct {
    int seed;
    double bend_variance, swell_variance; /* the second as a share of the power */
    double bending;                       /* the mean square of the bend, lately */
    double profit, best_profit;
    int steps, good_steps;
    double *phases, *frequencies, *amplitudes; /* by step */
} follower;

/* One member's prediction for a step, at amplitude 1. */
typedef struct {
    float real[LONGEST_STEP], imaginary[LONGEST_STEP];
    int band;
    float gains[2];
} wave;

typedef struct {
    ph_mixture *mixture;
    const ph_component *const *seeds;
    int direction, step;
    ph_kalman filter;
    follower *members[PH_MOST_FOLLOWED];
} filter_set;

static int by_value(const void *left, const void *right)
{
    const double a = *(const double *)left;
    const double b = *(const double *)right;
    return (a > b) - (a < b);
}

/* From typical differences, since the largest are where the seed is wrong. */
static void learn_variances(const ph_component *seed, int step, follower *f)
{
    enum { PLACES = 16, TYPICAL = 6 };
    const int length = seed->end - seed->first;
    const ptrdiff_t lag = (ptrdiff_t)fmin(ph_seed_lag * step, length / 5.0);
    double kinks[PLACES];
    double swells[PLACES];
    for (int i = 0; i < PLACES; i++) {
        const int at = seed->first - seed->from + (int)((double)(length - 4 * lag) * i / PLACES);
        const double *p = seed->phase + at;
        const float *a = seed->amplitude + at + lag;
        kinks[i] = pow(p[0] + p[4 * lag] - 4 * (p[lag] + p[3 * lag]) + 6 * p[2 * lag], 2);
        swells[i] =
            pow(3 * (a[0] + a[2 * lag] - 2 * a[lag]) / (a[0] + a[lag] + a[2 * lag] + 1e-30), 2);
    }
    qsort(kinks, PLACES, sizeof *kinks, by_value);
    qsort(swells, PLACES, sizeof *swells, by_value);
    const double steps = (double)lag / step;
    f->bend_variance = ph_least_bend_variance + ph_variance_margin * kinks[TYPICAL] / pow(steps, 7);
    f->swell_variance =
        ph_least_swell_variance + ph_variance_margin * swells[TYPICAL] / pow(steps, 3);
}

static void predict(ph_kalman *filter, follower *const *members)
{
    double bends[PH_MOST_FOLLOWED];
    double swells[PH_MOST_FOLLOWED];
    for (ptrdiff_t i = 0; i < filter->count; i++) {
        follower *f = members[i];
        const double *mean = filter->mean + i * PH_STATES;
        f->bending += ph_bend_memory * (mean[PH_STATE_BEND] * mean[PH_STATE_BEND] - f->bending);
        bends[i] = f->bend_variance + ph_variance_per_bend * f->bending;
        swells[i] = f->swell_variance * mean[PH_STATE_AMPLITUDE] * mean[PH_STATE_AMPLITUDE];
    }
    ph_kalman_predict(filter, bends, swells);
}

/* Runs a filter along the seed itself up to the time of the first step, which leaves it as sure as
 * the noise allows. Then it joins the others. */
static void join(filter_set *p, follower *f, double time)
{
    const ph_component *seed = p->seeds[f->seed];
    const double step = p->direction * p->step;
    const double room = p->direction > 0 ? time - seed->first : seed->end - 1 - time;
    const int steps = (int)fmax(1, fmin(WARM_UP, room / p->step - 1));
    ph_kalman own = {.count = 1};
    learn_variances(seed, p->step, f);
    for (int k = PH_STATE_PHASE; k <= PH_STATE_BEND; k++) {
        own.mean[k] = ph_spline_value(&seed->track.phase, k, time - steps * step) * pow(step, k);
        own.covariance[k][k] = 0.3 * pow(5, -2 * k);
    }
    const int from = (int)(time - steps * step);
    const double level = ph_level_in(seed, (ph_span){from - p->step, from + p->step});
    own.mean[PH_STATE_AMPLITUDE] = level;
    own.covariance[PH_STATE_AMPLITUDE][PH_STATE_AMPLITUDE] = 0.1 * level * level;
    own.covariance[PH_STATE_SWELL][PH_STATE_SWELL] = 1e-4 * level * level;
    f->bending = pow(own.mean[PH_STATE_BEND], 2);
    for (int i = steps; i > 0; i--) {
        const double at = time - i * step;
        const int n = (int)fmin(fmax(at, seed->first), seed->end - 1) - seed->from;
        const double lead = ph_spline_value(&seed->track.phase, 0, at) - own.mean[PH_STATE_PHASE];
        const double amplitude = own.mean[PH_STATE_AMPLITUDE];
        ph_kalman_correct(
            &own, &(ph_innovation){.errors = {{seed->amplitude[n] - amplitude, amplitude * lead}},
                                   .variance = 1 / (seed->weight[n] * (double)p->step)});
        predict(&own, &f);
    }
    const int first = p->filter.count * PH_STATES;
    p->members[p->filter.count++] = f;
    for (int k = 0; k < PH_STATES; k++) {
        p->filter.mean[first + k] = own.mean[k];
        for (int m = 0; m < PH_STATES; m++)
            p->filter.covariance[first + k][first + m] = own.covariance[k][m];
    }
}

static double frequency_of(const filter_set *p, int member)
{
    return p->filter.mean[member * PH_STATES + PH_STATE_FREQUENCY] / (p->direction * p->step);
}

static bool is_lost(const filter_set *p, int member)
{
    const ph_subbands *bands = &p->mixture->residual;
    const int first = member * PH_STATES;
    const double frequency = frequency_of(p, member);
    return !(frequency > bands->low && frequency < bands->high) ||
           !(p->filter.mean[first + PH_STATE_AMPLITUDE] > 0) ||
           p->filter.covariance[first][first] > ph_vaguest_phase ||
           p->members[member]->profit == -INFINITY;
}

static void make_wave(const filter_set *p, int member, wave *w)
{
    const double *mean = p->filter.mean + (ptrdiff_t)member * PH_STATES;
    const double frequency = frequency_of(p, member);
    const double chirp = mean[PH_STATE_CHIRP] / (p->step * p->step);
    w->band = (int)floor(frequency / M_PI);
    w->gains[0] = ph_cosine_of_turns((float)(frequency / M_PI - w->band) / 4);
    w->gains[1] = ph_sine_of_turns((float)(frequency / M_PI - w->band) / 4);
    for (int i = 0; i < p->step; i++) {
        const double t = i - (p->step - 1) / 2.0;
        const float turns = ph_fraction_of_turn(
            (mean[PH_STATE_PHASE] + t * (frequency + t * chirp / 2)) * (0.5 / M_PI));
        w->real[i] = ph_cosine_of_turns(turns);
        w->imaginary[i] = ph_sine_of_turns(turns);
    }
}

/* Adds to `sum` the mean of (x + j y) times the wave's conjugate, times `gain`. */
static void add_along(const wave *w, const float *x, const float *y, int count, double gain,
                      double sum[2])
{
    float real = 0;
    float imaginary = 0;
    for (int i = 0; i < count; i++) {
        real += x[i] * w->real[i] + y[i] * w->imaginary[i];
        imaginary += y[i] * w->real[i] - x[i] * w->imaginary[i];
    }
    sum[0] += gain * real / count;
    sum[1] += gain * imaginary / count;
}

/* What all the predictions leave of the samples from `first`, along one of them. */
static void measure_error(const filter_set *p, const wave *waves, int member, int first,
                          double error[2])
{
    const ph_subbands *bands = &p->mixture->residual;
    for (int k = 0; k < 2; k++) {
        const int band = waves[member].band + k;
        const bool mirrored = ph_subband_is_real(bands, band);
        const float *samples = ph_subband(bands, band) + first;
        float x[LONGEST_STEP];
        float y[LONGEST_STEP];
        for (int i = 0; i < p->step; i++)
            x[i] = samples[i], y[i] = samples[bands->length + i];
        for (int j = 0; j < p->filter.count; j++) {
            const int side = band - waves[j].band;
            if (side != 0 && side != 1)
                continue;
            const float gain =
                waves[j].gains[side] * (float)p->filter.mean[j * PH_STATES + PH_STATE_AMPLITUDE];
            for (int i = 0; i < p->step; i++) {
                x[i] -= (mirrored ? 2 * gain : gain) * waves[j].real[i];
                y[i] -= (mirrored ? 0 : gain) * waves[j].imaginary[i];
            }
        }
        add_along(&waves[member], x, y, p->step, waves[member].gains[k], error);
    }
}

/* Returns the variance of its error. */
static double score(const filter_set *p, int member, int first, const double error[2])
{
    follower *f = p->members[member];
    const int state = member * PH_STATES;
    const double amplitude = p->filter.mean[state + PH_STATE_AMPLITUDE];
    const double frequency = frequency_of(p, member);
    const ph_noise_level level =
        ph_noise_at(&p->mixture->noise, first + p->step / 2, (float)frequency);
    const double weight = (double)level.weight * p->step;
    f->profit += weight * amplitude * (amplitude + 2 * error[0]) -
                 p->step * ph_length_price(p->mixture, &p->seeds[f->seed]->scale, level, frequency,
                                           amplitude);
    f->steps++;
    if (f->profit > f->best_profit)
        f->best_profit = f->profit, f->good_steps = f->steps;
    if (f->profit <
        f->best_profit - ph_deepest_fall - ph_deepest_fall_steps * weight * amplitude * amplitude)
        f->profit = -INFINITY;
    const double variance = p->filter.covariance[state][state];
    return 1 / (weight * p->filter.count) + ph_nonlinearity * pow(amplitude * variance, 2);
}

static void take_step(filter_set *p, int first)
{
    wave waves[PH_MOST_FOLLOWED];
    ph_innovation innovation = {0};
    for (int i = 0; i < p->filter.count; i++)
        make_wave(p, i, &waves[i]);
    for (int i = 0; i < p->filter.count; i++) {
        measure_error(p, waves, i, first, innovation.errors[i]);
        innovation.variance += score(p, i, first, innovation.errors[i]);
        for (int j = 0; j < i; j++)
            if (fabs(frequency_of(p, i) - frequency_of(p, j)) < M_PI / 2)
                add_along(&waves[i], waves[j].real, waves[j].imaginary, p->step, 1,
                          innovation.overlaps[i][j]);
    }
    ph_kalman_correct(&p->filter, &innovation);
    for (int i = 0; i < p->filter.count; i++) {
        const follower *f = p->members[i];
        f->phases[f->steps - 1] = p->filter.mean[i * PH_STATES + PH_STATE_PHASE];
        f->frequencies[f->steps - 1] = frequency_of(p, i);
        f->amplitudes[f->steps - 1] = fmax(p->filter.mean[i * PH_STATES + PH_STATE_AMPLITUDE], 0);
    }
    predict(&p->filter, p->members);
}

static void reverse(double *values, int count)
{
    for (int i = 0; i < count / 2; i++) {
        const double swapped = values[i];
        values[i] = values[count - 1 - i];
        values[count - 1 - i] = swapped;
    }
}

/* One that was never lost covers the whole span. */
static ph_component *course_of(const filter_set *p, const follower *f, ph_span span, int most)
{
    const bool whole = f->steps == most && f->profit > -INFINITY;
    const int count = whole ? most : f->good_steps;
    if (count < SHORTEST_COURSE)
        return NULL;
    const int length = count * p->step;
    const int first = p->direction > 0 ? span.first : span.end - length;
    double *times = ph_scratch(p->mixture, 0);
    for (int i = 0; i < count; i++)
        times[i] = first + i * p->step + (p->step - 1) / 2.0;
    if (p->direction < 0) {
        reverse(f->phases, count);
        reverse(f->frequencies, count);
        reverse(f->amplitudes, count);
    }
    ph_track track = {.order = 1,
                      .start = (whole ? span.first : first) - 0.5,
                      .end = (whole ? span.end : first + length) - 0.5};
    if (ph_allocated(p->mixture, ph_spline_hermite(&(ph_points){count, times, f->phases},
                                                   f->frequencies, &track.phase) &&
                                     ph_spline_hermite(&(ph_points){count, times, f->amplitudes},
                                                       NULL, &track.amplitude)))
        return ph_mixture_course(p->mixture, &track, &p->seeds[f->seed]->scale);
    ph_track_free(&track);
    return NULL;
}

void ph_follow(ph_mixture *mixture, const ph_component *const *seeds, int count, ph_span span,
               int direction, ph_component **courses)
{
    filter_set p = {
        .mixture = mixture, .seeds = seeds, .direction = direction, .step = LONGEST_STEP};
    for (int i = 0; i < count; i++) {
        p.step = (int)fmin(p.step, STEP_FRAMES * ph_scale_stride(&seeds[i]->scale));
        courses[i] = NULL;
    }
    const int most = (span.end - span.first) / p.step;
    double *paths = ph_alloc((size_t)most * (size_t)count, 3 * sizeof *paths);
    if (!ph_allocated(mixture, paths))
        return;
    const int start = direction > 0 ? span.first : span.end - p.step;
    follower followers[PH_MOST_FOLLOWED];
    for (int i = 0; i < count; i++) {
        double *path = paths + (ptrdiff_t)3 * most * i;
        followers[i] = (follower){.seed = i, .phases = path, .frequencies = path + most};
        followers[i].amplitudes = followers[i].frequencies + most;
        join(&p, &followers[i], start + (p.step - 1) / 2.0);
    }
    for (int step = 0; step < most && p.filter.count; step++) {
        for (int i = p.filter.count - 1; i >= 0; i--)
            if (is_lost(&p, i)) {
                ph_kalman_drop(&p.filter, i);
                p.members[i] = p.members[p.filter.count];
            }
        take_step(&p, start + direction * step * p.step);
    }
    for (int i = 0; i < count; i++)
        courses[i] = course_of(&p, &followers[i], span, most);
    ph_free(paths);
}
