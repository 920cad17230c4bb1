/* Joins the tracks of each window to those of the one before. */
#ifndef PH_TRACKS_SEARCH_SEAMS_H
#define PH_TRACKS_SEARCH_SEAMS_H

#include "tracks/ridges/lines.h"
#include "tracks/search/window.h"

typedef enum {
    PH_MATCH_WAVES,       /* by frequency, amplitude and phase */
    PH_MATCH_FREQUENCIES, /* the phases mean nothing, and are moved to meet */
    PH_MATCH_LABELS       /* by parent and order */
} ph_matching;

/* How a track stood at the last seam. */
typedef struct {
    int32_t id, parent;
    double order, phase, frequency, amplitude;
} ph_open_end;

/* Starts zeroed, but for `matching`. */
typedef struct {
    ph_matching matching;
    int32_t last_id;
    size_t count, capacity;
    ph_open_end *ends;
} ph_seams;

/* Appends to `pieces` what the window's own part holds of its tracks. A piece that goes on from an
 * earlier one has its id, and starts with its last phase, frequency and amplitude. New ids count
 * up from 1. */
phast_status ph_seams_add(phast_ctx *ctx, ph_seams *seams, const ph_window *window,
                          phast_tracks *tracks, phast_tracks *pieces);
void ph_seams_free(ph_seams *seams);

/* One window on its way from the signal to the result. */
typedef struct {
    ph_window window;
    ph_skeleton ridges; /* of its picture, if it has one */
    phast_tracks *found;
} ph_window_task;

typedef phast_status (*ph_window_fn)(phast_ctx *ctx, void *job, ph_window_task *task);

typedef struct {
    ph_window_fn place; /* sets each window in turn, given its index */
    ph_window_fn run;   /* appends its tracks; several run at once */
    void *job;
    int64_t count;
    int threads;
    ph_matching matching;
} ph_windows;

/* Runs each window, and joins the results in an empty set. */
phast_status ph_run_windows(phast_ctx *ctx, const ph_windows *windows, phast_tracks *tracks);
void ph_window_task_clear(ph_window_task *task);

#endif
