/* Fits parts to the residual. Each is fitted with the others subtracted, and sweeps repeat that, so
 * parts that interact are solved together by block Gauss-Seidel and the rest cost nothing more. */
#ifndef PH_TRACKS_SEARCH_FITTING_H
#define PH_TRACKS_SEARCH_FITTING_H

#include "tracks/search/mixture.h"

enum { PH_PHASE_DEGREE = 4, PH_AMPLITUDE_DEGREE = 2 };

typedef enum {
    PH_FIT_OFFSET,          /* one phase offset */
    PH_FIT_OFFSET_AND_GAIN, /* and one gain */
    PH_FIT_CAPTURE,         /* anew, from a smooth complex envelope along the guide */
    PH_FIT_STEP             /* a Gauss-Newton step */
} ph_fit_kind;

/* Early fits are kept smooth, or a part would take up the errors of the others and keep them. */
typedef struct ph_fit_pass {
    ph_fit_kind kind;
    double water;      /* the share of the loudness that counts as noise */
    double caution;    /* the share of a close neighbour's power that does */
    double wariness;   /* the share of the residual's own power that does */
    double coarseness; /* the shortest piece of a phase, in wavelet widths */
    bool all;          /* settled parts too */
} ph_fit_pass;

/* Who a part's neighbours are: those in the census but these two, and `rival` unless NULL. */
typedef struct {
    int32_t ignored[2];
    const ph_track *rival;
} ph_company;

/* The bands that a fit of the part may touch. */
void ph_part_bands(const ph_mixture *mixture, const ph_part *part, int *lowest, int *highest);
/* Leaves the part subtracted, and adds the residual's gain of energy to `*energy`. Fails only for
 * want of memory. */
bool ph_fit_part(const ph_mixture *mixture, ph_part *part, const ph_fit_pass *pass,
                 const ph_company *company, double *energy);
/* Fits the parts, strongest first, with the same result on any number of threads. */
phast_status ph_sweep(ph_mixture *mixture, const ph_fit_pass *pass);

#endif
