/* The cost is the tracker's, with the noise unknown: it is what the envelope leaves of the order's
 * own channel. So a voice that passes by counts as noise, and a wider band gains little by it. */
#include "tracks/orders/bandwidth.h"

#include <math.h>

#include "base/memory.h"
#include "tracks/fit/tuning.h"

/* Three boxes of n points have a noise bandwidth of this over n. */
static const double box_bandwidth = 0.55;
/* The share of its frequency by which an order may stray from its guide. */
static const double furthest_stray = 0.05;

/* No moment counts as quieter than this share of the mean noise. */
static const double quietest = 1e-3;

/* In points each way. The channel's boxes last one beat, and so null the other orders. */
enum { CHANNEL = PH_POINTS_PER_BEAT / 2, NOISE_REACH = 12, DRIFT_REACH = 40, ARRAYS = 4 };

typedef struct {
    ph_order_probe *probe;
    double complex *channel, *fit, *shares, *sums;
} chooser;

/* In place, by three boxes. */
static void smooth(const chooser *c, double complex *values, int64_t reach)
{
    const int64_t count = c->probe->count;
    for (int pass = 0; pass < 3; pass++) {
        for (int64_t i = 0; i < count; i++)
            c->sums[i + 1] = c->sums[i] + values[i];
        for (int64_t i = 0; i < count; i++) {
            const int64_t from = i > reach ? i - reach : 0;
            const int64_t end = i + reach < count ? i + reach + 1 : count;
            values[i] = (c->sums[end] - c->sums[from]) / (double)(end - from);
        }
    }
}

static double power(double complex z)
{
    return creal(z) * creal(z) + cimag(z) * cimag(z);
}

static double bandwidth_of(int64_t reach)
{
    return box_bandwidth / (double)(2 * reach + 1);
}

static double stray_angle(const chooser *c)
{
    return fmin(2 * M_PI * furthest_stray * c->probe->frequency, 1);
}

/* Of the envelope with this reach, or of none if it is 0. Leaves the noise's power in `fit`. */
static double cost_of(const chooser *c, int64_t reach)
{
    const int64_t count = c->probe->count;
    for (int64_t i = 0; i < count; i++) {
        c->shares[i] = c->probe->weights[i];
        c->fit[i] = reach ? c->probe->weights[i] * c->channel[i] : 0;
    }
    smooth(c, c->fit, reach);
    smooth(c, c->shares, reach);
    for (int64_t i = 0; i < count; i++)
        c->fit[i] /= creal(c->shares[i]);
    const double steepest = tan(stray_angle(c));
    for (int64_t i = 0; i < count; i++) {
        const double complex turn = i + 1 < count ? c->fit[i + 1] * conj(c->fit[i]) : 1;
        const bool own = fabs(cimag(turn)) <= steepest * creal(turn);
        c->fit[i] =
            power(c->channel[i] - (own ? c->fit[i] : 0)) + ph_faintest * power(c->channel[i]);
    }
    smooth(c, c->fit, NOISE_REACH);
    double sum = 0;
    for (int64_t i = 0; i < count; i++)
        sum += log(fabs(creal(c->fit[i])) + 1e-200);
    const double freedom = reach ? 1 + bandwidth_of(reach) * (double)count : 0;
    return 2 * bandwidth_of(CHANNEL) * sum + 2 * ph_coefficient_price * freedom;
}

static void load_channel(const chooser *c)
{
    for (int64_t i = 0; i < c->probe->count; i++)
        c->channel[i] = c->probe->values[i] * cexp(-I * c->probe->drift[i]);
    smooth(c, c->channel, CHANNEL);
}

/* By what even the widest envelope leaves, so that the order is measured where all else is quiet.
 */
static void weigh(const chooser *c)
{
    const ph_order_probe *p = c->probe;
    double mean = 1e-200;
    for (int64_t i = 0; i < p->count; i++)
        p->weights[i] = 1;
    cost_of(c, CHANNEL + 1);
    for (int64_t i = 0; i < p->count; i++)
        mean += fabs(creal(c->fit[i])) / (double)p->count;
    for (int64_t i = 0; i < p->count; i++)
        p->weights[i] = 1 / (quietest + fabs(creal(c->fit[i])) / mean);
}

static double cheapest(const chooser *c, int64_t *best)
{
    double least = INFINITY;
    for (int64_t reach = CHANNEL + 1; reach < 2 * c->probe->count + 4; reach += (reach + 1) / 2) {
        const double cost = cost_of(c, reach);
        if (cost < least)
            least = cost, *best = reach;
    }
    return least;
}

/* A rough guide leaves the order turning slowly. */
static void find_drift(const chooser *c)
{
    const ph_order_probe *p = c->probe;
    for (int64_t i = 0; i < p->count; i++)
        c->fit[i] = i ? c->channel[i] * conj(c->channel[i - 1]) : 0;
    smooth(c, c->fit, DRIFT_REACH);
    for (int64_t i = 1; i < p->count; i++) {
        const double turn = carg(c->fit[i]);
        p->drift[i] = p->drift[i - 1] + (fabs(turn) < stray_angle(c) ? turn : 0);
    }
}

bool ph_choose_bandwidth(ph_order_probe *probe)
{
    const int64_t count = probe->count;
    double complex *memory = ph_alloc(ARRAYS * (size_t)count + 1, sizeof *memory);
    if (!memory)
        return false;
    const chooser c = {probe, memory, memory + count, memory + 2 * count, memory + 3 * count};
    int64_t reach = count, drifting_reach = count;
    load_channel(&c);
    weigh(&c);
    const double locked = cheapest(&c, &reach), silent = cost_of(&c, 0);
    find_drift(&c);
    load_channel(&c);
    const double freedom = 1 + bandwidth_of(DRIFT_REACH) * (double)count;
    const double drifting = cheapest(&c, &drifting_reach) + ph_coefficient_price * freedom;
    probe->sounds = fmin(locked, drifting) + ph_track_price < silent;
    if (probe->sounds && drifting < locked)
        reach = drifting_reach;
    else
        for (int64_t i = 0; i < count; i++)
            probe->drift[i] = 0;
    reach = probe->sounds ? reach : count;
    probe->bandwidth = bandwidth_of(reach);
    load_channel(&c);
    cost_of(&c, reach);
    for (int64_t i = 0; i < count; i++)
        probe->errors[i] = fabs(creal(c.fit[i])) * probe->bandwidth / bandwidth_of(CHANNEL);
    ph_free(memory);
    return true;
}
