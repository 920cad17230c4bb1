/* The signal is turned back by the order's phase and averaged twice: under cubic B-splines down to
 * a few points a window, which keeps aliases 100 dB down, and then under the window itself. */
#include "tracks/orders/demodulation.h"

#include <complex.h>
#include <stdlib.h>

#include "base/context.h"
#include "base/memory.h"
#include "fft/turns.h"
#include "tracks/orders/bandwidth.h"

/* Points in one over the bandwidth. The B-splines then narrow it by under a fifth of a percent. One
 * that was not given need not be so exact. */
#define POINTS_PER_PERIOD 32.0
#define POINTS_IF_CHOSEN 8.0
/* The deviation of the frequency, in bandwidths, for each radian of the phase's. */
#define FREQUENCY_SPREAD 0.42
/* For a noise bandwidth of 1: half the Hann window's length, and the Gaussian's deviation. */
#define HANN_REACH 0.75
#define GAUSSIAN_WIDTH 0.28209479177387814
#define GAUSSIAN_REACH (5 * GAUSSIAN_WIDTH)
#define MOST_POINTS 1e7

enum { BLOCK = 1024, SKIRT = 2 }; /* a B-spline reaches SKIRT points each way */
enum { MOST_ORDERS = 100 };

typedef struct {
    const ph_signal *signal;
    const phast_opts *opts;
    const ph_track *guide;
    double order, start, end, step;
    double bandwidth;
    ph_order_probe probe; /* that chose it, with points that span the same time; or none */
    int64_t count;        /* of points, `step` apart from `start` to `end` */
    /* From `reach + SKIRT` points before the first: the turned samples' sums, and their weights. */
    int reach;
    double complex *sums;
    double *weights;
} demodulator;

static int64_t margin(const demodulator *d)
{
    return d->reach + SKIRT;
}

/* One of the probe's series, at a time. */
static double probed(const demodulator *d, const double *series, double time)
{
    if (!series)
        return 0;
    const double last = (double)d->probe.count - 1;
    const double place = (time - d->start) / (d->end - d->start) * last;
    const int64_t point = (int64_t)(place < 0 ? 0 : place < last - 1 ? place : last - 1);
    return series[point] + (place - (double)point) * (series[point + 1] - series[point]);
}

/* Adds samples that lie between one point and the next, from the place `x` on. */
static void add_run(const demodulator *d, int64_t point, double x, const float *real,
                    const float *imaginary, const float *weights, int count)
{
    const double advance = 1 / (d->step * d->signal->rate);
    double sums[3][4] = {{0}};
    for (int i = 0; i < count; i++) {
        const double u = x + i * advance, w = weights[i],
                     powers[4] = {w, w * u, w * u * u, w * u * u * u};
        for (int k = 0; k < 4; k++) {
            sums[0][k] += powers[k] * real[i];
            sums[1][k] += powers[k] * imaginary[i];
            sums[2][k] += powers[k];
        }
    }
    static const double splines[4][4] = {
        {1, -3, 3, -1}, {4, 0, -6, 3}, {1, 3, 3, -3}, {0, 0, 0, 1}};
    for (int64_t i = 0, at = point - 1; i < 4; i++, at++)
        for (int k = 0; k < 4 && at >= 0 && at < d->count + 2 * margin(d); k++) {
            d->sums[at] += splines[i][k] * (sums[0][k] + I * sums[1][k]);
            d->weights[at] += splines[i][k] * sums[2][k];
        }
}

