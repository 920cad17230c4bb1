/* What an analysis of a signal comes to: its band, time scale, rows and channels. It is decided
 * once, and the stages below only read it. */
#ifndef PH_PLAN_PLAN_H
#define PH_PLAN_PLAN_H

#include "plan/defaults.h"
#include "plan/survey.h"

typedef struct {
    ph_analysis analysis;
    ph_signal signal; /* a stream's has no samples, and its length may be -1 */
    phast_opts given; /* by the user, with what they imply and what the signal needs */
    phast_opts opts;  /* resolved */
    ph_inner_rows rows;
    ph_layout layout;       /* if the analysis has a grid */
    phast_info info;        /* those options, and the plan's warnings */
    ph_survey *survey;      /* of a whole signal's tracks, if they were fitted; for ph_free */
    const ph_survey *noise; /* of a real signal that this one is too brief a part of, or NULL */
    double standing; /* the signal's power above the noise, if lines are to hold it; or NaN */
} ph_plan;

/* The signal has been checked, and has adopted the options. With `fit` it is surveyed, unless it is
 * a stream's or the options have the needs of signals like it. */
phast_status ph_plan_make(phast_ctx *ctx, ph_analysis analysis, const ph_signal *signal,
                          const phast_opts *opts, ph_plan *plan);
/* Adds what the signal needs to `opts`, which ph_opts_for_analysis gave. If `survey` is not NULL it
 * gets the survey or NULL, for ph_free. */
phast_status ph_add_needs(phast_ctx *ctx, ph_analysis analysis, const ph_signal *signal,
                          phast_opts *opts, ph_survey **survey);
/* Gives the signal a mix in which nothing cancels, if something does in the mean of its channels.
 */
phast_status ph_choose_mix(phast_ctx *ctx, const phast_opts *opts, ph_signal *signal);

#endif
