#include "tracks/orders/tachometer.h"

#include "base/context.h"
#include "base/memory.h"
#include "tracks/orders/strays.h"

/* A shaft changes its speed by less than this from one turn to the next. A pulse that is missed or
 * doubled does not. A gap is within the same share of a tooth of being a whole number of them. */
#define LARGEST_JUMP 0.3

enum { BLOCK = 1024, LEAST_TURNS = 2, WIDEST_GAP = 4, NEIGHBOURS = 4 };

/* Rising edges, each of which must come from the lowest quarter of the range and reach its highest
 * one, so that noise on an edge counts once. Its time is where it last passed the middle. */
typedef struct {
    double low, high;
    double previous, crossing; /* a value, and a place in samples */
    bool armed;
    double *pulses;
    size_t count, capacity;
} trigger;

static bool take_sample(trigger *t, int64_t index, double value)
{
    const double middle = (t->low + t->high) / 2, quarter = (t->high - t->low) / 4;
    if (t->armed && t->previous < middle && value >= middle)
        t->crossing = (double)index - (value - middle) / (value - t->previous);
    t->previous = value;
    t->armed |= value < middle - quarter;
    if (!t->armed || value <= middle + quarter)
        return true;
    t->armed = false;
    if (!ph_reserve(&t->pulses, &t->capacity, t->count + 1, sizeof *t->pulses))
        return false;
    t->pulses[t->count++] = t->crossing;
    return true;
}

static bool find_pulses(const ph_signal *signal, int channel, trigger *t)
{
    *t = (trigger){.low = INFINITY, .high = -INFINITY};
    for (int pass = 0; pass < 2; pass++) {
        for (int64_t first = 0; first < signal->length; first += BLOCK) {
            float samples[BLOCK];
            const int64_t count = signal->length - first < BLOCK ? signal->length - first : BLOCK;
            ph_signal_read(signal, channel, first, count, samples);
            for (int64_t i = 0; i < count; i++) {
                t->low = fmin(t->low, samples[i]);
                t->high = fmax(t->high, samples[i]);
                if (pass && !take_sample(t, first + i, samples[i]))
                    return false;
            }
        }
    }
    return true;
}

static void warn_of_jumps(const double *times, int64_t count, phast_info *info)
{
    for (int64_t i = 2; i < count; i++) {
        if (fabs(log((times[i] - times[i - 1]) / (times[i - 1] - times[i - 2]))) > LARGEST_JUMP) {
            ph_warn(info,
                    "the tachometer's speed jumps near %.6g s: a pulse may be missing or doubled",
                    times[i - 1]);
            return;
        }
    }
}

/* Counts the teeth that have passed at each pulse, those in gaps too. A stray pulse lies between
 * two. `intervals` is scratch. */
static void count_teeth(const trigger *t, double *intervals, double *teeth)
{
    const int64_t count = (int64_t)t->count - 1;
    for (int64_t i = 0; i < count; i++)
        intervals[i] = t->pulses[i + 1] - t->pulses[i];
    for (int64_t i = 0; i < count; i++) {
        /* Near an end there is only one side to go by. */
        const int64_t inner = count <= 2 * NEIGHBOURS ? i
                              : i < 2                 ? 2
                              : i + 3 > count         ? count - 3
                                                      : i;
        const double usual = ph_median_around(intervals, count, inner, NEIGHBOURS);
        const double one = intervals[i] / usual,
                     two = i + 1 < count ? one + intervals[i + 1] / usual : 0;
        const bool gap =
            one > 1 && round(one) <= WIDEST_GAP && fabs(one - round(one)) < LARGEST_JUMP;
        teeth[i + 1] = teeth[i] + (gap ? round(one) : 1);
        if (fabs(two - 1) < fmin(fabs(one - 1), LARGEST_JUMP)) {
            teeth[i + 2] = teeth[i] + 1;
            teeth[i + 1] = teeth[i] + one / two;
            i++;
        }
    }
}

