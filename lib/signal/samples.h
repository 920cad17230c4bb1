/* The source of samples that every analysis reads. */
#ifndef PH_SIGNAL_SAMPLES_H
#define PH_SIGNAL_SAMPLES_H

#include <math.h>

#include "base/options.h"

/* A pass over a whole signal reports after so many values, so that it can be cancelled. */
enum { PH_LONG_STEP = 1 << 20 };

/* A plain value. Copies share the samples. */
struct phast_signal {
    const float *samples; /* interleaved */
    int64_t length;
    int32_t channels;
    double rate;
    bool is_complex; /* each sample is a real part and then an imaginary one */
    double centre;   /* Hz that complex samples were shifted down by, with phase 0 at the first */
    bool checked;    /* the samples are known to be finite */
    ph_list mix;     /* each channel's weight in channel 0, or none for their mean */
    float *owned;    /* the samples, if they are not a caller's */
};
typedef struct phast_signal ph_signal;

/* Floats in one sample of one channel. */
static inline int ph_signal_parts(const ph_signal *signal)
{
    return signal->is_complex ? 2 : 1;
}

static inline ph_signal ph_mono_signal(const float *samples, int64_t length, double rate)
{
    return (ph_signal){.samples = samples, .length = length, .channels = 1, .rate = rate};
}

/* Checks a caller's samples, of a PHAST_SAMPLES type. Borrows floats, and narrows doubles. */
phast_status ph_signal_init(phast_ctx *ctx, int32_t type, const void *samples, int64_t length,
                            int32_t channels, double rate, ph_signal *signal);
/* Frees the samples that it owns. */
void ph_signal_clear(ph_signal *signal);
/* `count` samples from `from`, of the mix or of a channel from 1. Those outside the signal are 0.
 */
void ph_signal_read(const ph_signal *signal, int channel, int64_t from, int64_t count, float *mono);

/* The samples from the option `start` to `end`, and at least one. They are borrowed. */
ph_signal ph_signal_stretch(const ph_signal *signal, const phast_opts *opts);

/* The times between which a sound starts or stops within the signal, and not with it. */
static inline ph_range ph_signal_interior(const ph_signal *signal, double origin)
{
    return (ph_range){origin + 1.5 / signal->rate,
                      origin + ((double)signal->length - 2.5) / signal->rate};
}

/* Applies a user's options: resolves `mix`, and `centre`, which is then a number for complex
 * samples and NaN for real ones. */
phast_status ph_adopt_opts(phast_ctx *ctx, ph_signal *signal, phast_opts *opts);
/* Whether what is analysed is complex, after that. */
static inline bool ph_opts_are_complex(const phast_opts *opts)
{
    return !isnan(opts->centre) && !opts->envelope.count;
}

/* The channel count and the rate, and that the option `channel` exists. */
phast_status ph_check_format(phast_ctx *ctx, int32_t channels, double rate, const phast_opts *opts);
/* That too, and that there is at least one sample and that all are finite. */
phast_status ph_check_signal(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts);
/* How many of the first `length` groups of `width` values are wholly finite. */
int64_t ph_finite_length(const float *samples, int64_t length, int32_t width);

#endif
