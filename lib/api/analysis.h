/* The frame round every exported call that analyses a signal:
 *
 *     ph_analysis call;
 *     phast_status status = ph_analysis_begin(ctx, signal, opts, PH_TAKES_REAL, &call);
 *     if (!status)
 *         status = the_work(ctx, &call.signal, &call.opts, ...);
 *     return ph_analysis_end(ctx, &call, status);
 */
#ifndef PH_API_ANALYSIS_H
#define PH_API_ANALYSIS_H

#include "signal/samples.h"

typedef enum {
    PH_TAKES_REAL,
    PH_TAKES_COMPLEX_TOO,
    PH_TAKES_WAVEFORM /* real or complex, but not an envelope: the result has the input's samples */
} ph_takes;

typedef struct {
    ph_signal signal; /* checked, and as the options say to read it */
    phast_opts opts;
} ph_analysis;

/* Any of the first three may be NULL. */
phast_status ph_analysis_begin(phast_ctx *ctx, const phast_signal *signal, const phast_opts *opts,
                               ph_takes takes, ph_analysis *call);
/* Follows every begin, failed or not, and returns `status`. */
phast_status ph_analysis_end(phast_ctx *ctx, ph_analysis *call, phast_status status);

#endif
