#include "pipeline/clean.h"

#include <string.h>

#include "base/context.h"
#include "base/memory.h"
#include "clawt/physics.h"
#include "pipeline/front.h"

_Static_assert(PH_MAX_ROUND *PH_RUN <= PH_PHYSICS_MAX_FRAMES,
               "the operator takes a round at a time");

struct ph_cleaner {
    ph_physics *physics;
    size_t rows, kept; /* floats in a frame, and in the context that is kept between runs */
    float *window;
};

phast_status ph_cleaner_create(phast_ctx *ctx, const ph_layout *layout, ph_cleaner **cleaner)
{
    ph_cleaner *made = *cleaner = ph_alloc(1, sizeof *made);
    if (!made)
        return PH_NO_MEMORY(ctx);
    phast_grid grid = layout->grid;
    grid.hop = layout->time_scale;
    const phast_status status = ph_physics_create(ctx, &grid, &made->physics);
    if (status)
        return status;
    made->rows = (size_t)grid.rows;
    made->kept = 2 * (size_t)ph_physics_reach(made->physics) * made->rows;
    made->window = ph_alloc(made->kept + PH_PHYSICS_MAX_FRAMES * made->rows, sizeof *made->window);
    return made->window ? PHAST_OK : PH_NO_MEMORY(ctx);
}

void ph_cleaner_free(ph_cleaner *cleaner)
{
    if (!cleaner)
        return;
    ph_physics_free(cleaner->physics);
    ph_free(cleaner->window);
    ph_free(cleaner);
}

void ph_cleaner_reset(ph_cleaner *cleaner)
{
    memset(cleaner->window, 0, cleaner->kept * sizeof *cleaner->window);
}

int ph_cleaner_reach(const ph_cleaner *cleaner)
{
    return ph_physics_reach(cleaner->physics);
}

void ph_cleaner_clean(ph_cleaner *cleaner, ph_pool *pool, const float *picture, int64_t frame,
                      int runs, int64_t last, float *planes)
{
    const size_t rows = cleaner->rows, count = (size_t)runs * PH_RUN;
    float *window = cleaner->window, *newest = window + cleaner->kept;
    for (size_t i = 0; i < count; i++, frame++, picture += rows, newest += rows) {
        if (frame >= 0 && frame <= last)
            memcpy(newest, picture, rows * sizeof *newest);
        else
            memset(newest, 0, rows * sizeof *newest);
    }
    ph_physics_clean(cleaner->physics, pool, window, (int)count, planes);
    memmove(window, window + count * rows, cleaner->kept * sizeof *window);
}
