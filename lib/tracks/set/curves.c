#include "tracks/set/curves.h"

#include "base/bounds.h"
#include "base/context.h"
#include "base/memory.h"
#include "image/raster.h"
#include "tracks/set/family.h"

/* Straight steps to a piece of spline, or to a frame: they follow a cubic to about 1%. */
enum { STEPS = 8, MIN_SUMMARY_STEPS = 64, LEAST_STEPS = 4 };

/* In hops: a span that was rounded to a frame's time still holds that frame. */
static const double edge_slack = 1e-6;

const char *ph_frequency_column(int32_t unit)
{
    return unit == PHAST_UNIT_HERTZ ? "frequency_hz"
           : unit == PHAST_UNIT_BPM ? "frequency_bpm"
                                    : "ratio";
}

static const char *deviation_column(int32_t unit)
{
    return unit == PHAST_UNIT_HERTZ ? "frequency_sd_hz"
           : unit == PHAST_UNIT_BPM ? "frequency_sd_bpm"
                                    : "ratio_sd";
}

double ph_track_curve(const ph_track *track, int32_t unit, int32_t curve, double time)
{
    switch (curve) {
    case PHAST_CURVE_FREQUENCY:
        return ph_track_frequency(track, unit, time);
    case PHAST_CURVE_AMPLITUDE:
        return fmax(0, ph_spline_value(&track->amplitude, 0, time));
    case PHAST_CURVE_PHASE:
        return ph_spline_value(&track->phase, 0, time);
    case PHAST_CURVE_SNR_DB:
        return track->snr_db.knots ? ph_spline_value(&track->snr_db, 0, time) : NAN;
    case PHAST_CURVE_FREQUENCY_SD:
        return track->frequency_sd.knots ? fabs(ph_spline_value(&track->frequency_sd, 0, time))
                                         : NAN;
    default:
        return ph_spline_value(&track->phase, 2, time) * ph_unit_per_radian(unit);
    }
}

/* The times `origin + j * hop`, for j from `first` to `last`. */
typedef struct {
    double origin, hop, first, last;
} lattice;

static lattice within_span(lattice times, const ph_track *track)
{
    times.first = fmax(times.first, ceil((track->start - times.origin) / times.hop - edge_slack));
    times.last = fmin(times.last, floor((track->end - times.origin) / times.hop + edge_slack));
    return times;
}

/* Infinite if the hop is too short to count in. */
static double size_of(lattice times)
{
    const double size = times.last - times.first + 1;
    return isnan(size) ? INFINITY : fmax(0, size);
}

/* Stores a time if there is room for them, and returns the count. */
static int64_t add_time(double time, double *times, int64_t count)
{
    if (times)
        times[count] = time;
    return count + 1;
}

/* The distinct knots between two times. `*next` moves on through the knots. */
static int64_t knots_between(const ph_spline *spline, double from, double to, int64_t *next)
{
    int64_t count = 0;
    for (; *next < spline->count && spline->knots[*next] < to; ++*next)
        count += spline->knots[*next] > from && spline->knots[*next] < spline->knots[*next + 1];
    return count;
}

/* With `whole`, also at the track's ends, and between frames where its splines are finer. */
static int64_t list_times(const ph_track *track, lattice times, bool whole, double *listed)
{
    int64_t line = 0;
    const int64_t count = (int64_t)size_of(times);
    const double slack = fmin(edge_slack * times.hop, (track->end - track->start) / 4);
    int64_t knots[2] = {0};
    double last = NAN;
    for (int64_t i = -whole; i < count + whole; i++) {
        const double frame = times.origin + (times.first + (double)i) * times.hop;
        const double time = i < 0 ? track->start : i == count ? track->end : frame;
        if (whole && time - last <= slack)
            continue;
        if (whole && i >= 0) {
            const int64_t inside[] = {knots_between(&track->phase, last, time, knots),
                                      knots_between(&track->amplitude, last, time, knots + 1)};
            const int64_t most = inside[0] > inside[1] ? inside[0] : inside[1];
            const double least =
                ceil(LEAST_STEPS * (time - last) / (track->end - track->start) - edge_slack);
            const int64_t steps = (int64_t)fmax(least, most > 1 ? 2 * (double)most : 1);
            for (int64_t step = 1; step < steps; step++)
                line = add_time(last + (time - last) * (double)step / (double)steps, listed, line);
        }
        line = add_time(time, listed, line);
        last = time;
    }
    return line;
}

