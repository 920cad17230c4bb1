/* Building a set of tracks, and reading it. */
#include <inttypes.h>

#include "api/call.h"
#include "base/bounds.h"
#include "tracks/set/curves.h"
#include "tracks/set/edit.h"
#include "tracks/set/family.h"

static phast_status create(phast_ctx *ctx, int32_t unit, phast_tracks **tracks)
{
    if (unit < PHAST_UNIT_HERTZ || unit > PHAST_UNIT_RATIO)
        return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT, "the unit is not a PHAST_UNIT");
    return ph_tracks_create(ctx, NULL, unit, NULL, tracks);
}

phast_status phast_tracks_create(phast_ctx *ctx, int32_t unit, phast_tracks **tracks)
{
    PH_RETURN_NEW(ctx, tracks, create(ctx, unit, tracks));
}

phast_status phast_tracks_add(phast_ctx *ctx, phast_tracks *tracks, int32_t id, int32_t parent,
                              double order, int64_t count, const double *times,
                              const double *frequencies, const double *amplitudes,
                              const double *phases)
{
    const ph_track_label label = {id, parent, order};
    const ph_track_points points = {count, times, frequencies, amplitudes, phases};
    const char *missing = !tracks        ? "tracks"
                          : !times       ? "times"
                          : !frequencies ? "frequencies"
                                         : NULL;
    return PH_CALL(ctx, missing ? PH_NULL_ARGUMENT(ctx, missing)
                                : ph_tracks_add(ctx, tracks, label, &points));
}

void phast_tracks_free(phast_tracks *tracks)
{
    ph_tracks_free(tracks);
}

int32_t phast_tracks_count(const phast_tracks *tracks)
{
    return tracks ? tracks->count : 0;
}

int32_t phast_tracks_unit(const phast_tracks *tracks)
{
    return tracks ? tracks->unit : 0;
}

const phast_info *phast_tracks_info(const phast_tracks *tracks)
{
    return tracks ? &tracks->info : NULL;
}

const phast_grid *phast_tracks_grid(const phast_tracks *tracks)
{
    return tracks && tracks->has_grid ? &tracks->grid : NULL;
}

static const ph_track *track_at(const phast_tracks *tracks, int32_t index)
{
    static const ph_track none = {.order = NAN, .start = NAN, .end = NAN};
    return tracks && index >= 0 && index < tracks->count ? &tracks->items[index] : &none;
}

int32_t phast_tracks_id(const phast_tracks *tracks, int32_t index)
{
    return track_at(tracks, index)->id;
}

int32_t phast_tracks_parent(const phast_tracks *tracks, int32_t index)
{
    return track_at(tracks, index)->parent;
}

double phast_tracks_order(const phast_tracks *tracks, int32_t index)
{
    return track_at(tracks, index)->order;
}

double phast_tracks_start(const phast_tracks *tracks, int32_t index)
{
    return track_at(tracks, index)->start;
}

double phast_tracks_end(const phast_tracks *tracks, int32_t index)
{
    return track_at(tracks, index)->end;
}

static phast_status check_index(phast_ctx *ctx, const phast_tracks *tracks, int32_t index)
{
    if (!tracks)
        return PH_NULL_ARGUMENT(ctx, "tracks");
    if (index < 0 || index >= tracks->count)
        return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT,
                       "there is no index %" PRId32 " among %" PRId32 " tracks, counting from 0",
                       index, tracks->count);
    return PHAST_OK;
}

int32_t phast_tracks_sounds(const phast_tracks *tracks, int32_t index)
{
    return tracks && index >= 0 && index < tracks->count && ph_track_sounds(tracks, index);
}

static phast_status set_sounds(phast_ctx *ctx, phast_tracks *tracks, int32_t index, int32_t sounds)
{
    if (sounds != 0 && sounds != 1)
        return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT, "`sounds` is 0 or 1, not %" PRId32, sounds);
    const phast_status status = check_index(ctx, tracks, index);
    if (!status)
        tracks->items[index].silent = !sounds;
    return status;
}

phast_status phast_tracks_set_sounds(phast_ctx *ctx, phast_tracks *tracks, int32_t index,
                                     int32_t sounds)
{
    return PH_CALL(ctx, set_sounds(ctx, tracks, index, sounds));
}

static phast_status evaluate(phast_ctx *ctx, const phast_tracks *tracks, int32_t index,
                             int32_t curve, int64_t count, const double *times, double *values)
{
    const phast_status status = check_index(ctx, tracks, index);
    if (status)
        return status;
    if (curve < PHAST_CURVE_FREQUENCY || curve > PHAST_CURVE_FREQUENCY_SD)
        return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT, "the curve is not a PHAST_CURVE");
    if (count < 0 || count > PH_MAX_SAMPLES)
        return PH_FAIL(ctx, count < 0 ? PHAST_ERROR_ARGUMENT : PHAST_ERROR_LIMIT,
                       "there cannot be %" PRId64 " times", count);
    if (count && (!times || !values))
        return PH_NULL_ARGUMENT(ctx, !times ? "times" : "values");
    const ph_track *track = &tracks->items[index];
    const double outside = curve == PHAST_CURVE_AMPLITUDE ? 0 : NAN;
    for (int64_t i = 0; i < count; i++)
        values[i] = times[i] >= track->start && times[i] <= track->end
                        ? ph_track_curve(track, tracks->unit, curve, times[i])
                        : outside;
    return PHAST_OK;
}

phast_status phast_tracks_evaluate(phast_ctx *ctx, const phast_tracks *tracks, int32_t index,
                                   int32_t curve, int64_t count, const double *times,
                                   double *values)
{
    return PH_CALL(ctx, evaluate(ctx, tracks, index, curve, count, times, values));
}

static phast_status find_spline(phast_ctx *ctx, const phast_tracks *tracks, int32_t index,
                                int32_t curve, ph_spline *spline)
{
    const phast_status status = check_index(ctx, tracks, index);
    if (status)
        return status;
    if (curve != PHAST_CURVE_AMPLITUDE && curve != PHAST_CURVE_PHASE)
        return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT,
                       "only the amplitude and the phase are splines; the frequency is the phase's "
                       "slope");
    const ph_track *track = &tracks->items[index];
    *spline = curve == PHAST_CURVE_PHASE ? track->phase : track->amplitude;
    return PHAST_OK;
}

phast_status phast_tracks_spline(phast_ctx *ctx, const phast_tracks *tracks, int32_t index,
                                 int32_t curve, int32_t *degree, int64_t *count,
                                 const double **knots, const double **coefficients)
{
    ph_spline spline = {0};
    const phast_status status = PH_CALL(ctx, find_spline(ctx, tracks, index, curve, &spline));
    if (degree)
        *degree = spline.degree;
    if (count)
        *count = spline.count;
    if (knots)
        *knots = spline.knots;
    if (coefficients)
        *coefficients = spline.coefficients;
    return status;
}