static void turn_block(const demodulator *d, int64_t first, int count)
{
    const ph_signal *signal = d->signal;
    const double start = d->opts->time_origin + (double)first / signal->rate,
                 step = 1 / signal->rate;
    const double centre = signal->is_complex ? signal->centre * step : 0;
    float samples[2 * BLOCK], real[BLOCK], imaginary[BLOCK], weights[BLOCK];
    double turns[BLOCK + 1];
    ph_signal_read(signal, d->opts->channel, first, count, samples);
    ph_spline_sample(&d->guide->phase, 0, start, step, count + 1, turns);
    for (int i = 0; i <= count; i++)
        turns[i] =
            centre * (double)(first + i) -
            (d->order * turns[i] + probed(d, d->probe.drift, start + i * step)) * (0.5 / M_PI);
    for (int i = 0; i < count; i++)
        weights[i] =
            d->probe.weights ? (float)fabs(probed(d, d->probe.weights, start + i * step)) : 1;
    const float *others = samples + signal->is_complex;
    const ptrdiff_t parts = ph_signal_parts(signal);
    const float gain = signal->is_complex ? 1 : 2, other_gain = signal->is_complex;
    for (int i = 0; i < count; i++) {
        /* Past half the rate, an order would read another's alias. */
        const float held = fabsf((float)(turns[i + 1] - turns[i])) < 0.5F ? 1 : 0;
        const float x = held * gain * samples[i * parts], y = held * other_gain * others[i * parts];
        const float angle = ph_fraction_of_turn(turns[i]);
        real[i] = x * ph_cosine_of_turns(angle) - y * ph_sine_of_turns(angle);
        imaginary[i] = x * ph_sine_of_turns(angle) + y * ph_cosine_of_turns(angle);
    }
    for (int i = 0, run = 0; i < count; i += run) {
        const double place = (start + i * step - d->start) / d->step + (double)margin(d);
        const double x = place - floor(place);
        run = (int)fmin(fmax(ceil((1 - x) * d->step / step), 1), count - i);
        add_run(d, (int64_t)floor(place), x, real + i, imaginary + i, weights + i, run);
    }
}

/* Lays out the points, and adds all that both the signal and the guide cover within their reach.
 * Free the sums and the weights whatever the status. */
static phast_status turn_samples(phast_ctx *ctx, demodulator *d, double pieces, double reach)
{
    d->step = (d->end - d->start) / pieces;
    d->count = (int64_t)pieces + 1;
    d->reach = (int)(reach / d->step);
    const size_t padded = (size_t)(d->count + 2 * margin(d));
    d->sums = NULL;
    d->weights = NULL;
    phast_status status =
        ph_check_memory(ctx, d->opts, 128.0 * fmax(d->opts->orders.count, 1) * pieces);
    if (status)
        return status;
    d->sums = ph_alloc(padded, sizeof *d->sums);
    d->weights = ph_alloc(padded, 3 * sizeof *d->weights);
    status = d->sums && d->weights ? PHAST_OK : PH_NO_MEMORY(ctx);
    const double origin = d->opts->time_origin, spare = (double)(margin(d) + SKIRT) * d->step;
    const double from = (fmax(d->guide->start, d->start - spare) - origin) * d->signal->rate;
    const double to = (fmin(d->guide->end, d->end + spare) - origin) * d->signal->rate;
    const int64_t end = (int64_t)fmin(floor(to) + 1, (double)d->signal->length);
    for (int64_t first = (int64_t)fmax(ceil(from), 0); !status && first < end; first += BLOCK) {
        turn_block(d, first, (int)(end - first < BLOCK ? end - first : BLOCK));
        status = first % PH_LONG_STEP < BLOCK ? ph_progress(ctx, 0) : PHAST_OK;
    }
    return status;
}

static double window_at(const demodulator *d, double time)
{
    const double x = time * d->bandwidth;
    if (d->opts->order_window == PH_WINDOW_GAUSSIAN)
        return exp(-0.5 * x * x / (GAUSSIAN_WIDTH * GAUSSIAN_WIDTH));
    return fabs(x) < HANN_REACH ? 1 + cos(M_PI * x / HANN_REACH) : 0;
}

/* Where the envelope passes through nothing its angle jumps, and the order would leave its guide.
 */
static void smooth(const demodulator *d, double *amplitudes, double *angles)
{
    const double fastest = 2 * M_PI * d->bandwidth * d->step;
    double *taps = angles + d->count;
    for (int k = 0; k <= d->reach; k++)
        taps[k] = window_at(d, k * d->step);
    for (int64_t i = 0; i < d->count; i++) {
        double complex sum = 0;
        double weight = 0;
        for (int k = -d->reach; k <= d->reach; k++) {
            sum += taps[abs(k)] * d->sums[margin(d) + i + k];
            weight += taps[abs(k)] * d->weights[margin(d) + i + k];
        }
        amplitudes[i] = weight > 0 ? cabs(sum) / weight : 0;
        const double turn = i ? remainder(carg(sum) - angles[i - 1], 2 * M_PI) : carg(sum);
        angles[i] = i ? angles[i - 1] + fmin(fmax(turn, -fastest), fastest) : turn;
    }
}

