/* Between a track and the subbands. Refinement spends much of its time here. */
#include "tracks/search/subbands.h"

#include <string.h>

#include "fft/turns.h"

#define INLINE static inline __attribute__((always_inline))

enum { BLOCK = 128, LANES = 8 };

/* A track's samples. Loops fill whole vectors, and so may pass a block's end. */
typedef struct {
    float turns[BLOCK + LANES], place[BLOCK + LANES]; /* place is the frequency, in bands */
    float amplitude[BLOCK + LANES];
    float cosine[BLOCK], sine[BLOCK];
    float real[BLOCK], imaginary[BLOCK], gained[BLOCK];
} block;

/* Walks along a spline, a piece at a time. */
typedef struct {
    const ph_spline *spline;
    int64_t piece;
} cursor;

/* The powers about `time`, and for how many of at most `count` samples they hold. */
INLINE int next_run(cursor *c, double time, int count, double powers[PH_MAX_ORDER])
{
    const double *knots = c->spline->knots;
    const double end = ph_spline_end(c->spline);
    while (knots[c->piece + 1] <= time && knots[c->piece + 1] < end)
        c->piece++;
    ph_spline_powers(c->spline, c->piece, time, powers);
    const double room = knots[c->piece + 1] - time;
    if (knots[c->piece + 1] >= end || room >= count)
        return count;
    return (int)room + ((int)room < room);
}

INLINE void expand_phase(cursor *c, int64_t first, int count, block *b)
{
    for (int done = 0; done < count;) {
        double p[PH_MAX_ORDER];
        const int run = next_run(c, (double)(first + done), count - done, p);
        float q[PH_MAX_DEGREE];
        for (int k = 0; k < PH_MAX_ORDER; k++)
            p[k] *= 0.5 / M_PI;
        for (int k = 0; k < PH_MAX_DEGREE; k++)
            q[k] = (float)(2 * (k + 1) * p[k + 1]);
        for (int base = 0; base < run; base += LANES)
            for (int lane = 0; lane < LANES; lane++) {
                const double t = base + lane;
                const float u = (float)(base + lane);
                b->turns[done + base + lane] = ph_fraction_of_turn(
                    p[0] + t * (p[1] + t * (p[2] + t * (p[3] + t * (p[4] + t * p[5])))));
                b->place[done + base + lane] =
                    q[0] + u * (q[1] + u * (q[2] + u * (q[3] + u * q[4])));
            }
        done += run;
    }
}

INLINE void expand_amplitude(cursor *c, int64_t first, int count, float sign, block *b)
{
    for (int done = 0; done < count;) {
        double p[PH_MAX_ORDER];
        const int run = next_run(c, (double)(first + done), count - done, p);
        float q[PH_MAX_ORDER];
        for (int k = 0; k < PH_MAX_ORDER; k++)
            q[k] = sign * (float)p[k];
        for (int base = 0; base < run; base += LANES)
            for (int lane = 0; lane < LANES; lane++) {
                const float u = (float)(base + lane);
                b->amplitude[done + base + lane] =
                    q[0] + u * (q[1] + u * (q[2] + u * (q[3] + u * (q[4] + u * q[5]))));
            }
        done += run;
    }
}

/* One band's share of samples `from` to `to` of a block that starts at the sample `first`. A real
 * band also holds the track's mirror image, and counts for half. */
INLINE void exchange_band(const ph_subbands *bands, int band, int64_t first, int from, int to,
                          bool adds, block *restrict b)
{
    float *restrict real = ph_subband(bands, band) + first;
    float *restrict imaginary = real + bands->length;
    const bool mirrored = band == 0 || band == bands->decimation;
    const float doubling = mirrored ? 2.0F : 1.0F;
    const float keeps_sine = mirrored ? 0.0F : 1.0F;
    for (int i = from; i < to; i++) {
        const float gain = ph_sine_near_zero((1 - fabsf(b->place[i] - (float)band)) / 4);
        const float c = gain * b->cosine[i];
        const float s = gain * b->sine[i];
        b->real[i] += real[i] * c + imaginary[i] * s;
        b->imaginary[i] += imaginary[i] * c - real[i] * s;
        if (!adds)
            continue;
        const float x = b->amplitude[i] * c;
        const float y = b->amplitude[i] * s * keeps_sine;
        b->gained[i] += x * (2 * real[i] + doubling * x) + y * (2 * imaginary[i] + y);
        real[i] += doubling * x;
        imaginary[i] += y;
    }
}

INLINE void exchange_block(const ph_subbands *bands, int64_t first, int count, bool adds, block *b)
{
    for (int i = 0; i < count; i++) {
        b->cosine[i] = ph_cosine_of_turns(b->turns[i]);
        b->sine[i] = ph_sine_of_turns(b->turns[i]);
        b->real[i] = b->imaginary[i] = 0;
    }
    for (int from = 0, to = 1; from < count; from = to++) {
        if (!(b->place[from] >= 0 && b->place[from] < (float)(bands->count - 1)))
            continue;
        const int lower = (int)b->place[from];
        while (to < count && b->place[to] >= (float)lower && b->place[to] < (float)(lower + 1))
            to++;
        for (int band = lower; band <= lower + 1; band++)
            if (adds)
                exchange_band(bands, band, first, from, to, true, b);
            else
                exchange_band(bands, band, first, from, to, false, b);
    }
}

INLINE double exchange(const ph_subbands *bands, const ph_track *track, float sign, int64_t first,
                       int64_t count, float *real, float *imaginary)
{
    cursor phase = {&track->phase, ph_spline_piece(&track->phase, (double)first)};
    cursor amplitude = {&track->amplitude,
                        sign != 0 ? ph_spline_piece(&track->amplitude, (double)first) : 0};
    block b;
    double sums[LANES] = {0};
    for (int64_t done = 0; done < count; done += BLOCK) {
        const int size = count - done < BLOCK ? (int)(count - done) : BLOCK;
        memset(b.gained, 0, sizeof b.gained);
        expand_phase(&phase, first + done, size, &b);
        if (sign != 0)
            expand_amplitude(&amplitude, first + done, size, sign, &b);
        exchange_block(bands, first + done, size, sign != 0, &b);
        for (int base = 0; base < size; base += LANES)
            for (int lane = 0; lane < LANES; lane++)
                sums[lane] += b.gained[base + lane];
        if (real) {
            memcpy(real + done, b.real, (size_t)size * sizeof *real);
            memcpy(imaginary + done, b.imaginary, (size_t)size * sizeof *imaginary);
        }
    }
    for (int lane = 1; lane < LANES; lane++)
        sums[0] += sums[lane];
    return sums[0];
}

#if defined(__x86_64__)
__attribute__((target("avx2,fma")))
#endif
static double
exchange_wide(const ph_subbands *bands, const ph_track *track, float sign, int64_t first,
              int64_t count, float *real, float *imaginary)
{
    return exchange(bands, track, sign, first, count, real, imaginary);
}

double ph_subbands_exchange(const ph_subbands *bands, const ph_track *track, float sign,
                            int64_t first, int64_t count, float *real, float *imaginary)
{
    return bands->wide_vectors ? exchange_wide(bands, track, sign, first, count, real, imaginary)
                               : exchange(bands, track, sign, first, count, real, imaginary);
}
