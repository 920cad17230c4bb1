#include "tracks/search/kalman.h"

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <string.h>

enum { MOST_STATES = PH_LARGEST_GROUP * PH_STATES };

typedef struct {
    int size;
    double corrections[MOST_STATES];
    double covariance[MOST_STATES][MOST_STATES];
} joint_belief;

/* Members that come from different groups were too far apart to be tied. */
static void gather(const ph_group_hearing *heard, joint_belief *joint)
{
    joint->size = heard->count * PH_STATES;
    memset(joint->corrections, 0, sizeof joint->corrections);
    for (int i = 0; i < heard->count; i++)
        for (int j = 0; j < heard->count; j++) {
            const ph_belief *row = heard->members[i];
            const ph_belief *column = heard->members[j];
            const bool tied = i == j || (row->group && row->group == column->group);
            for (int k = 0; k < PH_STATES; k++)
                for (int m = 0; m < PH_STATES; m++)
                    joint->covariance[i * PH_STATES + k][j * PH_STATES + m] =
                        tied ? row->covariance[k][column->place * PH_STATES + m] : 0;
        }
}

static void scatter(const joint_belief *joint, const ph_group_hearing *heard, int64_t name)
{
    for (int i = 0; i < heard->count; i++) {
        ph_belief *member = heard->members[i];
        member->group = name;
        member->place = i;
        for (int k = 0; k < PH_STATES; k++) {
            member->mean[k] += joint->corrections[i * PH_STATES + k];
            memcpy(member->covariance[k], joint->covariance[i * PH_STATES + k],
                   (size_t)joint->size * sizeof(double));
        }
    }
}

/* Takes in `value`, which is the real part of the sum of each member's complex error times its
 * share, plus noise of this variance. */
static void observe(joint_belief *joint, const ph_group_hearing *heard,
                    const double complex *shares, double value, double variance)
{
    const int size = joint->size;
    double slopes[PH_LARGEST_GROUP][2];
    double with_value[MOST_STATES] = {0};
    for (int j = 0; j < heard->count; j++) {
        slopes[j][0] = -cimag(shares[j]) * heard->members[j]->mean[PH_STATE_AMPLITUDE];
        slopes[j][1] = creal(shares[j]);
        const double *phase = joint->covariance[j * PH_STATES + PH_STATE_PHASE];
        const double *amplitude = joint->covariance[j * PH_STATES + PH_STATE_AMPLITUDE];
        for (int k = 0; k < size; k++)
            with_value[k] += slopes[j][0] * phase[k] + slopes[j][1] * amplitude[k];
    }
    for (int j = 0; j < heard->count; j++) {
        const int phase = j * PH_STATES + PH_STATE_PHASE;
        const int amplitude = j * PH_STATES + PH_STATE_AMPLITUDE;
        variance += slopes[j][0] * with_value[phase] + slopes[j][1] * with_value[amplitude];
        value -=
            slopes[j][0] * joint->corrections[phase] + slopes[j][1] * joint->corrections[amplitude];
    }
    const double inverse = 1 / variance;
    for (int k = 0; k < size; k++) {
        const double gain = with_value[k] * inverse;
        joint->corrections[k] += gain * value;
        for (int m = 0; m < size; m++)
            joint->covariance[k][m] -= gain * with_value[m];
    }
}

/* The members hear much the same noise. Elimination leaves observations that share none. */
void ph_kalman_correct(const ph_group_hearing *heard, int64_t name)
{
    const int count = heard->count;
    double complex noise[PH_LARGEST_GROUP][PH_LARGEST_GROUP];
    double complex shares[PH_LARGEST_GROUP][PH_LARGEST_GROUP];
    double complex errors[PH_LARGEST_GROUP];
    for (int i = 0; i < count; i++) {
        errors[i] = heard->errors[i];
        for (int j = 0; j < count; j++) {
            shares[i][j] = heard->overlaps[i][j];
            noise[i][j] = heard->noise * shares[i][j] + (i == j ? heard->own_noise[i] : 0);
        }
    }
    joint_belief joint;
    gather(heard, &joint);
    for (int i = 0; i < count; i++) {
        const double variance = creal(noise[i][i]);
        for (int below = i + 1; below < count; below++) {
            const double complex factor = noise[below][i] / variance;
            errors[below] -= factor * errors[i];
            for (int j = 0; j < count; j++) {
                noise[below][j] -= factor * noise[i][j];
                shares[below][j] -= factor * shares[i][j];
            }
        }
        observe(&joint, heard, shares[i], creal(errors[i]), variance / 2);
        for (int j = 0; j < count; j++)
            shares[i][j] = cimag(shares[i][j]) - creal(shares[i][j]) * I;
        observe(&joint, heard, shares[i], cimag(errors[i]), variance / 2);
    }
    scatter(&joint, heard, name);
}

/* The states are `stride` apart. */
static inline void advance(double *x, ptrdiff_t stride)
{
    const double chirp = x[PH_STATE_CHIRP * stride];
    const double curvature = x[PH_STATE_CURVATURE * stride];
    x[PH_STATE_PHASE * stride] +=
        x[PH_STATE_FREQUENCY * stride] + chirp / 2 + curvature * (1.0 / 6);
    x[PH_STATE_FREQUENCY * stride] += chirp + curvature / 2;
    x[PH_STATE_CHIRP * stride] += curvature;
    x[PH_STATE_AMPLITUDE * stride] += x[PH_STATE_SWELL * stride];
}

void ph_kalman_predict(ph_belief *belief, int group_size, double agility, double restlessness)
{
    advance(belief->mean, 1);
    for (int column = 0; column < group_size * PH_STATES; column++)
        advance((double *)belief->covariance + column, MOST_STATES);
    for (int k = 0; k < PH_STATES; k++)
        for (int column = 0; column < group_size * PH_STATES; column += PH_STATES)
            advance(&belief->covariance[k][column], 1);
    const int own = belief->place * PH_STATES;
    belief->covariance[PH_STATE_CURVATURE][own + PH_STATE_CURVATURE] += agility;
    belief->covariance[PH_STATE_SWELL][own + PH_STATE_SWELL] += restlessness;
}
