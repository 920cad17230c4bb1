/* Gaussian spectrograms with windows an octave apart, summed over time: where in frequency a
 * signal stands above its noise, and how compactly each window shows it there. */
#ifndef PH_SIGNAL_SCALES_H
#define PH_SIGNAL_SCALES_H

#include "signal/samples.h"

enum { PH_SCALE_CELLS = 128, PH_SCALE_WINDOWS = 15 };

/* Of the pixels that stand above the noise: the sum of their powers, and of log(1 + power / unit),
 * which is about what it costs to describe them. Both are means over time. */
typedef struct {
    double energy, cost;
} ph_standing;

typedef struct {
    double edges[PH_SCALE_CELLS + 1]; /* of the cells, rising, in hertz */
    int windows;
    double shortest; /* the first window's standard deviation, in seconds */
    double unit;     /* the band's mean power, or four times the noise's if that is more */
    double power;    /* that 1 stands for in `unit` and in the energies */
    double slowest;  /* hertz, below which even the longest window sees only a drift */
    ph_standing standing[PH_SCALE_WINDOWS][PH_SCALE_CELLS];
} ph_scales;

/* Of the channel and the stretch that the options choose, between fmin and fmax if they are given.
 * Cells are evenly spaced if `linear`. A long signal is sampled evenly, in bounded memory unless
 * its band is narrow enough to decimate. `*scales` is for ph_free, even after a failure. */
phast_status ph_measure_scales(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                               bool linear, ph_scales **scales);
/* In one cell, with a window of `width` seconds. */
ph_standing ph_scales_at(const ph_scales *scales, int cell, double width);

#endif
