/* A caller's samples. */
#ifndef PH_SIGNAL_SAMPLES_H
#define PH_SIGNAL_SAMPLES_H

#include "base/options.h"

typedef struct {
    const float *samples; /* interleaved */
    int64_t length;
    int32_t channels;
    double rate;
} ph_signal;

/* The channel count and the rate, and that the option `channel` exists. */
phast_status ph_check_format(phast_ctx *ctx, int32_t channels, double rate, const phast_opts *opts);
/* That too, and that there is at least one sample and that all are finite. */
phast_status ph_check_signal(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts);
/* How many of the first `length` samples are finite in every channel. */
int64_t ph_finite_length(const float *samples, int64_t length, int32_t channels);
/* The mean of the channels if `channel` is 0, or else that channel, counted from 1. */
void ph_mix(const float *samples, int64_t length, int32_t channels, int channel, float *mono);

#endif
