/* The option `envelope`: the magnitude of one band's analytic signal, as the samples arrive. */
#ifndef PH_SIGNAL_ENVELOPE_H
#define PH_SIGNAL_ENVELOPE_H

#include "signal/decimator.h"
#include "signal/samples.h"

/* The most outputs that wait for later input, and so that the end gives. */
enum { PH_ENVELOPE_TAIL = PH_DECIMATOR_STEP };

typedef struct ph_envelope ph_envelope;

/* `input` needs no samples, and its length may be -1. `output` gets the envelope's format. */
phast_status ph_envelope_create(phast_ctx *ctx, const ph_signal *input, const phast_opts *opts,
                                ph_signal *output, ph_envelope **envelope);
void ph_envelope_free(ph_envelope *envelope);
void ph_envelope_reset(ph_envelope *envelope);
/* Seconds by which the output lags. */
double ph_envelope_latency(const ph_envelope *envelope);
/* Takes up to PH_DECIMATOR_STEP samples of every channel. Returns how many it gave: no more. */
int ph_envelope_write(ph_envelope *envelope, const float *samples, int count, float *output);
int ph_envelope_end(ph_envelope *envelope, float *output);

/* All of a signal's. Give the result to ph_signal_clear, even after a failure. */
phast_status ph_signal_envelope(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                                ph_signal *output);

#endif
