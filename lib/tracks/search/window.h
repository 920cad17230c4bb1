/* The window that moves along a signal, and the tracks that are found in one place of it. */
#ifndef PH_TRACKS_SEARCH_WINDOW_H
#define PH_TRACKS_SEARCH_WINDOW_H

#include "plan/survey.h"
#include "tracks/fit/mixture.h"

/* In frames: how far a window reaches past its own part, on each side. */
enum { PH_WINDOW_OVERLAP = 128 };

/* The frames in a window's own part. */
static inline int64_t ph_window_hop(const phast_opts *opts)
{
    return opts->low_latency ? 2 * PH_WINDOW_OVERLAP : 14 * PH_WINDOW_OVERLAP;
}

typedef struct {
    const ph_signal *signal; /* holds the window and its margins, as far as they exist */
    double rate;             /* of the input, which that signal may be a band of */
    double time_origin;      /* of that signal's first sample */
    double carrier_time;     /* when its centre has phase 0 */
    const phast_opts *opts;  /* resolved */
    const ph_survey *noise;  /* as the plan's */
    int64_t index;
    double start, end; /* seconds; they may lie outside the signal */
    /* Its own part, in which its tracks are final. Infinite where no other window lies beyond. */
    double own_start, own_end;
} ph_window;

/* The window `index`, from 0, of those that cover `whole`, whose own part is not read. */
ph_window ph_nth_window(const ph_window *whole, int64_t index);

/* The window's samples and the band from `low` to `high` hertz. It is empty if `end` is not past
 * `first`. */
ph_subband_spec ph_window_spec(const ph_window *window, double low, double high);
/* The same for the band of the options, which tracks may leave by a little. */
ph_subband_spec ph_window_search_spec(const ph_window *window);

/* Opens the mixture of that band, which is left zeroed if the window is too short. Close it
 * whatever the status. */
phast_status ph_window_mixture(phast_ctx *ctx, const ph_window *window, const phast_grid *grid,
                               ph_mixture *mixture);
/* Refuses a window that would pass the option memory_limit, and says how many may run at once. */
phast_status ph_check_window_memory(phast_ctx *ctx, const ph_window *window,
                                    const ph_subband_spec *spec, int *threads);

/* Appends the tracks of least cost in a window, starting from the courses that `lines` propose. */
phast_status ph_search_window(phast_ctx *ctx, const ph_window *window, const phast_tracks *lines,
                              phast_tracks *tracks);

#endif
