#include "tracks/set/edit.h"

#include <float.h>
#include <inttypes.h>

#include "base/bounds.h"
#include "base/context.h"
#include "base/memory.h"
#include "spline/splice.h"
#include "tracks/set/family.h"

/* Beyond any time_origin, and far short of where products of times overflow. */
static const double max_time = 1e18;
static const double max_frequency = 1e15;
/* Far past hearing or any use, and well short of overflow. */
static const double max_semitones = 600, max_stretch = 1e12;

const char *ph_label_fault(const ph_track_label *label)
{
    if (label->id < 1)
        return "a track's number must be a whole number from 1";
    if (label->parent < 0 || label->parent == label->id)
        return "the parent must be another track's number, or 0";
    if (!(label->order > 0) || !isfinite(label->order))
        return "the order must be a number above 0";
    return NULL;
}

const char *ph_point_fault(const ph_track_points *points, int64_t index)
{
    if (!(fabs(points->times[index]) <= max_time))
        return "the time must be a number within 1e18 s of 0";
    if (index && !(points->times[index] > points->times[index - 1]))
        return "a track's times must increase, with none repeated";
    if (!(fabs(points->frequencies[index]) <= max_frequency))
        return "the frequency must be a number up to 1e15";
    if (points->amplitudes &&
        !(points->amplitudes[index] >= 0 && points->amplitudes[index] <= FLT_MAX))
        return "the amplitude must be a number from 0 to 3e38, and not in decibels";
    if (points->phases && !isfinite(points->phases[index]))
        return "the phase must be a finite number";
    return NULL;
}

const char *ph_track_fault(const ph_track *track)
{
    if (!(track->start >= -max_time && track->start < track->end && track->end <= max_time))
        return "the start must come before the end, and both be within 1e18 s of 0";
    if (!ph_spline_is_valid(&track->phase))
        return "the phase must be finite, on knots that never fall and span some time";
    if (!ph_spline_is_valid(&track->amplitude))
        return "the amplitude must be finite, on knots that never fall and span some time";
    if (track->snr_db.knots &&
        !(ph_spline_is_valid(&track->snr_db) && ph_spline_is_valid(&track->frequency_sd)))
        return "snr_db and frequency_sd must be finite, on knots that never fall and span some "
               "time";
    return ph_label_fault(&(ph_track_label){track->id, track->parent, track->order});
}

phast_status ph_tracks_append_points(phast_ctx *ctx, phast_tracks *tracks,
                                     const ph_track_label *label, const ph_track_points *points)
{
    ph_track track;
    if (!ph_track_through_points(points, tracks->unit, &track))
        return PH_NO_MEMORY(ctx);
    track.id = label->id;
    track.parent = label->parent;
    track.order = label->parent ? label->order : 1;
    if (!ph_track_fault(&track))
        return ph_tracks_append(ctx, tracks, &track);
    ph_track_free(&track);
    return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT,
                   "the points of track %" PRId32 " are too close in time for their values",
                   label->id);
}

static phast_status settle_id(phast_ctx *ctx, phast_tracks *tracks, int32_t *id)
{
    for (; tracks->ids_seen < tracks->count; tracks->ids_seen++)
        if (tracks->items[tracks->ids_seen].id > tracks->highest_id)
            tracks->highest_id = tracks->items[tracks->ids_seen].id;
    if (!*id && tracks->highest_id == INT32_MAX)
        return PH_FAIL(ctx, PHAST_ERROR_LIMIT, "no id is left above the highest; give one");
    if (!*id)
        *id = tracks->highest_id + 1;
    for (int32_t i = 0; *id <= tracks->highest_id && i < tracks->count; i++)
        if (tracks->items[i].id == *id)
            return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT,
                           "there is already a track %" PRId32 "; the id 0 takes a free one", *id);
    return PHAST_OK;
}

phast_status ph_tracks_add(phast_ctx *ctx, phast_tracks *tracks, ph_track_label label,
                           const ph_track_points *points)
{
    if (points->count < 2 || points->count > PH_MAX_FRAMES)
        return PH_FAIL(ctx, points->count < 2 ? PHAST_ERROR_ARGUMENT : PHAST_ERROR_LIMIT,
                       "a track has 2 to %" PRId64 " points, not %" PRId64, PH_MAX_FRAMES,
                       points->count);
    const phast_status status = settle_id(ctx, tracks, &label.id);
    if (status)
        return status;
    if (!label.parent)
        label.order = 1;
    const char *fault = ph_label_fault(&label);
    if (fault)
        return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT, "%s", fault);
    for (int64_t i = 0; i < points->count; i++) {
        fault = ph_point_fault(points, i);
        if (fault)
            return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT, "point %" PRId64 " (counting from 0): %s", i,
                           fault);
    }
    return ph_tracks_append_points(ctx, tracks, &label, points);
}

