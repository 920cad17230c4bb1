#include "tracks/search/hearing.h"

#include <string.h>

#include "base/memory.h"

enum { OWN_ARRAYS = 7, BLOCK = 512, NOISE_STRIDE = 4 };

/* What a degree of freedom of an envelope costs: Akaike's 2, and more, since a cycle that slips in
 * a narrow envelope is not won back. */
static const double cost_of_freedom = 3;

/* Each sample is shared between its two nearest points. That triangle hears 46 dB less of whatever
 * the points alias than a plain mean would. */
static void gather(const ph_mixture *mixture, const ph_track *track, float sign, ph_hearing *h)
{
    const int64_t length = (int64_t)(track->end - track->start);
    const double per_sample = 1 / h->step;
    float real[BLOCK];
    float imaginary[BLOCK];
    int64_t point = 0;
    for (int64_t done = 0; done < length; done += BLOCK) {
        const int count = length - done < BLOCK ? (int)(length - done) : BLOCK;
        h->energy += ph_subbands_exchange(&mixture->bands, track, sign, (int64_t)h->first + done,
                                          count, real, imaginary);
        for (int i = 0; i < count; point++) {
            double sums[3] = {0};
            double later[3] = {0};
            double share = (double)(done + i) * per_sample - (double)point;
            for (; i < count && (share < 1 || point + 2 == h->count); i++) {
                sums[0] += real[i];
                sums[1] += imaginary[i];
                sums[2] += 1;
                later[0] += share * real[i];
                later[1] += share * imaginary[i];
                later[2] += share;
                share += per_sample;
            }
            double *const arrays[3] = {h->real, h->imaginary, h->samples};
            for (int k = 0; k < 3; k++) {
                arrays[k][point] += sums[k] - later[k];
                arrays[k][point + 1] += later[k];
            }
            point -= i == count;
        }
    }
    for (int64_t i = 0; i < h->count; i++) {
        h->real[i] /= h->samples[i];
        h->imaginary[i] /= h->samples[i];
    }
}

bool ph_hear(const ph_mixture *mixture, const ph_track *track, float sign, ph_hearing *hearing)
{
    const double span = track->end - track->start - 1;
    const double steps = fmax(fmin(span, 3), floor(span / mixture->stride));
    const int64_t count = 1 + (int64_t)steps;
    double *memory = ph_alloc((size_t)count, sizeof(double[OWN_ARRAYS + PH_HEARING_SPARES]));
    *hearing = (ph_hearing){.count = count, .first = track->start + 0.5, .step = span / steps};
    if (!memory)
        return false;
    ph_hearing *h = hearing;
    double **const arrays[OWN_ARRAYS] = {&h->phase,     &h->frequency, &h->amplitude, &h->real,
                                         &h->imaginary, &h->samples,   &h->noise};
    for (int k = 0; k < OWN_ARRAYS + PH_HEARING_SPARES; k++)
        *(k < OWN_ARRAYS ? arrays[k] : &h->spares[k - OWN_ARRAYS]) = memory + k * count;
    ph_spline_sample(&track->phase, 0, h->first, h->step, count, h->phase);
    ph_spline_sample(&track->amplitude, 0, h->first, h->step, count, h->amplitude);
    for (int64_t i = 0; i < count; i++) {
        const int64_t before = i ? i - 1 : 0;
        const int64_t after = i + 1 < count ? i + 1 : i;
        h->frequency[i] =
            (h->phase[after] - h->phase[before]) / ((double)(after - before) * h->step);
        h->noise[i] = i % NOISE_STRIDE
                          ? h->noise[i - 1]
                          : ph_mixture_noise(mixture, ph_hearing_time(h, i + 1), h->frequency[i]);
    }
    gather(mixture, track, sign, h);
    return true;
}

void ph_hearing_free(ph_hearing *hearing)
{
    ph_free(hearing->phase);
    *hearing = (ph_hearing){0};
}

/* A weighted point: its weight, and that times its value. */
typedef struct {
    double weight, real, imaginary;
} weighted;

/* The sum within `reach` of each point, as a difference of running sums. */
static void box(weighted *points, weighted *sums, int64_t count, int64_t reach)
{
    for (int64_t i = 0; i < count; i++)
        sums[i + 1] = (weighted){sums[i].weight + points[i].weight, sums[i].real + points[i].real,
                                 sums[i].imaginary + points[i].imaginary};
    for (int64_t i = 0; i < count; i++) {
        const weighted *low = &sums[i > reach ? i - reach : 0];
        const weighted *high = &sums[i + reach < count ? i + reach + 1 : count];
        points[i] = (weighted){high->weight - low->weight, high->real - low->real,
                               high->imaginary - low->imaginary};
    }
}

/* Three boxes are nearly a Gaussian as wide as their reach. Returns Stein's estimate of the risk.
 */
static double smooth(const ph_hearing *h, const double *weights, int64_t reach, weighted *points,
                     weighted *sums)
{
    for (int64_t i = 0; i < h->count; i++)
        points[i] = (weighted){weights[i], weights[i] * h->real[i], weights[i] * h->imaginary[i]};
    for (int pass = 0; pass < 3; pass++)
        box(points, sums, h->count, reach);
    double risk = cost_of_freedom * (double)h->count / (2.5 * ((double)reach + 0.5));
    for (int64_t i = 0; i < h->count; i++) {
        const double inverse = points[i].weight > 0 ? 1 / points[i].weight : 0;
        points[i].real *= inverse;
        points[i].imaginary *= inverse;
        const double x = points[i].real - h->real[i];
        const double y = points[i].imaginary - h->imaginary[i];
        risk += weights[i] * (x * x + y * y);
    }
    return risk;
}

bool ph_hearing_envelope(const ph_hearing *hearing, const double *weights, double narrowest,
                         double *angles, double *sizes)
{
    const int64_t count = hearing->count;
    weighted *memory = ph_alloc(3 * (size_t)count + 1, sizeof *memory);
    if (!memory)
        return false;
    weighted *best = memory;
    weighted *tried = memory + count;
    int64_t reach = narrowest > 1 ? (int64_t)narrowest : 1;
    double least = smooth(hearing, weights, reach, best, memory + 2 * count);
    while (reach < count) {
        reach += (reach + 1) * 2 / 3;
        const double risk = smooth(hearing, weights, reach, tried, memory + 2 * count);
        if (risk > least + 2 * cost_of_freedom)
            break;
        if (risk < least) {
            weighted *beaten = best;
            best = tried;
            tried = beaten;
            least = risk;
        }
    }
    double turns = 0;
    float before = 0;
    for (int64_t i = 0; i < count; i++) {
        const float angle = atan2f((float)best[i].imaginary, (float)best[i].real);
        turns += (before - angle > M_PI) - (angle - before > M_PI);
        angles[i] = angle + 2 * M_PI * turns;
        sizes[i] = sqrt(best[i].real * best[i].real + best[i].imaginary * best[i].imaginary);
        before = angle;
    }
    ph_free(memory);
    return true;
}
