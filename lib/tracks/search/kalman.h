/* An extended Kalman filter on the phases and amplitudes of components that lie close together.
 * It knows how their errors are tied, so it keeps them apart where they beat. Time is in steps. */
#ifndef PH_TRACKS_SEARCH_KALMAN_H
#define PH_TRACKS_SEARCH_KALMAN_H

#include <complex.h>
#include <stdint.h>

enum {
    PH_STATE_PHASE,
    PH_STATE_FREQUENCY,
    PH_STATE_CHIRP,
    PH_STATE_CURVATURE,
    PH_STATE_AMPLITUDE,
    PH_STATE_SWELL,
    PH_STATES
};
enum { PH_LARGEST_GROUP = 6 };

typedef struct {
    double mean[PH_STATES];
    /* With each member of the group that it was last in, by that member's place. */
    double covariance[PH_STATES][PH_LARGEST_GROUP * PH_STATES];
    int64_t group; /* or 0 for none yet */
    int place;
} ph_belief;

static inline double ph_belief_variance(const ph_belief *belief, int state)
{
    return belief->covariance[state][belief->place * PH_STATES + state];
}

/* What one step holds that the members' means do not predict. */
typedef struct {
    int count;
    ph_belief *members[PH_LARGEST_GROUP];
    double complex errors[PH_LARGEST_GROUP]; /* each turned back by its member's phase */
    /* [i][j] is how much of member j's amplitude is heard along member i's phase. */
    double complex overlaps[PH_LARGEST_GROUP][PH_LARGEST_GROUP];
    double noise;                       /* an error's variance, from noise that all of them hear */
    double own_noise[PH_LARGEST_GROUP]; /* more of it, which is positive */
} ph_group_hearing;

/* Corrects the members, and makes them the group `name`, which no other has been called. */
void ph_kalman_correct(const ph_group_hearing *heard, int64_t name);
/* Moves a belief on by a step, in which its curvature and its swell gain these variances. Every
 * member of its group must be moved too. */
void ph_kalman_predict(ph_belief *belief, int group_size, double agility, double restlessness);

#endif
