/* Frangi's ridge detector at two scales, thinned to one point a frame on each line. It takes
 * frames as they come. Functions that return bool fail only for want of memory. */
#ifndef PH_TRACKS_RIDGES_RIDGES_H
#define PH_TRACKS_RIDGES_RIDGES_H

#include "tracks/ridges/lines.h"

/* What evidence sums to across a line that is certain, as the network's mask does. */
#define PH_CERTAIN_EVIDENCE (2.0F / 3)
/* In rows: how closely a point must be predicted to continue a chain. */
#define PH_RIDGE_REACH 1.2F
/* Frames from the newest to the one that is searched. */
enum { PH_RIDGE_DELAY = 18 };

typedef struct {
    int rows;
    int64_t pushed;
    float *memory; /* the last few frames at each stage of smoothing */
    ph_ridge_point *found;
    ph_skeleton skeleton;
} ph_ridges;

bool ph_ridges_open(ph_ridges *ridges, int rows);
/* `frame` holds `planes` values for each row: first an amplitude, and then its evidence, which
 * does not depend on loudness. */
bool ph_ridges_push(ph_ridges *ridges, const float *frame, int planes);
/* Completes the skeleton. */
bool ph_ridges_finish(ph_ridges *ridges);
void ph_ridges_close(ph_ridges *ridges);

/* That frame for a picture that has no evidence: each amplitude over the largest near it, or over
 * `floor` if that is more. `scratch` holds `rows` floats. */
void ph_evidence_of_picture(const float *picture, int64_t frames, int rows, int64_t index,
                            float floor, float *scratch, float *frame);

#endif
