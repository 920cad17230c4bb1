/* The samples that the windows of a batch call read. */
#ifndef PH_TRACKS_SEARCH_SOURCE_H
#define PH_TRACKS_SEARCH_SOURCE_H

#include "tracks/search/window.h"

/* It points into itself, so it is never copied. */
typedef struct {
    ph_signal zoomed;
    ph_window whole; /* the part of the signal from the option `start` to `end` */
} ph_source;

/* A band from `low` to `high` hertz that is a small part of the spectrum is decimated first, so
 * that the work follows its width. `opts` outlives it. Close it whatever the status. */
phast_status ph_source_open(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                            double low, double high, ph_source *source);
void ph_source_close(ph_source *source);

#endif
