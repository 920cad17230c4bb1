/* Fits a component's two splines to the mixture's envelope, by one Gauss-Newton step. */
#ifndef PH_TRACKS_FIT_SPLINES_H
#define PH_TRACKS_FIT_SPLINES_H

#include "tracks/fit/envelope.h"

typedef struct {
    ph_span span;
    /* Those whose knots it begins with: before `changed`, in it and after it. Any may be NULL. */
    const ph_component *sources[3];
    ph_span changed; /* where knots may come and go, or empty for everywhere */
    double shortest; /* the shortest piece, in samples */
    bool abrupt[2];  /* whether the start and the end may be above 0 inside the window, as they may
                        if a source's is */
    const ph_spline *guide; /* a phase whose shape it keeps, or NULL */
} ph_fit;

/* The fit that goes on from a component, with the stage's shortest piece. */
ph_fit ph_fit_like(const ph_mixture *mixture, const ph_component *component);
/* The same, but with no knots to begin with. */
ph_fit ph_fit_anew(const ph_mixture *mixture, const ph_component *component);
ph_component *ph_fit_component(ph_mixture *mixture, const ph_fit *fit);

#endif
