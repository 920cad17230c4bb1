/* The starts of notes: peaks of the onset plane, found a few frames after they pass. */
#ifndef PH_NOTES_ONSETS_H
#define PH_NOTES_ONSETS_H

#include "pitch/evidence.h"

/* The last frames of evidence. The one in the middle is the current one. */
typedef struct {
    int32_t rows;
    int spread;     /* frames each way over which the network's doubt spreads an onset */
    int64_t frames; /* that were given */
    float *evidence, *masses, *scratch;
} ph_onset_window;

typedef struct {
    double frame; /* from the current one */
    double row;
    float chance;
} ph_onset;

/* False if memory runs out. */
bool ph_onset_window_init(ph_onset_window *window, int32_t rows, int spread);
void ph_onset_window_clear(ph_onset_window *window);
/* Frames by which the current one lags the latest. */
int ph_onset_window_delay(const ph_onset_window *window);
/* `frame` is NULL for silence. */
void ph_onset_window_push(ph_onset_window *window, const float *frame);
/* `ahead` of the current frame, by at most the delay. */
ph_column ph_onset_window_column(const ph_onset_window *window, int ahead);
/* Whether a note starts at this row of the current frame, with at least this chance. */
bool ph_onset_at(const ph_onset_window *window, int32_t row, float least, ph_onset *onset);

#endif
