/* The signal is turned back by the order's phase and averaged twice: under cubic B-splines down to
 * a few points a window, which keeps aliases 100 dB down, and then under the window itself. */
#include "tracks/orders/demodulation.h"

#include <complex.h>
#include <stdlib.h>

#include "base/context.h"
#include "base/memory.h"

/* Points in one over the bandwidth. The B-splines then narrow it by under a fifth of a percent. */
#define POINTS_PER_PERIOD 32.0
/* For a noise bandwidth of 1: half the Hann window's length, and the Gaussian's deviation. */
#define HANN_REACH 0.75
#define GAUSSIAN_WIDTH 0.28209479177387814
#define GAUSSIAN_REACH (5 * GAUSSIAN_WIDTH)
#define MOST_POINTS 1e7

enum { BLOCK = 1024, SKIRT = 2 }; /* a B-spline reaches SKIRT points each way */

typedef struct {
    const ph_signal *signal;
    const phast_opts *opts;
    const ph_track *guide;
    double order, start, end, step;
    int64_t count; /* of points, `step` apart from `start` to `end` */
    /* From `reach + SKIRT` points before the first: the turned samples' sums, and their weights. */
    int reach;
    double complex *sums;
    double *weights;
} demodulator;

static int64_t margin(const demodulator *d)
{
    return d->reach + SKIRT;
}

static void add_sample(demodulator *d, double time, double complex turned)
{
    const double place = (time - d->start) / d->step + (double)margin(d), x = place - floor(place);
    const double y = 1 - x, shares[4] = {y * y * y, 4 - 3 * x * x * (2 - x),
                                         4 - 3 * y * y * (2 - y), x * x * x};
    for (int64_t i = 0, point = (int64_t)floor(place) - 1; i < 4; i++, point++) {
        if (point >= 0 && point < d->count + 2 * margin(d)) {
            d->sums[point] += shares[i] * turned;
            d->weights[point] += shares[i];
        }
    }
}

/* Over all that both the signal and the guide cover, within reach of the points. */
static void turn_samples(demodulator *d)
{
    const ph_signal *signal = d->signal;
    const double origin = d->opts->time_origin, spare = (double)(margin(d) + SKIRT) * d->step;
    const double from = (fmax(d->guide->start, d->start - spare) - origin) * signal->rate;
    const double to = (fmin(d->guide->end, d->end + spare) - origin) * signal->rate;
    const int64_t end = (int64_t)fmin(floor(to) + 1, (double)signal->length);
    const double centre = signal->is_complex ? 2 * M_PI * signal->centre : 0;
    for (int64_t first = (int64_t)fmax(ceil(from), 0); first < end; first += BLOCK) {
        const int count = (int)(end - first < BLOCK ? end - first : BLOCK);
        const double start = origin + (double)first / signal->rate;
        float samples[2 * BLOCK];
        double phases[BLOCK], speeds[BLOCK];
        ph_signal_read(signal, d->opts->channel, first, count, samples);
        ph_spline_sample(&d->guide->phase, 0, start, 1 / signal->rate, count, phases);
        ph_spline_sample(&d->guide->phase, 1, start, 1 / signal->rate, count, speeds);
        for (int i = 0; i < count; i++) {
            const double since = (double)(first + i) / signal->rate;
            const double complex sample =
                signal->is_complex ? samples[2 * i] + I * samples[2 * i + 1] : 2 * samples[i];
            /* Past half the rate, an order would read another's alias. */
            const bool held = fabs(d->order * speeds[i] - centre) < M_PI * signal->rate;
            const double angle = centre * since - d->order * phases[i];
            add_sample(d, origin + since, held ? sample * (cos(angle) + I * sin(angle)) : 0);
        }
    }
}

static double window_at(const phast_opts *opts, double time)
{
    const double x = time * opts->order_bandwidth;
    if (opts->order_window == PH_WINDOW_GAUSSIAN)
        return exp(-0.5 * x * x / (GAUSSIAN_WIDTH * GAUSSIAN_WIDTH));
    return fabs(x) < HANN_REACH ? 1 + cos(M_PI * x / HANN_REACH) : 0;
}

/* Where the envelope passes through nothing its angle jumps, and the order would leave its guide.
 */
