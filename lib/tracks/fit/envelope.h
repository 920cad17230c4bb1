/* The mixture's envelope: the residual along one phase, and its means at a few points. */
#ifndef PH_TRACKS_FIT_ENVELOPE_H
#define PH_TRACKS_FIT_ENVELOPE_H

#include "tracks/fit/mixture.h"

/* They live in the mixture's first PH_POINT_ARRAYS scratch arrays. */
typedef struct {
    int count;
    double *times; /* whole samples */
    double *real, *imaginary;
    double *weights; /* one over the variance of either part */
} ph_means;

enum { PH_POINT_ARRAYS = 4 };

/* Along a component that has been subtracted. */
void ph_envelope_load(ph_mixture *mixture, const ph_component *component);
/* Sets a span to the component's own sound, with `turn` added to its phase. */
void ph_envelope_copy(ph_mixture *mixture, const ph_component *component, ph_span span,
                      double turn);
/* Trusts the envelope less wherever a track that has not been subtracted comes near. */
void ph_envelope_discount_near(ph_mixture *mixture, const ph_track *neighbour);
/* Smooths a span as much as its noise calls for, but over no less than `narrowest` samples. The
 * phase and the amplitude become those of the result. */
void ph_envelope_capture(ph_mixture *mixture, ph_span span, double narrowest);

/* Means at the span's ends and at the multiples of the stride between them. With `fine_ends`,
 * there are more near the ends. */
ph_means ph_envelope_means(const ph_mixture *mixture, ph_span span, bool fine_ends);

#endif
