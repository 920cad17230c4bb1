/* The likeliest path of one melody through the harmonic picture: Viterbi with a fixed lag. */
#ifndef PH_PITCH_PATH_H
#define PH_PITCH_PATH_H

#include "pipeline/layout.h"

/* Frames that are heard after one before its row is settled: 0.11 s at the usual time scale. */
enum { PH_PATH_LAG = 32 };

/* What the picture holds where the path crosses one frame. */
typedef struct {
    double row;      /* fractional */
    float strength;  /* the mask, summed across the line */
    float amplitude; /* the picture, likewise */
} ph_crossing;

/* Rows further apart than a semitone in one frame are two notes, with no pitch between them. */
static inline bool ph_is_leap(double from_row, double to_row)
{
    return fabs(to_row - from_row) > PH_NETWORK_ROWS_PER_OCTAVE / 12.0;
}

typedef struct ph_path ph_path;

ph_path *ph_path_create(int32_t rows); /* NULL if memory runs out */
void ph_path_free(ph_path *path);
void ph_path_reset(ph_path *path);
/* `evidence` is a pair for each row: the picture's amplitude and the mask. */
void ph_path_extend(ph_path *path, const float *evidence);
/* The best path so far over its last `count` frames, oldest first. `count` is at most
 * PH_PATH_LAG + 1, and at most the number of frames given. */
void ph_path_trace(const ph_path *path, int count, ph_crossing *crossings);

#endif
