/* How far each voice must move, and when, to follow a melody. */
#ifndef PH_PLAYBACK_TUNING_H
#define PH_PLAYBACK_TUNING_H

#include "signal/samples.h"
#include "tracks/set/track.h"

/* As phast_signal_retune takes it. */
typedef struct {
    int64_t count;
    const double *times, *ends, *frequencies;
} ph_tune;

/* Steps of a glide from a voice's own pitch to the melody's, or back. */
enum { PH_GLIDE_STEPS = 14 };

/* A track and its partials, at `start + i * step` seconds. */
typedef struct {
    int32_t id;
    double start, step;
    int64_t count;
    double *hertz, *amplitudes; /* one block, with the shifts */
    double *shifts;             /* octaves, or NaN where the voice is left alone */
} ph_tuned_voice;

typedef struct {
    ph_tuned_voice *voices;
    size_t count, capacity;
} ph_tuning;

/* What is wrong with one line of a melody, or NULL. */
const char *ph_tune_fault(const ph_tune *tune, int64_t line);
/* The times between which it says anything. */
ph_range ph_tune_span(const ph_tune *tune);
/* Whether a note of the melody is among those that were `sung`, and so is no edit. */
bool ph_note_is_unedited(const ph_tune *tune, int64_t index, const ph_tune *sung);
/* The voices are the tracks in `ids`, or all that have no parent. The signal's first sample is at
 * `origin`. Clear the tuning whatever the status. */
phast_status ph_tuning_make(phast_ctx *ctx, const phast_tracks *tracks, const int32_t *ids,
                            int32_t id_count, const ph_signal *signal, double origin,
                            const ph_tune *tune, ph_tuning *tuning);
void ph_tuning_clear(ph_tuning *tuning);

#endif
