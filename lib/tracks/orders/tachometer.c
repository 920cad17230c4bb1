#include "tracks/orders/tachometer.h"

#include "base/context.h"
#include "base/memory.h"

/* A shaft changes its speed by less than this from one turn to the next. A pulse that is missed or
 * doubled does not. */
#define LARGEST_JUMP 0.3

enum { BLOCK = 1024, LEAST_TURNS = 2 };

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

/* A point a turn, so that teeth of uneven spacing make no ripple. */
static phast_status add_guide(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                              const trigger *t, phast_tracks *guide)
{
    const int64_t count = ((int64_t)t->count - 1) / opts->pulses_per_turn + 1;
    double *times = ph_alloc((size_t)count, 3 * sizeof *times);
    if (!times)
        return PH_NO_MEMORY(ctx);
    double *speeds = times + count, *phases = times + 2 * count;
    for (int64_t i = 0; i < count; i++) {
        times[i] = opts->time_origin + t->pulses[i * opts->pulses_per_turn] / signal->rate;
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