/* The user may have counted a wheel's pulses, or the places for its teeth. If they are the pulses,
 * every run of so many holds the same teeth, gaps and all. */
static double teeth_per_turn(const double *teeth, int64_t count, int pulses)
{
    double most_common = pulses;
    int64_t lead = 0, gaps = 0, repeated = 0;
    for (int64_t i = 0; i + pulses + 1 < count; i++) {
        const double step = teeth[i + 1] - teeth[i], run = round(teeth[i + pulses] - teeth[i]);
        most_common = lead ? most_common : run;
        lead += run == most_common ? 1 : -1;
        gaps += step != 1;
        repeated +=
            step != 1 && fabs(teeth[i + pulses + 1] - teeth[i + pulses] - step) < LARGEST_JUMP;
    }
    return 2 * repeated > gaps && most_common >= 1 ? most_common : pulses;
}

/* A point a turn, so that teeth of uneven spacing make no ripple. */
static phast_status add_guide(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                              const trigger *t, phast_tracks *guide)
{
    const size_t most = WIDEST_GAP * t->count;
    double *times = ph_alloc(most, 4 * sizeof *times);
    if (!times)
        return PH_NO_MEMORY(ctx);
    double *speeds = times + most, *phases = speeds + most, *teeth = phases + most;
    count_teeth(t, times, teeth);
    const double turn = teeth_per_turn(teeth, (int64_t)t->count, opts->pulses_per_turn);
    const int64_t count = (int64_t)fmax(teeth[t->count - 1] / turn, 1) + 1;
    for (int64_t i = 0, k = 0; i < count; i++) {
        while (k + 2 < (int64_t)t->count && teeth[k + 1] < (double)i * turn)
            k++;
        const double share = ((double)i * turn - teeth[k]) / (teeth[k + 1] - teeth[k]);
        times[i] = opts->time_origin +
                   (t->pulses[k] + share * (t->pulses[k + 1] - t->pulses[k])) / signal->rate;
        phases[i] = 2 * M_PI * (double)i;
    }
    for (int64_t i = 0; i < count; i++) {
        const int64_t before = i ? i - 1 : i, after = i + 1 < count ? i + 1 : i;
        speeds[i] = (double)(after - before) / (times[after] - times[before]);
    }
    warn_of_jumps(times, count, &guide->info);
    ph_track track = {0};
    const bool made = ph_track_through_points(
        &(ph_track_points){count, times, speeds, NULL, phases}, PHAST_UNIT_HERTZ, &track);
    ph_free(times);
    track.id = 1;
    track.order = 1;
    track.silent = true;
    return made ? ph_tracks_append(ctx, guide, &track) : PH_NO_MEMORY(ctx);
}

phast_status ph_read_tachometer(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                                phast_tracks **guide)
{
    if (signal->is_complex)
        return PH_FAIL(ctx, PHAST_ERROR_INPUT,
                       "a tachometer's samples are real, and these are complex");
    if (signal->channels > 1 && !opts->channel)
        return PH_FAIL(ctx, PHAST_ERROR_OPTION,
                       "there are %d channels: say with channel which is the tachometer's",
                       (int)signal->channels);
    phast_info info;
    trigger t;
    ph_info_init(&info, opts);
    phast_status status = find_pulses(signal, opts->channel, &t) ? PHAST_OK : PH_NO_MEMORY(ctx);
    if (!status && t.count <= (size_t)LEAST_TURNS * (size_t)opts->pulses_per_turn)
        status = PH_FAIL(ctx, PHAST_ERROR_INPUT,
                         "the tachometer gives %zu pulses, which at %d a turn are under %d turns",
                         t.count, opts->pulses_per_turn, LEAST_TURNS);
    if (!status)
        status = ph_tracks_create(ctx, &info, PHAST_UNIT_HERTZ, NULL, guide);
    if (!status)
        status = add_guide(ctx, signal, opts, &t, *guide);
    ph_free(t.pulses);
    return status;
}
