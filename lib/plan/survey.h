/* Spectrograms with windows an octave apart, summed over time: the spectrum of a signal's noise,
 * what stands above it, and how compactly each window shows that. */
#ifndef PH_PLAN_SURVEY_H
#define PH_PLAN_SURVEY_H

#include "signal/samples.h"

enum { PH_SURVEY_CELLS = 128, PH_SURVEY_WINDOWS = 15, PH_LINE_LEVELS = 32 };
#define PH_LINE_LEVEL_DB 5.0

/* Of the pixels that stand above the noise: the sum of their powers, and of log(1 + power / unit),
 * which is about what it costs to describe them. Both are means over time. */
typedef struct {
    double energy, cost;
} ph_standing;

typedef struct {
    double edges[PH_SURVEY_CELLS + 1]; /* of the cells, rising, in hertz */
    int windows;
    double shortest; /* the first window's standard deviation, in seconds */
    double rate;     /* of the samples that it saw, which may have been decimated */
    bool is_complex; /* those samples, which a real signal's become when their band is shifted */
    double power;    /* the signal's, which 1 stands for in all that follows */
    double unit;     /* the band's mean power, or four times the noise's if that is more */
    double slowest;  /* hertz, below which even the longest window sees only a drift */
    /* The variance of the white noise that is as dense as the steady noise in each cell. A line
     * that wanders within a few cells, too quickly for any window to follow, counts as that too. */
    double noise[PH_SURVEY_CELLS];
    ph_standing standing[PH_SURVEY_WINDOWS][PH_SURVEY_CELLS]; /* less any clicks */
    ph_range lines[PH_LINE_LEVELS]; /* the hertz that those of each power span, faintest first */
} ph_survey;

typedef struct {
    bool linear;    /* the cells are evenly spaced */
    bool glance;    /* it samples the signal thinly, and leaves out the longest windows */
    double seconds; /* about the window that looks all through the signal for lines, or NaN */
} ph_survey_spec;

/* Of the channel and the stretch that the options choose, between fmin and fmax if they are given,
 * in bounded memory. `*survey` is for ph_free, even after a failure. */
phast_status ph_survey_make(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                            ph_survey_spec spec, ph_survey **survey);
/* In one cell, with a window that may lie between two. */
ph_standing ph_survey_at(const ph_survey *survey, int cell, double window);
/* The mean power in each hertz of the noise in a band, which may reach beyond the cells. */
double ph_noise_density(const ph_survey *survey, ph_range band);
/* The band that leaves out this share of the cells' energies at each end. NaN if there is none. */
ph_range ph_band_holding(const ph_survey *survey, const double *energies, double share);
/* A Hann window of unit energy, so that white noise has the same power under any. */
void ph_hann(int length, int parts, float *window);

/* The window that is `width` seconds wide. */
static inline double ph_survey_window(const ph_survey *survey, double width)
{
    return log2(width / survey->shortest);
}

static inline double ph_cell_middle(const ph_survey *survey, int cell)
{
    return (survey->edges[cell] + survey->edges[cell + 1]) / 2;
}

#endif
