/* What a survey says of time scales. A step doubles the time scale of logarithmic rows, and so a
 * window's variance. */
#ifndef PH_PLAN_SCALES_H
#define PH_PLAN_SCALES_H

#include "plan/survey.h"

/* A band stands off from the energy that it holds by this ratio. */
#define PH_BAND_MARGIN 1.3
/* A window of two cycles, in cycles a frame. A shorter one would take a drum's thud for a sweep. */
#define PH_SHORTEST_CYCLES 0.2
enum { PH_MOST_SHORTER = 6, PH_MOST_LONGER = 8, PH_MAX_REGIONS = 4 };

/* Some cells of a survey, as a grid's windows see them. */
typedef struct {
    const ph_survey *survey;
    double time_scale; /* at step 0 */
    double width;      /* of the isotropic window at step 0 on linear rows, in seconds, or 0 */
    int first, end;
} ph_scale_view;

/* Of the steps from `lowest` to `highest`: the cheapest if `outright`, or else the nearest to 0
 * unless the signal plainly needs another. */
int ph_choose_step(const ph_scale_view *v, int lowest, int highest, bool outright);
/* Fills in the energy that stands in each cell, less any drift unless that is asked for. */
void ph_standing_spectrum(const ph_survey *survey, bool drift, double *energies);

/* The lowest hertz from `lowest` up that is clear of a rumble, or under which something stands. */
double ph_above_rumble(const ph_survey *survey, double lowest);

/* A part of the spectrum that stands apart, on logarithmic rows. */
typedef struct {
    double low, high;  /* hertz */
    double time_scale; /* that shows it most compactly */
    double gain;       /* its cost at the present scale, over its cost at that one */
    double power;      /* of what stands in it */
    double median;     /* the frequency that halves that */
} ph_region;

/* Fills in the strongest, with time scales of at most `longest`, and returns how many. */
int ph_find_regions(const ph_survey *survey, double time_scale, double longest,
                    ph_region regions[PH_MAX_REGIONS]);

#endif
