/* From the frames of a picture to pieces of tracks, a window at a time. A batch call and a stream
 * both run one. */
#ifndef PH_TRACKS_SEARCH_TRACKER_H
#define PH_TRACKS_SEARCH_TRACKER_H

#include "pipeline/pipeline.h"
#include "tracks/ridges/extraction.h"
#include "tracks/search/seams.h"

typedef struct {
    const phast_opts *opts; /* resolved */
    ph_pipeline *pipeline;  /* the caller's, who writes to it */
    float *frame;
    ph_extractor extractor;
    ph_ridges ridges; /* from the next window's first frame on */
    int64_t next;     /* window */
    bool ended;       /* the picture has */
    bool finished;
} ph_tracker;

/* An empty set for the tracks of a plan. */
phast_status ph_tracks_for_plan(phast_ctx *ctx, const ph_plan *plan, phast_tracks **tracks);
/* The pipeline whose evidence a tracker takes. */
phast_status ph_tracker_pipeline(phast_ctx *ctx, const ph_plan *plan, ph_pipeline **pipeline);
ph_matching ph_tracker_matching(const phast_opts *opts);

/* `opts` outlives it. Close it whatever the status. */
phast_status ph_tracker_open(phast_ctx *ctx, const phast_opts *opts, ph_pipeline *pipeline,
                             ph_tracker *tracker);
void ph_tracker_close(ph_tracker *tracker);
/* Takes a frame from the pipeline, or learns of its end. `*moved` is false if it needs input. */
phast_status ph_tracker_advance(phast_ctx *ctx, ph_tracker *tracker, bool *moved);

/* How many windows a picture of so many frames has. */
int64_t ph_tracker_windows(const ph_tracker *tracker, int64_t frames);
/* Whether the next window exists, and has its frames. */
bool ph_tracker_is_ready(const ph_tracker *tracker);
/* That window, of those that cover `whole`. */
ph_window ph_tracker_window(const ph_tracker *tracker, const ph_window *whole);
/* Gives a task with that window its ridges, and moves on. */
phast_status ph_tracker_take(phast_ctx *ctx, ph_tracker *tracker, ph_window_task *task);
/* May run beside the tracker's other calls. */
phast_status ph_tracker_search(phast_ctx *ctx, const ph_tracker *tracker, ph_window_task *task);

#endif