enum { TRACK, TIME, FREQUENCY, AMPLITUDE, PHASE, PARENT, ORDER, SOUNDS, SNR, DEVIATION };

/* As ph_track_curve, at the times that these lines hold. */
static void fill_points(const ph_track *track, bool sounds, int32_t unit, phast_table *table,
                        int64_t first, int64_t count)
{
    double *const *c = table->columns;
    const double *times = c[TIME] + first;
    const bool fitted = track->snr_db.knots;
    ph_spline_evaluate(&track->phase, 1, times, count, c[FREQUENCY] + first);
    ph_spline_evaluate(&track->amplitude, 0, times, count, c[AMPLITUDE] + first);
    ph_spline_evaluate(&track->phase, 0, times, count, c[PHASE] + first);
    ph_spline_evaluate(&track->snr_db, 0, times, fitted * count, c[SNR] + first);
    ph_spline_evaluate(&track->frequency_sd, 0, times, fitted * count, c[DEVIATION] + first);
    for (int64_t i = first; i < first + count; i++) {
        c[TRACK][i] = track->id;
        c[FREQUENCY][i] *= ph_unit_per_radian(unit);
        c[AMPLITUDE][i] = c[AMPLITUDE][i] > 0 ? c[AMPLITUDE][i] : 0;
        c[PARENT][i] = track->parent;
        c[ORDER][i] = track->order;
        c[SOUNDS][i] = sounds;
        c[SNR][i] = fitted ? c[SNR][i] : NAN;
        c[DEVIATION][i] = fitted ? fabs(c[DEVIATION][i]) : NAN;
    }
}

phast_status ph_tracks_sample(phast_ctx *ctx, const phast_tracks *tracks, double hop, bool whole,
                              phast_table **table)
{
    const phast_grid *grid = &tracks->grid;
    const lattice times = hop > 0 ? (lattice){0, hop, -INFINITY, INFINITY}
                                  : (lattice){grid->start, grid->hop, 0, (double)grid->frames - 1};
    double length = 0;
    for (int32_t i = 0; i < tracks->count; i++)
        length += size_of(within_span(times, &tracks->items[i]));
    if (length > (double)PH_MAX_FRAMES)
        return PH_FAIL(ctx, PHAST_ERROR_LIMIT, "a hop of %g s gives %g lines; use a longer one",
                       times.hop, length);
    for (int32_t i = 0; whole && i < tracks->count; i++) {
        const lattice own = within_span(times, &tracks->items[i]);
        length += (double)list_times(&tracks->items[i], own, true, NULL) - size_of(own);
    }
    const char *const names[] = {"track",
                                 "time_s",
                                 ph_frequency_column(tracks->unit),
                                 "amplitude",
                                 "phase_rad",
                                 "parent",
                                 "order",
                                 "sounds",
                                 "snr_db",
                                 deviation_column(tracks->unit)};
    bool *sounding;
    phast_status status = ph_mark_sounding(ctx, tracks, NULL, 0, &sounding);
    if (!status)
        status = ph_table_create(ctx, &tracks->info, names, sizeof names / sizeof *names,
                                 (int64_t)length, table);
    int64_t line = 0;
    for (int32_t i = 0; i < tracks->count && !status; i++) {
        const ph_track *track = &tracks->items[i];
        const int64_t count =
            list_times(track, within_span(times, track), whole, (*table)->columns[TIME] + line);
        fill_points(track, sounding[i], tracks->unit, *table, line, count);
        line += count;
        status = ph_progress(ctx, (i + 1.0) / tracks->count);
    }
    ph_free(sounding);
    return status;
}

static int64_t steps_to_follow(const ph_track *track)
{
    return STEPS * (track->phase.count > track->amplitude.count ? track->phase.count
                                                                : track->amplitude.count);
}

