/* The tempo as the slope of the beats' phase, and the tables that users get. */
#include "base/context.h"
#include "base/memory.h"
#include "rhythm/pulse.h"

/* A cubic through the beats, under a Gaussian of this many, follows rubato but not jitter. */
#define FIT_WIDTH 4.5
enum { FIT_REACH = 14, TERMS = 4 };
/* Holds the curvature back where the beats lie all on one side. */
#define DAMPING 0.02
/* Neighbours whose tempi differ by more lie across a sudden change, which is not smoothed. */
#define SUDDEN 1.12
/* A beat with no onset is only where the tempo put it. */
#define WEIGHT_OF_SILENT_BEAT 0.05

static bool sudden(const ph_beat *beat)
{
    return fmax(beat[0].bpm, beat[1].bpm) > SUDDEN * fmin(beat[0].bpm, beat[1].bpm);
}

/* The unknown of a positive definite system that comes last. */
static double solve_for_last(double system[TERMS][TERMS + 1])
{
    for (int pivot = 0; pivot < TERMS - 1; pivot++)
        for (int row = pivot + 1; row < TERMS; row++)
            for (int column = TERMS; column >= pivot; column--)
                system[row][column] -=
                    system[pivot][column] * system[row][pivot] / system[pivot][pivot];
    return system[TERMS - 1][TERMS] / system[TERMS - 1][TERMS - 1];
}

static double fitted_bpm(const ph_beat *beats, int64_t count, int64_t at)
{
    int64_t from = at, to = at;
    while (from > 0 && at - from < FIT_REACH && !sudden(beats + from - 1))
        from--;
    while (to + 1 < count && to - at < FIT_REACH && !sudden(beats + to))
        to++;
    if (to - from < 2)
        return beats[at].bpm;
    double system[TERMS][TERMS + 1] = {{0}};
    system[1][1] = system[2][2] = DAMPING;
    for (int64_t i = from; i <= to; i++) {
        const double x = (double)(i - at) / FIT_WIDTH;
        const double trust = fmin(fmax(beats[i].strength, WEIGHT_OF_SILENT_BEAT), 1);
        const double terms[TERMS + 1] = {1, x * x, x * x * x, x, beats[i].time - beats[at].time};
        for (int row = 0; row < TERMS; row++)
            for (int column = 0; column <= TERMS; column++)
                system[row][column] += trust * exp(-x * x / 2) * terms[row] * terms[column];
    }
    const double bpm = 60 * FIT_WIDTH / solve_for_last(system);
    return fmin(fmax(bpm, beats[at].bpm / SUDDEN), beats[at].bpm * SUDDEN);
}

phast_status ph_refine_tempo(phast_ctx *ctx, ph_beat *beats, int64_t count)
{
    double *fitted = ph_alloc((size_t)count, sizeof *fitted);
    if (!fitted)
        return PH_NO_MEMORY(ctx);
    for (int64_t i = 0; i < count; i++)
        fitted[i] = fitted_bpm(beats, count, i);
    for (int64_t i = 0; i < count; i++)
        beats[i].bpm = fitted[i];
    ph_free(fitted);
    return PHAST_OK;
}

enum { TIME, BEAT_BPM, BAR_BPM, METRE, CONFIDENCE, CURVE_COUNT };

/* A run's curves reach half a beat before its first beat, and a whole one past its last. */
static void read_curves(const ph_pulse *pulse, int64_t next, double time,
                        double values[CURVE_COUNT])
{
    values[BEAT_BPM] = values[BAR_BPM] = values[METRE] = NAN;
    values[CONFIDENCE] = 0;
    const ph_beat *before = next > 0 ? &pulse->beats[next - 1] : NULL;
    const ph_beat *after = next < pulse->count ? &pulse->beats[next] : NULL;
    double share = 0;
    if (before && after && !after->opens_run)
        share = (time - before->time) / (after->time - before->time);
    else if (before && time - before->time <= 60 / before->bpm)
        after = before;
    else if (after && after->time - time <= 30 / after->bpm)
        before = after;
    else
        return;
    values[BEAT_BPM] = before->bpm + share * (after->bpm - before->bpm);
    values[CONFIDENCE] = before->confidence + share * (after->confidence - before->confidence);
    values[METRE] = before->metre ? (double)before->metre : NAN;
    values[BAR_BPM] = values[BEAT_BPM] / values[METRE];
}

phast_status ph_pulse_curves(phast_ctx *ctx, const ph_pulse *pulse, const phast_grid *grid,
                             const phast_info *info, phast_table **table)
{
    static const char *const names[] = {"time_s", "beat_bpm", "bar_bpm", "beats_per_bar",
                                        "confidence"};
    const phast_status status = ph_table_create(ctx, info, names, CURVE_COUNT, grid->frames, table);
    int64_t next = 0;
    for (int64_t frame = 0; frame < grid->frames && !status; frame++) {
        double values[CURVE_COUNT] = {ph_grid_time(grid, (double)frame)};
        const double time = values[TIME] - pulse->start;
        while (next < pulse->count && pulse->beats[next].time <= time)
            next++;
        read_curves(pulse, next, time, values);
        for (int i = 0; i < CURVE_COUNT; i++)
            (*table)->columns[i][frame] = values[i];
    }
    return status;
}

phast_status ph_pulse_beats(phast_ctx *ctx, const ph_pulse *pulse, const phast_info *info,
                            phast_table **table)
{
    static const char *const names[] = {"time_s", "place_in_bar"};
    const phast_status status = ph_table_create(ctx, info, names, 2, pulse->count, table);
    if (status)
        return status;
    int64_t length = 0;
    for (int64_t i = 0; i < pulse->count; i++) {
        const ph_beat *beat = &pulse->beats[i];
        const double time = pulse->start + beat->time;
        if (time < info->opts.start || time > info->opts.end)
            continue;
        (*table)->columns[0][length] = time;
        (*table)->columns[1][length++] = beat->metre ? beat->place + 1.0 : NAN;
    }
    (*table)->length = length;
    return PHAST_OK;
}
