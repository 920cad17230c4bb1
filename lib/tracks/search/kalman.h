/* An extended Kalman filter on the phases and amplitudes of components that lie close together.
 * It knows how their errors are tied, so it keeps them apart where they beat. Time is in steps. */
#ifndef PH_TRACKS_SEARCH_KALMAN_H
#define PH_TRACKS_SEARCH_KALMAN_H

enum {
    PH_STATE_PHASE,
    PH_STATE_FREQUENCY,
    PH_STATE_CHIRP,
    PH_STATE_BEND,
    PH_STATE_AMPLITUDE,
    PH_STATE_SWELL,
    PH_STATES
};
enum { PH_MOST_FOLLOWED = 4, PH_MOST_STATES = PH_MOST_FOLLOWED * PH_STATES };

typedef struct {
    int count;
    double mean[PH_MOST_STATES];
    double covariance[PH_MOST_STATES][PH_MOST_STATES];
} ph_kalman;

/* What one step holds that the means do not predict. Complex numbers are pairs. */
typedef struct {
    double errors[PH_MOST_FOLLOWED][2]; /* each turned back by its member's phase */
    /* [i][j], for j below i, is how much of member j's amplitude shows along member i's phase. */
    double overlaps[PH_MOST_FOLLOWED][PH_MOST_FOLLOWED][2];
    double variance; /* of either part of an error */
} ph_innovation;

void ph_kalman_correct(ph_kalman *filter, const ph_innovation *innovation);
/* Moves on by a step, in which each member's bend and swell gain these variances. */
void ph_kalman_predict(ph_kalman *filter, const double *bend_variances,
                       const double *swell_variances);
/* The last member takes its place. */
void ph_kalman_drop(ph_kalman *filter, int member);

#endif