static void smooth(const demodulator *d, double *amplitudes, double *angles)
{
    const double fastest = 2 * M_PI * d->opts->order_bandwidth * d->step;
    double *taps = angles + d->count;
    for (int k = 0; k <= d->reach; k++)
        taps[k] = window_at(d->opts, k * d->step);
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
        frequencies[i] =
            (d->order * ph_spline_value(phase, 1, times[i]) + turn / d->step) / (2 * M_PI);
        levels[i] = (1 - x) * amplitudes[point] + x * amplitudes[point + 1];
        phases[i] = d->order * ph_spline_value(phase, 0, times[i]) + angles[point] + x * turn;
    }
    const ph_track_points points = {count, times, frequencies, levels, phases};
    const bool made = ph_track_through_points(&points, PHAST_UNIT_HERTZ, track);
    ph_free(times);
    return made;
}

static bool demodulate(demodulator *d, ph_track *track)
{
    const size_t padded = (size_t)(d->count + 2 * margin(d));
    d->sums = ph_alloc(padded, sizeof *d->sums);
    d->weights = ph_alloc(padded, sizeof *d->weights);
    double *amplitudes = ph_alloc(2 * padded, sizeof *amplitudes);
    bool made = d->sums && d->weights && amplitudes;
    if (made) {
        turn_samples(d);
        smooth(d, amplitudes, amplitudes + d->count);
        made = make_track(d, amplitudes, amplitudes + d->count, track);
    }
    ph_free(d->sums);
    ph_free(d->weights);
    ph_free(amplitudes);
    return made;
}

static phast_status add_orders(phast_ctx *ctx, demodulator *d, int32_t parent, phast_tracks *orders)
{
    const phast_opts *opts = d->opts;
    const double last = opts->time_origin + (double)(d->signal->length - 1) / d->signal->rate;
    d->start = fmax(fmax(d->guide->start, opts->time_origin), opts->start);
    d->end = fmin(fmin(d->guide->end, last), opts->end);
    if (!(d->end > d->start))
        return PHAST_OK;
    const double period = 1 / opts->order_bandwidth;
    const double pieces = ceil((d->end - d->start) * POINTS_PER_PERIOD / period);
    const double reach =
        period * (opts->order_window == PH_WINDOW_GAUSSIAN ? GAUSSIAN_REACH : HANN_REACH);
    d->step = (d->end - d->start) / pieces;
    if (fmax(pieces, reach / d->step) > MOST_POINTS)
        return PH_FAIL(ctx, PHAST_ERROR_LIMIT,
                       "order_bandwidth cannot be %g Hz: over %g s it is from %g to %g Hz",
                       opts->order_bandwidth, d->end - d->start,
                       GAUSSIAN_REACH / MOST_POINTS / (d->end - d->start),
                       MOST_POINTS / POINTS_PER_PERIOD / (d->end - d->start));
    d->count = (int64_t)pieces + 1;
    d->reach = (int)(reach / d->step);
    phast_status status = ph_check_memory(ctx, opts, 128.0 * opts->orders.count * pieces);
    for (int i = 0; !status && i < opts->orders.count; i++) {
        ph_track track = {0};
        d->order = opts->orders.values[i];
        if (!demodulate(d, &track))
            return PH_NO_MEMORY(ctx);
        track.parent = parent;
        track.order = d->order;
        status = ph_tracks_append(ctx, orders, &track);
        status = status ? status : ph_progress(ctx, (i + 1.0) / opts->orders.count);
    }
    return status;
}

phast_status ph_demodulate_orders(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                                  const phast_tracks *guides, phast_tracks **orders)
{
    if (!opts->orders.count)
        return PH_FAIL(ctx, PHAST_ERROR_OPTION, "order_bandwidth needs a list of orders");
    if (opts->order_bandwidth > signal->rate / 2)
        return PH_FAIL(ctx, PHAST_ERROR_OPTION,
                       "order_bandwidth cannot be %g Hz: it is at most %g, half the rate",
                       opts->order_bandwidth, signal->rate / 2);
    phast_status status = ph_tracks_create_like(ctx, guides, orders);
    for (int32_t i = 0; !status && i < guides->count; i++) {
        demodulator d = {.signal = signal, .opts = opts, .guide = &guides->items[i]};
        const ph_stage outer =
            ph_enter_stage(ctx, (double)i / guides->count, (i + 1.0) / guides->count);
        status = add_orders(ctx, &d, i + 1, *orders);
        ctx->stage = outer;
    }
    return status;
}