/* Through enough points for the guide as well as the envelope. */
static bool make_track(const demodulator *d, const double *amplitudes, const double *angles,
                       ph_track *track)
{
    const ph_spline *phase = &d->guide->phase;
    const int64_t pieces = ph_spline_piece(phase, d->end) - ph_spline_piece(phase, d->start) + 1;
    const int64_t steps = d->count > 1 ? d->count - 1 : 1;
    const int64_t parts = 1 + (pieces - 1) / steps, count = steps * parts + 1;
    double *times = ph_alloc((size_t)count, 4 * sizeof *times);
    if (!times)
        return false;
    double *frequencies = times + count, *levels = times + 2 * count, *phases = times + 3 * count;
    for (int64_t i = 0; i < count; i++) {
        const int64_t point = i + 1 < count ? i / parts : d->count - 2;
        const double x = (double)i / (double)parts - (double)point,
                     turn = angles[point + 1] - angles[point];
        times[i] = i + 1 < count ? d->start + ((double)point + x) * d->step : d->end;
        const double drift = probed(d, d->probe.drift, times[i]),
                     near = d->step / (double)parts / 8;
        const double drifting = (probed(d, d->probe.drift, times[i] + near) - drift) / near;
        frequencies[i] =
            (d->order * ph_spline_value(phase, 1, times[i]) + drifting + turn / d->step) /
            (2 * M_PI);
        levels[i] = (1 - x) * amplitudes[point] + x * amplitudes[point + 1];
        phases[i] =
            d->order * ph_spline_value(phase, 0, times[i]) + drift + angles[point] + x * turn;
    }
    const ph_track_points points = {count, times, frequencies, levels, phases};
    const bool made = ph_track_through_points(&points, PHAST_UNIT_HERTZ, track);
    ph_free(times);
    return made;
}

static bool add_trust(const demodulator *d, const double *amplitudes, ph_track *track)
{
    if (!ph_spline_uniform(&track->snr_db, 1, d->start, d->end, d->count - 1) ||
        !ph_spline_copy(&track->snr_db, &track->frequency_sd))
        return false;
    for (int64_t i = 0; i < d->count; i++) {
        const double error = probed(d, d->probe.errors, d->start + (double)i * d->step);
        const double ratio = fmin(fmax(amplitudes[i] * amplitudes[i] / fabs(error), 0.01), 1e15);
        track->snr_db.coefficients[i] = round(100 * log10(ratio)) / 10;
        track->frequency_sd.coefficients[i] = FREQUENCY_SPREAD * d->bandwidth / sqrt(2 * ratio);
    }
    return true;
}

static phast_status demodulate(phast_ctx *ctx, demodulator *d, ph_track *track)
{
    const bool chosen = d->probe.drift;
    const double length = d->end - d->start, period = 1 / d->bandwidth;
    const double pieces = ceil(length * (chosen ? POINTS_IF_CHOSEN : POINTS_PER_PERIOD) / period);
    const double reach =
        period * (d->opts->order_window == PH_WINDOW_GAUSSIAN ? GAUSSIAN_REACH : HANN_REACH);
    if (fmax(pieces, reach * pieces / length) > MOST_POINTS)
        return PH_FAIL(ctx, PHAST_ERROR_LIMIT,
                       "order_bandwidth cannot be %g Hz: over %g s it is from %g to %g Hz",
                       d->bandwidth, length, GAUSSIAN_REACH / MOST_POINTS / length,
                       MOST_POINTS / POINTS_PER_PERIOD / length);
    phast_status status = turn_samples(ctx, d, pieces, reach);
    if (!status) {
        double *amplitudes = d->weights + d->count + 2 * margin(d);
        smooth(d, amplitudes, amplitudes + d->count);
        if (!make_track(d, amplitudes, amplitudes + d->count, track) ||
            (chosen && !add_trust(d, amplitudes, track)))
            status = PH_NO_MEMORY(ctx);
    }
    ph_free(d->sums);
    ph_free(d->weights);
    return status;
}

/* The least difference between two orders, or 1. */
static double closest_orders(const ph_list *orders)
{
    double gap = 1;
    for (int i = 0; i < orders->count; i++)
        for (int k = 0; k < orders->count; k++)
            if (orders->values[i] > orders->values[k])
                gap = fmin(gap, orders->values[i] - orders->values[k]);
    return gap;
}

