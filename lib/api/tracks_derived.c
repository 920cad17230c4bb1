/* What is made from a set of tracks: other sets, tables and images. */
#include "base/context.h"
#include "tracks/set/curves.h"
#include "tracks/set/edit.h"
#include "tracks/set/sounds.h"

enum { GAP_FRAMES = 10 }; /* between the pieces of a sound, unless the caller says */

/* Hands a new set to the caller if it is whole, and ends the call. */
static phast_status give_tracks(phast_ctx *ctx, phast_status status, phast_tracks *made,
                                phast_tracks **tracks)
{
    if (status)
        ph_tracks_free(made);
    if (tracks)
        *tracks = status ? NULL : made;
    return ph_end(ctx, status);
}

static phast_status check_handles(phast_ctx *ctx, const phast_tracks *tracks, const void *output,
                                  const char *name)
{
    return tracks && output ? PHAST_OK : PH_NULL_ARGUMENT(ctx, !tracks ? "tracks" : name);
}

/* `seconds` is a hop or a gap, for the tables that have one. */
typedef phast_status (*table_maker)(phast_ctx *ctx, const phast_tracks *tracks, double seconds,
                                    phast_table **table);

static phast_status table_call(phast_ctx *ctx, table_maker make, const phast_tracks *tracks,
                               double seconds, phast_table **table)
{
    if (table)
        *table = NULL;
    if (!ctx)
        return PHAST_ERROR_ARGUMENT;
    ph_begin(ctx);
    phast_table *made = NULL;
    phast_status status = check_handles(ctx, tracks, table, "table");
    if (!status)
        status = make(ctx, tracks, seconds, &made);
    if (status)
        ph_table_free(made);
    else
        *table = made;
    return ph_end(ctx, status);
}

static phast_status check_hop(phast_ctx *ctx, const phast_tracks *tracks, double hop)
{
    if (!(hop >= 0) || !isfinite(hop))
        return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT,
                       "the hop cannot be %g: it is a time above 0, or 0 for the grid's", hop);
    if (hop == 0 && !tracks->has_grid && tracks->count)
        return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT, "these tracks have no grid, so give a hop");
    return PHAST_OK;
}

static phast_status sample(phast_ctx *ctx, const phast_tracks *tracks, double hop,
                           phast_table **table)
{
    const phast_status status = check_hop(ctx, tracks, hop);
    return status ? status : ph_tracks_sample(ctx, tracks, hop, false, table);
}

phast_status phast_tracks_sample(phast_ctx *ctx, const phast_tracks *tracks, double hop,
                                 phast_table **table)
{
    return table_call(ctx, sample, tracks, hop, table);
}

static phast_status sample_whole(phast_ctx *ctx, const phast_tracks *tracks, double hop,
                                 phast_table **table)
{
    const phast_status status = check_hop(ctx, tracks, hop);
    return status ? status : ph_tracks_sample(ctx, tracks, hop, true, table);
}

phast_status phast_tracks_sample_whole(phast_ctx *ctx, const phast_tracks *tracks, double hop,
                                       phast_table **table)
{
    return table_call(ctx, sample_whole, tracks, hop, table);
}

static phast_status summarize(phast_ctx *ctx, const phast_tracks *tracks, double seconds,
                              phast_table **table)
{
    (void)seconds;
    return ph_tracks_summarize(ctx, tracks, table);
}

phast_status phast_tracks_summarize(phast_ctx *ctx, const phast_tracks *tracks, phast_table **table)
{
    return table_call(ctx, summarize, tracks, 0, table);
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
    return table_call(ctx, summarize_sounds, tracks, gap, table);
}

phast_status phast_tracks_select(phast_ctx *ctx, const phast_tracks *tracks, const int32_t *ids,
                                 int32_t count, phast_tracks **kept)
{
    static const int32_t no_ids[1];
    if (kept)
        *kept = NULL;
    if (!ctx)
        return PHAST_ERROR_ARGUMENT;
    ph_begin(ctx);
    phast_tracks *made = NULL;
    phast_status status = check_handles(ctx, tracks, kept, "kept");
    if (!status)
        status = !ids && count ? PH_NULL_ARGUMENT(ctx, "ids")
                               : ph_tracks_select(ctx, tracks, ids ? ids : no_ids, count, &made);
    return give_tracks(ctx, status, made, kept);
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
    if (kept)
        *kept = NULL;
    if (!ctx)
        return PHAST_ERROR_ARGUMENT;
    ph_begin(ctx);
    phast_tracks *made = NULL;
    phast_status status = check_handles(ctx, tracks, kept, "kept");
    if (!status)
        status = filter(ctx, tracks, min_duration, range_db, &made);
    return give_tracks(ctx, status, made, kept);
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
    if (moved)
        *moved = NULL;
    if (!ctx)
        return PHAST_ERROR_ARGUMENT;
    ph_begin(ctx);
    phast_tracks *made = NULL;
    phast_status status = check_handles(ctx, tracks, moved, "moved");
    if (!status)
        status = transform(ctx, tracks, semitones, stretch, origin, &made);
    return give_tracks(ctx, status, made, moved);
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
    phast_status status = ph_check_grid(ctx, grid);
    if (!status)
        status = ph_tracks_render(ctx, tracks, grid, tfr);
    if (status) {
        ph_image_free(*tfr);
        *tfr = NULL;
    }
    return status;
}

phast_status phast_tracks_render(phast_ctx *ctx, const phast_tracks *tracks, const phast_grid *grid,
                                 phast_tfr **tfr)
{
    if (tfr)
        *tfr = NULL;
    if (!ctx)
        return PHAST_ERROR_ARGUMENT;
    ph_begin(ctx);
    const phast_status status = check_handles(ctx, tracks, tfr, "tfr");
    return ph_end(ctx, status ? status : render(ctx, tracks, grid, tfr));
}
