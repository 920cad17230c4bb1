#include "pitch/guides.h"

#include "base/context.h"
#include "pitch/melody.h"
#include "pitch/table.h"
#include "tracks/search/refinement.h"
#include "tracks/search/tracker.h"
#include "tracks/set/edit.h"

enum { LEAST_FRAMES = 6 };
/* From one frame to the next. A track cannot leap, so a new one begins. */
static const double LEAP_OCTAVES = 1.0 / 8;
static const double MELODY_SHARE = 0.5; /* of the time */

static phast_status add_guides(phast_ctx *ctx, const phast_table *melody, phast_tracks *guides)
{
    const double *time = melody->columns[0], *hertz = melody->columns[1 + PH_MELODY_FREQUENCY];
    const bool unbroken = melody->info.opts.follow == PH_FOLLOW_LINE;
    phast_status status = PHAST_OK;
    for (int64_t first = 0, end = 1; !status && first < melody->length; first = end++) {
        while (end < melody->length && !isnan(hertz[end] + hertz[end - 1]) &&
               (unbroken || fabs(log2(hertz[end] / hertz[end - 1])) < LEAP_OCTAVES))
            end++;
        const ph_track_label label = {.id = guides->count + 1, .order = 1};
        const ph_track_points points = {end - first, time + first, hertz + first, NULL, NULL};
        if (points.count >= LEAST_FRAMES &&
            !(time[end - 1] - time[first] < guides->info.opts.min_duration))
            status = ph_tracks_append_points(ctx, guides, &label, &points);
    }
    ph_inherit_info(&guides->info, &melody->info);
    return status;
}

phast_status ph_followed_tracks(phast_ctx *ctx, const ph_plan *plan, phast_tracks **tracks)
{
    phast_opts own = plan->given;
    own.hop = NAN;
    own.low_latency = false;
    ph_plan pitch;
    phast_tracks *guides = NULL;
    phast_table *melody = NULL;
    phast_status status = ph_tracks_for_plan(ctx, plan, &guides);
    if (!status)
        status = PH_STAGE(ctx, 0, 0, ph_plan_make(ctx, PH_PITCH, &plan->signal, &own, &pitch));
    if (!status)
        status = PH_STAGE(ctx, 0, MELODY_SHARE, ph_pitch_table(ctx, &pitch, &melody));
    if (!status)
        status = add_guides(ctx, melody, guides);
    if (!status)
        status =
            PH_STAGE(ctx, MELODY_SHARE, 1,
                     ph_tracks_fit_orders(ctx, guides, &plan->signal, &guides->info.opts, tracks));
    ph_table_free(melody);
    ph_tracks_free(guides);
    return status;
}
