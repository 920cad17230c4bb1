/* Where a line is heading, by Kalman filters on its row, slope and curvature. */
#ifndef PH_TRACKS_RIDGES_MOTION_H
#define PH_TRACKS_RIDGES_MOTION_H

#include "tracks/ridges/lines.h"

/* Lines range from steady tones to fast vibrato, so there is a filter for each agility. */
enum { PH_AGILITIES = 4 };
/* How much of a line a heading is taken from. */
enum { PH_HEADING_FRAMES = 96 };

typedef struct {
    double mean[3], covariance[3][3];
} ph_motion_state;

/* One end of a line, with time running forward. */
typedef struct {
    ph_motion_state states[PH_AGILITIES];
    double misfits[PH_AGILITIES]; /* each filter's negative log-likelihood, less the best's */
    double row, slope;            /* by the best */
    double amplitude;
} ph_heading;

/* `direction` is 1 for the line's last frame, and -1 for its first. `bend` is the variance that
 * whatever ended the line has added to its last few points. */
void ph_line_heading(const ph_line *line, int direction, double bend, ph_heading *heading);
/* The negative log-density of `to` continuing `from`, `frames` later. */
double ph_heading_surprise(const ph_heading *from, const ph_heading *to, double frames);

#endif
