/* The physics operator P: a picture blurred by each member's Cohen kernel, which is what the
 * constellation would show of it if there were no cross-terms. */
#ifndef PH_CLAWT_PHYSICS_H
#define PH_CLAWT_PHYSICS_H

#include "base/pool.h"
#include "image/grid.h"

/* Each call works out the kernels afresh, so calls of the full length are the cheapest. */
enum { PH_PHYSICS_MEMBERS = 15, PH_PHYSICS_MAX_FRAMES = 512 };

typedef struct ph_physics ph_physics;

/* The grid's rows are in hertz, and its hop is the time scale. */
phast_status ph_physics_create(phast_ctx *ctx, const phast_grid *grid, ph_physics **physics);
void ph_physics_free(ph_physics *physics);
/* In frames, each way. */
int ph_physics_reach(const ph_physics *physics);

/* These take picture[reach + count + reach][rows], and fill planes[count][rows][member]. They
 * allocate nothing, and give the same bits however the frames are cut into calls. */

/* P itself. A ridge with A^2 in each frame gives the square of the constellation. */
void ph_physics_apply(ph_physics *physics, ph_pool *pool, const float *picture, int count,
                      float *planes);
/* From amplitudes to amplitudes: the root of P of the picture's power. */
void ph_physics_clean(ph_physics *physics, ph_pool *pool, const float *picture, int count,
                      float *planes);

#endif
