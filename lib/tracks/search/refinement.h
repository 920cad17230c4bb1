/* Tracks against the waveform. Each changes a set in place. The signal has been checked, and the
 * options' time_scale is a number. */
#ifndef PH_TRACKS_SEARCH_REFINEMENT_H
#define PH_TRACKS_SEARCH_REFINEMENT_H

#include "tracks/search/mixture.h"

/* Tracks fresh from a picture of the signal: they may be dropped, cut, extended, joined or
 * rerouted, and more may be added between the options' fmin and fmax. Ids are lost. */
phast_status ph_refine_found(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                             phast_tracks *tracks);
/* Fits those that `fitted` flags, or all if it is NULL, and keeps their spans. Without the option
 * `refine` each gets a phase offset, and with `gains` a gain too. */
phast_status ph_refine_given(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                             const bool *fitted, bool gains, phast_tracks *tracks);

/* Fundamentals fresh from a picture: each is set from its partials, or dropped if none is heard. */
phast_status ph_refine_voices(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                              phast_tracks *voices);
/* Appends the components along multiples of each track's phase, as its children. */
phast_status ph_add_orders(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                           phast_tracks *guides);

/* One step of a refinement, and its share of the time. */
typedef struct {
    phast_status (*repair)(ph_mixture *mixture); /* or NULL, for a sweep */
    const struct ph_fit_pass *pass;
    double share;
} ph_step;

/* A step that surveys the residual afresh. */
phast_status ph_measure_noise(ph_mixture *mixture);
/* Runs the steps, which end with a zeroed one, as the part of the stage between two shares. */
phast_status ph_run_steps(ph_mixture *mixture, const ph_step *steps, double from, double to);
/* Captures every part from its guide, and fits it as closely as the noise allows. */
extern const ph_step ph_fitting_steps[];
/* The highest frequency in a set, in hertz. */
double ph_highest_hertz(const phast_tracks *tracks);

#endif
