/* What the tests of sets of tracks share. */
#ifndef TESTS_TRACKS_H
#define TESTS_TRACKS_H

#include <math.h>

#include "statuses.h"

static phast_ctx *ctx;
static phast_tracks *tracks; /* empty as a test begins */

static inline void set_up(void)
{
    ck_assert_int_eq(phast_ctx_create(&ctx), PHAST_OK);
    ASSERT_OK(phast_tracks_create(ctx, PHAST_UNIT_HERTZ, &tracks));
}

static inline void tear_down(void)
{
    phast_tracks_free(tracks);
    phast_ctx_free(ctx);
}

typedef struct {
    int32_t id, parent;
    double start, end, from_hz, to_hz, amplitude;
} glide;

static inline void add_glide(glide line)
{
    ASSERT_OK(phast_tracks_add(
        ctx, tracks, line.id, line.parent, 2, 2, (double[]){line.start, line.end},
        (double[]){line.from_hz, line.to_hz}, (double[]){line.amplitude, line.amplitude}, NULL));
}

/* A second of 440 Hz, with a vibrato and a swell. */
static inline void add_note(void)
{
    enum { POINTS = 101 };
    double times[POINTS];
    double frequencies[POINTS];
    double amplitudes[POINTS];
    for (int i = 0; i < POINTS; i++) {
        times[i] = i / (POINTS - 1.0);
        frequencies[i] = 440 + 12 * sin(2 * M_PI * 5 * times[i]);
        amplitudes[i] = fabs(0.7 * sin(M_PI * times[i]));
    }
    ASSERT_OK(phast_tracks_add(ctx, tracks, 0, 0, 1, POINTS, times, frequencies, amplitudes, NULL));
}

static inline double curve_at(const phast_tracks *set, int32_t index, int32_t curve, double time)
{
    double value;
    ASSERT_OK(phast_tracks_evaluate(ctx, set, index, curve, 1, &time, &value));
    return value;
}

/* In decibels. */
static inline double signal_to_distortion(const float *truth, const float *sound, int length)
{
    double power = 0;
    double error = 1e-30;
    for (int i = 0; i < length; i++) {
        power += (double)truth[i] * truth[i];
        error += pow((double)truth[i] - sound[i], 2);
    }
    return 10 * log10(power / error);
}

#endif
