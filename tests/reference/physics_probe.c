/* usage: physics_probe FRAMES ROWS ROWS_PER_OCTAVE FIRST_CYCLES <picture >planes
 * The library's physics operator, which it does not export, on raw floats. */
#include <stdio.h>
#include <stdlib.h>

#include "base/memory.h"
#include "clawt/physics.h"

static bool filter(ph_physics *physics, ph_pool *pool, size_t frames, size_t rows)
{
    const size_t margin = (size_t)ph_physics_reach(physics) * rows;
    const size_t pixels = frames * rows;
    float *picture = ph_alloc(pixels + 2 * margin, sizeof *picture);
    float *planes = ph_alloc(pixels, PH_PHYSICS_MEMBERS * sizeof *planes);
    bool ok = picture && planes && frames <= PH_PHYSICS_MAX_FRAMES &&
              fread(picture + margin, sizeof *picture, pixels, stdin) == pixels;
    if (ok) {
        ph_physics_apply(physics, pool, picture, (int)frames, planes);
        ok = fwrite(planes, PH_PHYSICS_MEMBERS * sizeof *planes, pixels, stdout) == pixels;
    }
    ph_free(picture);
    ph_free(planes);
    return ok;
}

int main(int argc, char **argv)
{
    if (argc != 5)
        return EXIT_FAILURE;
    const phast_grid grid = {.frames = strtol(argv[1], NULL, 10),
                             .rows = (int32_t)strtol(argv[2], NULL, 10),
                             .row_step = 1 / strtod(argv[3], NULL),
                             .first_row = strtod(argv[4], NULL),
                             .hop = 1};
    phast_ctx *ctx = NULL;
    ph_pool *pool = NULL;
    ph_physics *physics = NULL;
    const bool ok = !phast_ctx_create(&ctx) && !ph_pool_create(ctx, 1, &pool) &&
                    !ph_physics_create(ctx, &grid, &physics) &&
                    filter(physics, pool, (size_t)grid.frames, (size_t)grid.rows);
    ph_physics_free(physics);
    ph_pool_free(pool);
    phast_ctx_free(ctx);
    return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}
