#include "tracks/set/track.h"

#include "base/bounds.h"
#include "base/context.h"
#include "base/memory.h"

bool ph_track_copy(const ph_track *from, ph_track *track)
{
    *track = *from;
    track->phase = track->amplitude = (ph_spline){0};
    if (ph_spline_copy(&from->phase, &track->phase) &&
        ph_spline_copy(&from->amplitude, &track->amplitude))
        return true;
    ph_track_free(track);
    return false;
}

void ph_track_free(ph_track *track)
{
    ph_spline_free(&track->phase);
    ph_spline_free(&track->amplitude);
    *track = (ph_track){0};
}

double ph_track_peak(const ph_track *track)
{
    enum { STEPS = 4 };
    const ph_spline *spline = &track->amplitude;
    double peak = 0;
    for (int64_t piece = spline->degree; piece < spline->count; piece++) {
        const double from = fmax(spline->knots[piece], track->start);
        const double to = fmin(spline->knots[piece + 1], track->end);
        if (to <= from)
            continue;
        double values[STEPS + 1];
        ph_spline_sample(spline, 0, from, (to - from) / STEPS, STEPS + 1, values);
        for (int i = 0; i <= STEPS; i++)
            peak = fmax(peak, fabs(values[i]));
    }
    return peak;
}

/* Unwraps the given phases along `integral`, and says whether they keep up with it. An error of
 * interpolation comes and goes, but that of an edited frequency builds up. */
static bool unwrap_along(const ph_track_points *points, const ph_spline *integral, double *phases)
{
    const double memory = 0.99; /* so that rounding in a long file does not build up too */
    double drift = 0;
    double before = 0;
    phases[0] = points->phases[0];
    for (int64_t i = 1; i < points->count; i++) {
        const double now = ph_spline_value(integral, 0, points->times[i]);
        const double expected = phases[i - 1] + now - before;
        const double error = remainder(points->phases[i] - expected, 2 * M_PI);
        drift = memory * drift + error;
        if (!(fabs(drift) < 1))
            return false;
        phases[i] = expected + error;
        before = now;
    }
    return true;
}

static bool follow_phases(const ph_track_points *points, int32_t unit, ph_spline *phase)
{
    double *phases = ph_alloc(2 * (size_t)points->count, sizeof *phases);
    bool ok = phases != NULL;
    if (ok && unwrap_along(points, phase, phases)) {
        double *slopes = phases + points->count;
        for (int64_t i = 0; i < points->count; i++)
            slopes[i] = points->frequencies[i] / ph_unit_per_radian(unit);
        ph_spline_free(phase);
        ok = ph_spline_hermite(&(ph_points){points->count, points->times, phases}, slopes, phase);
    } else {
        for (int64_t i = 0; i < phase->count; i++)
            phase->coefficients[i] += points->phases[0];
    }
    ph_free(phases);
    return ok;
}

static bool amplitude_through(const ph_track_points *points, ph_track *track)
{
    if (points->amplitudes)
        return ph_spline_hermite(&(ph_points){points->count, points->times, points->amplitudes},
                                 NULL, &track->amplitude);
    if (!ph_spline_uniform(&track->amplitude, 1, track->start, track->end, 1))
        return false;
    track->amplitude.coefficients[0] = track->amplitude.coefficients[1] = 1;
    return true;
}

bool ph_track_through_points(const ph_track_points *points, int32_t unit, ph_track *track)
{
    *track =
        (ph_track){.order = 1, .start = points->times[0], .end = points->times[points->count - 1]};
    const ph_points frequencies = {points->count, points->times, points->frequencies};
    ph_spline frequency = {0};
    const bool ok = ph_spline_hermite(&frequencies, NULL, &frequency) &&
                    ph_spline_integrate(&frequency, 1 / ph_unit_per_radian(unit), &track->phase) &&
                    (!points->phases || follow_phases(points, unit, &track->phase)) &&
                    amplitude_through(points, track);
    ph_spline_free(&frequency);
    if (!ok)
        ph_track_free(track);
    return ok;
}

phast_status ph_tracks_create(phast_ctx *ctx, const phast_info *info, int32_t unit,
                              const phast_grid *grid, phast_tracks **tracks)
{
    phast_tracks *made = ph_alloc(1, sizeof *made);
    *tracks = made;
    if (!made)
        return PH_NO_MEMORY(ctx);
    if (info)
        made->info = *info;
    else
        ph_info_init(&made->info, NULL);
    made->unit = unit;
    made->has_grid = grid != NULL;
    if (grid)
        made->grid = *grid;
    return PHAST_OK;
}

phast_status ph_tracks_create_like(phast_ctx *ctx, const phast_tracks *like, phast_tracks **tracks)
{
    const phast_status status =
        ph_tracks_create(ctx, &like->info, like->unit, like->has_grid ? &like->grid : NULL, tracks);
    if (!status)
        (*tracks)->is_complex = like->is_complex;
    return status;
}

phast_status ph_tracks_append(phast_ctx *ctx, phast_tracks *tracks, ph_track *track)
{
    phast_status status = PHAST_OK;
    if (tracks->count == PH_MAX_TRACKS)
        status = PH_FAIL(ctx, PHAST_ERROR_LIMIT,
                         "a set holds at most %d tracks; work on a shorter part", PH_MAX_TRACKS);
    else if (!ph_reserve(&tracks->items, &tracks->capacity, (size_t)tracks->count + 1,
                         sizeof *tracks->items))
        status = PH_NO_MEMORY(ctx);
    if (status) {
        ph_track_free(track);
        return status;
    }
    tracks->items[tracks->count++] = *track;
    *track = (ph_track){0};
    return PHAST_OK;
}

phast_status ph_tracks_append_copy(phast_ctx *ctx, phast_tracks *tracks, const ph_track *track)
{
    ph_track copy;
    return ph_track_copy(track, &copy) ? ph_tracks_append(ctx, tracks, &copy) : PH_NO_MEMORY(ctx);
}

phast_status ph_tracks_copy(phast_ctx *ctx, const phast_tracks *from, phast_tracks **tracks)
{
    phast_status status = ph_tracks_create_like(ctx, from, tracks);
    for (int32_t i = 0; !status && i < from->count; i++)
        status = ph_tracks_append_copy(ctx, *tracks, &from->items[i]);
    if (status) {
        ph_tracks_free(*tracks);
        *tracks = NULL;
    }
    return status;
}

void ph_tracks_free(phast_tracks *tracks)
{
    if (!tracks)
        return;
    for (int32_t i = 0; i < tracks->count; i++)
        ph_track_free(&tracks->items[i]);
    ph_free(tracks->items);
    ph_free(tracks);
}