static void summarize_track(const ph_track *track, bool sounds, int32_t unit, phast_table *table,
                            int64_t line)
{
    const int64_t steps = MIN_SUMMARY_STEPS + steps_to_follow(track);
    const double duration = track->end - track->start;
    double low = INFINITY;
    double high = -INFINITY;
    double peak = 0;
    double power = 0;
    for (int64_t i = 0; i <= steps; i++) {
        const double time = track->start + duration * (double)i / (double)steps;
        const double frequency = ph_track_curve(track, unit, PHAST_CURVE_FREQUENCY, time);
        const double amplitude = ph_track_curve(track, unit, PHAST_CURVE_AMPLITUDE, time);
        low = fmin(low, frequency);
        high = fmax(high, frequency);
        peak = fmax(peak, amplitude);
        power += amplitude * amplitude * (i && i < steps ? 1 : 0.5) / (double)steps;
    }
    const double advance = ph_spline_value(&track->phase, 0, track->end) -
                           ph_spline_value(&track->phase, 0, track->start);
    const double mean = fmin(high, fmax(low, advance / duration * ph_unit_per_radian(unit)));
    const double coefficients = (double)(track->phase.count + track->amplitude.count);
    const double values[PH_MAX_COLUMNS] = {track->id,    track->start,  track->end,   low,
                                           high,         mean,          peak,         sqrt(power),
                                           coefficients, track->parent, track->order, sounds};
    for (int i = 0; i < table->column_count; i++)
        table->columns[i][line] = values[i];
}

phast_status ph_tracks_summarize(phast_ctx *ctx, const phast_tracks *tracks, phast_table **table)
{
    static const char *const names[PH_SUMMARY_COLUMNS] = {
        "track",          "start_s",       "end_s",        "low",    "high",  "mean",
        "peak_amplitude", "rms_amplitude", "coefficients", "parent", "order", "sounds"};
    bool *sounding;
    phast_status status = ph_mark_sounding(ctx, tracks, NULL, 0, &sounding);
    if (!status)
        status = ph_table_create(ctx, &tracks->info, names, sizeof names / sizeof *names,
                                 tracks->count, table);
    for (int32_t i = 0; i < tracks->count && !status; i++) {
        summarize_track(&tracks->items[i], sounding[i], tracks->unit, *table, i);
        status = ph_progress(ctx, (i + 1.0) / tracks->count);
    }
    ph_free(sounding);
    return status;
}

static void render_track(const ph_track *track, phast_tfr *image)
{
    const phast_grid *grid = &image->grid;
    const double first = fmax(-1, (track->start - grid->start) / grid->hop);
    const double last = fmin((double)grid->frames, (track->end - grid->start) / grid->hop);
    if (!(first < last))
        return;
    const double share = fmin(1, (last - first) * grid->hop / (track->end - track->start));
    const double steps = ceil(fmax(STEPS * (last - first), share * (double)steps_to_follow(track)));
    ph_vertex from = {0};
    for (int64_t i = 0; i <= (int64_t)steps; i++) {
        const double frame = first + (last - first) * (double)i / steps;
        const double time = ph_grid_time(grid, frame);
        const ph_vertex to = {frame,
                              ph_grid_row_of(grid, ph_track_frequency(track, grid->unit, time)),
                              ph_track_curve(track, grid->unit, PHAST_CURVE_AMPLITUDE, time)};
        if (i)
            ph_raster_segment(image, from, to);
        from = to;
    }
}

static int32_t image_kind(const phast_tracks *tracks)
{
    const bool fundamentals = tracks->info.opts.harmonic && !tracks->info.opts.partials;
    if (tracks->unit == PHAST_UNIT_HERTZ)
        return fundamentals ? PHAST_IMAGE_HARMONIC : PHAST_IMAGE_TONAL;
    if (tracks->unit == PHAST_UNIT_BPM)
        return fundamentals ? PHAST_IMAGE_FUNDAMENTAL_TEMPOGRAM : PHAST_IMAGE_TEMPOGRAM;
    return PHAST_IMAGE_METROGRAM;
}

phast_status ph_tracks_render(phast_ctx *ctx, const phast_tracks *tracks, const phast_grid *grid,
                              phast_tfr **image)
{
    bool *drawn;
    phast_status status = ph_mark_sounding(ctx, tracks, NULL, 0, &drawn);
    if (!status)
        status = ph_image_create(ctx, &tracks->info, image_kind(tracks), grid, 1, image);
    for (int32_t i = 0; i < tracks->count && !status; i++) {
        if (drawn[i])
            render_track(&tracks->items[i], *image);
        status = ph_progress(ctx, (i + 1.0) / tracks->count);
    }
    ph_free(drawn);
    return status;
}
