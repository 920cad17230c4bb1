/* Short spectra of the subbands: how much noise is left in them, and which peaks stand above it.
 * Times, frequencies and amplitudes are the subbands'. */
#ifndef PH_TRACKS_SEARCH_SURVEY_H
#define PH_TRACKS_SEARCH_SURVEY_H

#include "fft/fft.h"
#include "tracks/ridges/lines.h"
#include "tracks/search/subbands.h"

typedef struct {
    int size; /* of a spectrum's window, and of a cell in time */
    int bins, rows;
    int64_t columns;
    ph_fft *fft;
    float *window, *gains, *input, *output, *powers;
    float *noise;    /* [column][row] */
    float *loudness; /* by column: the sum of the squared amplitudes in the whole signal */
    float faintest;
} ph_survey;

/* Call it while the bands still hold the whole signal. `stride` is their samples in a frame. */
phast_status ph_survey_open(phast_ctx *ctx, const ph_subbands *bands, int stride,
                            ph_survey *survey);
void ph_survey_close(ph_survey *survey);
void ph_survey_measure(ph_survey *survey, const ph_subbands *bands);

/* The variance of one sample, were the noise as dense everywhere as it is here. Never 0. */
double ph_survey_noise(const ph_survey *survey, double time, double frequency);
double ph_survey_loudness(const ph_survey *survey, double time);

/* The peaks whose power is `excess` times the noise plus `water` times the loudness, on a linear
 * grid whose rows are in turns a sample. Fails only for want of memory. */
bool ph_survey_peaks(ph_survey *survey, const ph_subbands *bands, double excess, double water,
                     ph_skeleton *skeleton, phast_grid *grid);

#endif
