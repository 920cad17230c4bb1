/* Compares whole sets of tracks. The search's own cost cannot, since each search measures the noise
 * in what its own tracks leave. */
#ifndef PH_MULTISCALE_JUDGE_H
#define PH_MULTISCALE_JUDGE_H

#include "tracks/search/source.h"

/* It holds a ph_source, so it is never copied. */
typedef struct {
    ph_source source;
    int channel;
    int64_t first, end; /* the source's samples that count */
    double power;       /* the signal's */
    float *residual;    /* of one block */
    int64_t worst;      /* the block in which the set last measured left the most */
} ph_judge;

/* `opts` outlives it. Close it whatever the status. */
phast_status ph_judge_open(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                           double power, ph_judge *judge);
void ph_judge_close(ph_judge *judge);
/* In nats: the negative log-likelihood under white noise of unknown level, and the price of the
 * splines. */
phast_status ph_judge_cost(phast_ctx *ctx, ph_judge *judge, const phast_tracks *tracks,
                           double *cost);
/* What the tracks leave of a real signal, or of a long one's worst part. It is the judge's. */
phast_status ph_judge_residual(phast_ctx *ctx, ph_judge *judge, const phast_tracks *tracks,
                               ph_signal *residual);

#endif