phast_status ph_tracks_select(phast_ctx *ctx, const phast_tracks *tracks, const int32_t *ids,
                              int32_t id_count, phast_tracks **kept)
{
    bool *marks;
    phast_status status = ph_mark_families(ctx, tracks, ids, id_count, &marks);
    if (!status)
        status = ph_tracks_create_like(ctx, tracks, kept);
    for (int32_t i = 0; i < tracks->count && !status; i++)
        if (marks[i])
            status = ph_tracks_append_copy(ctx, *kept, &tracks->items[i]);
    ph_free(marks);
    return status;
}

phast_status ph_tracks_filter(phast_ctx *ctx, const phast_tracks *tracks, double min_duration,
                              double range_db, phast_tracks **kept)
{
    bool *sounding;
    phast_status status = ph_mark_sounding(ctx, tracks, NULL, 0, &sounding);
    if (!status)
        status = ph_tracks_copy(ctx, tracks, kept);
    /* A parent must not start to sound as it loses its children. */
    for (int32_t i = 0; i < tracks->count && !status; i++)
        (*kept)->items[i].silent = !sounding[i];
    if (!status)
        ph_tracks_leave_out(*kept, 0, min_duration, range_db);
    ph_free(sounding);
    return status;
}

phast_status ph_check_movement(phast_ctx *ctx, double semitones, double stretch)
{
    if (!(fabs(semitones) <= max_semitones))
        return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT,
                       "the transposition cannot be %g: it is from %g to %g semitones", semitones,
                       -max_semitones, max_semitones);
    if (!(stretch >= 1 / max_stretch && stretch <= max_stretch))
        return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT, "the stretch cannot be %g: it is from %g to %g",
                       stretch, 1 / max_stretch, max_stretch);
    return PHAST_OK;
}

/* Exact when the factor is 1. */
static double scale_about(double value, double factor, double origin)
{
    return factor == 1 ? value : origin + (value - origin) * factor;
}

static void stretch_knots(ph_spline *spline, double stretch, double origin)
{
    for (int64_t i = 0; i <= spline->count + spline->degree; i++)
        spline->knots[i] = scale_about(spline->knots[i], stretch, origin);
}

/* A B-spline's basis sums to 1, so scaling its coefficients about a value scales the curve too. */
static void transform_track(ph_track *track, double ratio, double stretch, double origin)
{
    const double first_phase = ph_spline_value(&track->phase, 0, track->start);
    for (int64_t i = 0; i < track->phase.count; i++)
        track->phase.coefficients[i] =
            scale_about(track->phase.coefficients[i], ratio * stretch, first_phase);
    stretch_knots(&track->phase, stretch, origin);
    stretch_knots(&track->amplitude, stretch, origin);
    ph_spline_rescale(&track->snr_db, stretch, origin - origin * stretch, 1);
    ph_spline_rescale(&track->frequency_sd, stretch, origin - origin * stretch, ratio);
    track->start = scale_about(track->start, stretch, origin);
    track->end = scale_about(track->end, stretch, origin);
}

/* It follows the tracks, and keeps its hop. */
static void transform_grid(phast_grid *grid, double ratio, double stretch, double origin)
{
    grid->first_row *= ratio;
    if (grid->scale == PHAST_SCALE_LINEAR)
        grid->row_step *= ratio;
    grid->start = scale_about(grid->start, stretch, origin);
    grid->frames =
        1 + (int64_t)fmin((double)PH_MAX_FRAMES, ceil((double)(grid->frames - 1) * stretch));
}

phast_status ph_tracks_transform(phast_ctx *ctx, const phast_tracks *tracks, double ratio,
                                 double stretch, double origin, phast_tracks **moved)
{
    const phast_status status = ph_tracks_copy(ctx, tracks, moved);
    if (status)
        return status;
    for (int32_t i = 0; i < tracks->count; i++) {
        ph_track *track = &(*moved)->items[i];
        transform_track(track, ratio, stretch, origin);
        const char *fault = ph_track_fault(track);
        if (fault)
            return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT,
                           "track %" PRId32 " cannot be moved so far: %s", track->id, fault);
    }
    if (!tracks->has_grid)
        return PHAST_OK;
    transform_grid(&(*moved)->grid, ratio, stretch, origin);
    return ph_check_grid(ctx, &(*moved)->grid);
}