/* `hertz` is the guide's mean. Free the probe's drift whatever the status. */
static phast_status choose_bandwidth(phast_ctx *ctx, demodulator *d, double hertz)
{
    const double length = d->end - d->start;
    const double beats =
        length * fmin(fabs(hertz) * closest_orders(&d->opts->orders), 1 / d->opts->time_scale);
    const double most = fmin(length * d->signal->rate, MOST_POINTS / 4);
    phast_status status =
        turn_samples(ctx, d, ceil(fmax(fmin(PH_POINTS_PER_BEAT * beats, most), 1)), 0);
    if (!status) {
        double complex *values = d->sums + margin(d);
        for (int64_t i = 0; i < d->count; i++)
            values[i] = d->weights[margin(d) + i] > 0 ? values[i] / d->weights[margin(d) + i] : 0;
        double *series = ph_alloc((size_t)d->count, 3 * sizeof *series);
        d->probe = (ph_order_probe){d->count,
                                    values,
                                    fabs(d->order * hertz) * d->step,
                                    .drift = series,
                                    .weights = series ? series + d->count : NULL,
                                    .errors = series ? series + 2 * d->count : NULL};
        status = series && ph_choose_bandwidth(&d->probe) ? PHAST_OK : PH_NO_MEMORY(ctx);
        d->bandwidth = d->probe.bandwidth / d->step;
    }
    ph_free(d->sums);
    ph_free(d->weights);
    return status;
}

static phast_status add_orders(phast_ctx *ctx, demodulator *d, int32_t parent, phast_tracks *orders)
{
    const phast_opts *opts = d->opts;
    const double last = opts->time_origin + (double)(d->signal->length - 1) / d->signal->rate;
    d->start = fmax(fmax(d->guide->start, opts->time_origin), opts->start);
    d->end = fmin(fmin(d->guide->end, last), opts->end);
    if (!(d->end > d->start))
        return PHAST_OK;
    const ph_spline *phase = &d->guide->phase;
    const double hertz = (ph_spline_value(phase, 0, d->end) - ph_spline_value(phase, 0, d->start)) /
                         (2 * M_PI * (d->end - d->start));
    const int count = opts->orders.count ? opts->orders.count : MOST_ORDERS;
    phast_status status = PHAST_OK;
    for (int i = 0; !status && i < count; i++) {
        ph_track track = {0};
        d->order = opts->orders.count ? opts->orders.values[i] : i + 1;
        d->bandwidth = opts->order_bandwidth;
        d->probe = (ph_order_probe){.sounds = true};
        if (!opts->orders.count && fabs(d->order * hertz - d->signal->centre) > d->signal->rate / 2)
            continue;
        const double from = (double)i / count, to = (i + 1.0) / count;
        if (isnan(d->bandwidth))
            status = PH_STAGE(ctx, from, to, choose_bandwidth(ctx, d, hertz));
        if (!status && (d->probe.sounds || opts->orders.count))
            status = PH_STAGE(ctx, from, to, demodulate(ctx, d, &track));
        ph_free(d->probe.drift);
        track.parent = parent;
        track.order = d->order;
        if (!status && track.phase.count)
            status = ph_tracks_append(ctx, orders, &track);
        ph_track_free(&track);
    }
    return status;
}

phast_status ph_demodulate_orders(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                                  const phast_tracks *guides, phast_tracks **orders)
{
    if (!opts->orders.count && !isnan(opts->order_bandwidth))
        return PH_FAIL(ctx, PHAST_ERROR_OPTION, "order_bandwidth needs a list of orders");
    if (opts->order_bandwidth > signal->rate / 2)
        return PH_FAIL(ctx, PHAST_ERROR_OPTION,
                       "order_bandwidth cannot be %g Hz: it is at most %g, half the rate",
                       opts->order_bandwidth, signal->rate / 2);
    phast_status status = ph_tracks_create_like(ctx, guides, orders);
    for (int32_t i = 0; !status && i < guides->count; i++) {
        demodulator d = {.signal = signal, .opts = opts, .guide = &guides->items[i]};
        status = PH_STAGE(ctx, (double)i / guides->count, (i + 1.0) / guides->count,
                          add_orders(ctx, &d, i + 1, *orders));
    }
    return status;
}
