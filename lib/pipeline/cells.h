/* Where the front end keeps each row of each run. */
#ifndef PH_PIPELINE_CELLS_H
#define PH_PIPELINE_CELLS_H

#include "pipeline/front.h"

static inline int ph_run_length(const ph_front *front)
{
    return front->bank.spec.run;
}

/* Those of a run's frames that are made. */
static inline int ph_run_frames(const ph_front *front)
{
    return ph_run_length(front) / front->bank.spec.frame_step;
}

/* The cell of a band's first row, in the run that holds `frame`. */
static inline char *ph_first_cell(const ph_front *front, int b, int64_t frame)
{
    const ph_band_store *store = &front->stores[b];
    const size_t run = (size_t)((frame - PH_FIRST_FRAME) / ph_run_length(front) % store->capacity);
    return store->cells + run * (size_t)front->bank.bands[b].rows * front->cell_bytes;
}

static inline void *ph_after_largest(const ph_front *front, const char *cell)
{
    return (float *)cell + ph_kept_frames((size_t)ph_run_frames(front));
}

#endif
