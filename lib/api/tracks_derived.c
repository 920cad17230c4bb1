/* What is made from a set of tracks: other sets, tables and images. */
#include "api/call.h"
#include "tracks/set/curves.h"
#include "tracks/set/edit.h"
#include "tracks/set/sounds.h"

enum { GAP_FRAMES = 10 }; /* between the pieces of a sound, unless the caller says */

static phast_status sample(phast_ctx *ctx, const phast_tracks *tracks, double hop, bool whole,
                           phast_table **table)
{
    if (!(hop >= 0) || !isfinite(hop))
        return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT,
                       "the hop cannot be %g: it is a time above 0, or 0 for the grid's", hop);
    if (hop == 0 && !tracks->has_grid && tracks->count)
        return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT, "these tracks have no grid, so give a hop");
    return ph_tracks_sample(ctx, tracks, hop, whole, table);
}

phast_status phast_tracks_sample(phast_ctx *ctx, const phast_tracks *tracks, double hop,
                                 phast_table **table)
{
    PH_RETURN_NEW(ctx, table, PH_WITH(ctx, tracks, sample(ctx, tracks, hop, false, table)));
}

phast_status phast_tracks_sample_whole(phast_ctx *ctx, const phast_tracks *tracks, double hop,
                                       phast_table **table)
{
    PH_RETURN_NEW(ctx, table, PH_WITH(ctx, tracks, sample(ctx, tracks, hop, true, table)));
}

phast_status phast_tracks_summarize(phast_ctx *ctx, const phast_tracks *tracks, phast_table **table)
{
    PH_RETURN_NEW(ctx, table, PH_WITH(ctx, tracks, ph_tracks_summarize(ctx, tracks, table)));
}

static phast_status summarize_sounds(phast_ctx *ctx, const phast_tracks *tracks, double gap,
                                     phast_table **table)
{
    if (!(gap >= 0 && isfinite(gap)))
        return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT, "the gap cannot be %g s", gap);
    if (gap == 0 && !tracks->has_grid)
        return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT, "these tracks have no grid, so give a gap");
    return ph_tracks_summarize_sounds(ctx, tracks, gap > 0 ? gap : GAP_FRAMES * tracks->grid.hop,
                                      table);
}

phast_status phast_tracks_summarize_sounds(phast_ctx *ctx, const phast_tracks *tracks, double gap,
                                           phast_table **table)
{
    PH_RETURN_NEW(ctx, table, PH_WITH(ctx, tracks, summarize_sounds(ctx, tracks, gap, table)));
}

phast_status phast_tracks_select(phast_ctx *ctx, const phast_tracks *tracks, const int32_t *ids,
                                 int32_t count, phast_tracks **kept)
{
    static const int32_t no_ids[1];
    const int32_t *chosen = ids || count ? ids : no_ids;
    PH_RETURN_NEW(ctx, kept,
                  PH_WITH(ctx, tracks,
                          chosen ? ph_tracks_select(ctx, tracks, chosen, count, kept)
                                 : PH_NULL_ARGUMENT(ctx, "ids")));
}

static phast_status filter(phast_ctx *ctx, const phast_tracks *tracks, double min_duration,
                           double range_db, phast_tracks **kept)
{
    if (!(min_duration >= 0) || !(range_db >= 0))
        return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT,
                       "min_duration and range_db cannot be %g and %g: each is from 0 to infinity",
                       min_duration, range_db);
    return ph_tracks_filter(ctx, tracks, min_duration, range_db, kept);
}

phast_status phast_tracks_filter(phast_ctx *ctx, const phast_tracks *tracks, double min_duration,
                                 double range_db, phast_tracks **kept)
{
    PH_RETURN_NEW(ctx, kept,
                  PH_WITH(ctx, tracks, filter(ctx, tracks, min_duration, range_db, kept)));
}

static phast_status transform(phast_ctx *ctx, const phast_tracks *tracks, double semitones,
                              double stretch, double origin, phast_tracks **moved)
{
    const phast_status status = ph_check_movement(ctx, semitones, stretch);
    if (status)
        return status;
    if (!isfinite(origin))
        return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT, "the origin cannot be %g: it is a time", origin);
    return ph_tracks_transform(ctx, tracks, exp2(semitones / 12), stretch, origin, moved);
}

phast_status phast_tracks_transform(phast_ctx *ctx, const phast_tracks *tracks, double semitones,
                                    double stretch, double origin, phast_tracks **moved)
{
    PH_RETURN_NEW(ctx, moved,
                  PH_WITH(ctx, tracks, transform(ctx, tracks, semitones, stretch, origin, moved)));
}

static phast_status render(phast_ctx *ctx, const phast_tracks *tracks, const phast_grid *grid,
                           phast_tfr **tfr)
{
    if (!grid && !tracks->has_grid)
        return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT, "these tracks have no grid, so give one");
    if (!grid)
        grid = &tracks->grid;
    if (grid->unit != tracks->unit)
        return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT, "the grid's unit is not the tracks' unit");
    const phast_status status = ph_check_grid(ctx, grid);
    return status ? status : ph_tracks_render(ctx, tracks, grid, tfr);
}

phast_status phast_tracks_render(phast_ctx *ctx, const phast_tracks *tracks, const phast_grid *grid,
                                 phast_tfr **tfr)
{
    PH_RETURN_NEW(ctx, tfr, PH_WITH(ctx, tracks, render(ctx, tracks, grid, tfr)));
}
