#include "playback/tuning.h"

#include <stdlib.h>

#include "base/bounds.h"
#include "base/context.h"
#include "base/memory.h"
#include "image/usual_row.h"
#include "plan/layout.h"
#include "tracks/set/family.h"

/* A partial's envelope changes at most as fast as the voice turns. */
static const double STEPS_IN_CYCLE = 2;
/* Octaves. A note's pitch is measured to about this, so a smaller shift is no edit. */
static const double LEAST_SHIFT = 6.0 / 1200;

/* Where one voice meets a note, or an unbroken run of a curve. */
typedef struct {
    ph_tuned_voice *voice;
    int64_t first, end; /* of its steps */
    double distance;    /* octaves */
    double weight;
} meeting;

const char *ph_tune_fault(const ph_tune *tune, int64_t line)
{
    const double time = tune->times[line], hertz = tune->frequencies[line];
    if (!isfinite(time))
        return "the time must be a finite number";
    if (!isnan(hertz) && !(hertz > 0 && hertz < INFINITY))
        return "the frequency must be finite and above 0, or else NaN";
    if (tune->ends)
        return tune->ends[line] > time && tune->ends[line] < INFINITY
                   ? NULL
                   : "a note's end must be finite, and after its start";
    return line && !(time > tune->times[line - 1]) ? "the times must increase" : NULL;
}

ph_range ph_tune_span(const ph_tune *tune)
{
    ph_range span = {NAN, NAN};
    for (int64_t i = 0; i < tune->count; i++)
        if (!isnan(tune->frequencies[i]))
            span = ph_range_hull(
                span, (ph_range){tune->times[i], (tune->ends ? tune->ends : tune->times)[i]});
    return span;
}

bool ph_note_is_unedited(const ph_tune *tune, int64_t index, const ph_tune *sung)
{
    const double middle = (tune->times[index] + tune->ends[index]) / 2;
    for (int64_t i = 0; i < sung->count; i++)
        if (sung->times[i] <= middle && middle <= sung->ends[i] &&
            fabs(log2(tune->frequencies[index] / sung->frequencies[i])) <= LEAST_SHIFT)
            return true;
    return false;
}

/* The first of a voice's steps that is not before this time. */
static int64_t step_at(const ph_tuned_voice *voice, double time)
{
    return (int64_t)fmin(fmax(ceil((time - voice->start) / voice->step), 0), (double)voice->count);
}

/* The partials know the pitch better than the curve that they were fitted along. */
static void measure_pitch(const phast_tracks *tracks, const ph_track *root, const bool *partials,
                          ph_tuned_voice *voice)
{
    double *powers = voice->amplitudes, *hertz = voice->hertz;
    for (int32_t k = 0; k < tracks->count; k++) {
        const ph_track *track = &tracks->items[k];
        const double order = track == root ? 1 : track->order;
        const int64_t end = partials[k] ? step_at(voice, track->end) : 0;
        for (int64_t i = step_at(voice, track->start); i < end; i++) {
            const double time = voice->start + (double)i * voice->step;
            const double power = pow(ph_spline_value(&track->amplitude, 0, time), 2);
            powers[i] += power;
            hertz[i] += power * ph_track_frequency(track, tracks->unit, time) / order;
        }
    }
    for (int64_t i = 0; i < voice->count; i++) {
        const double time =
            fmin(fmax(voice->start + (double)i * voice->step, root->start), root->end);
        const double own = fmax(ph_track_frequency(root, tracks->unit, time), 1e-12);
        /* A partial's frequency is wild where it passes through silence. */
        hertz[i] = fabs(hertz[i] / powers[i] / own - 1) < 0.1 ? hertz[i] / powers[i] : own;
        voice->amplitudes[i] = sqrt(powers[i]);
        voice->shifts[i] = NAN;
    }
}

/* `within` is the signal's span. */
static phast_status add_voice(phast_ctx *ctx, const phast_tracks *tracks, const ph_track *root,
                              ph_range within, double rate, ph_tuning *tuning)
{
    bool *partials;
    phast_status status = ph_mark_sounding(ctx, tracks, &root->id, 1, &partials);
    ph_range span = {NAN, NAN};
    for (int32_t i = 0; !status && i < tracks->count; i++)
        if (partials[i])
            span = ph_range_hull(span, (ph_range){tracks->items[i].start, tracks->items[i].end});
    if (span.low < within.high && span.high > within.low) {
        const double start = fmax(span.low, within.low),
                     length = fmin(span.high, within.high) - start;
        const double turns = (ph_spline_value(&root->phase, 0, root->end) -
                              ph_spline_value(&root->phase, 0, root->start)) /
                             (2 * M_PI);
        const double hertz = fmin(fabs(turns) / (root->end - root->start), rate / 2);
        const double steps = 1 + floor(length * hertz * STEPS_IN_CYCLE);
        const size_t count = (size_t)steps + 1;
        double *values = ph_alloc(count, 3 * sizeof *values);
        if (values && ph_reserve(&tuning->voices, &tuning->capacity, tuning->count + 1,
                                 sizeof *tuning->voices)) {
            ph_tuned_voice *voice = &tuning->voices[tuning->count++];
            *voice = (ph_tuned_voice){root->id, start,          length / steps,    (int64_t)count,
                                      values,   values + count, values + 2 * count};
            measure_pitch(tracks, root, partials, voice);
        } else {
            ph_free(values);
            status = PH_NO_MEMORY(ctx);
        }
    }
    ph_free(partials);
    return status;
}

/* The octaves from a voice to the melody's lines `first` to `last`, which are straight on a
 * logarithmic axis. */
static double shift_at(const ph_tune *tune, int64_t first, int64_t last,
                       const ph_tuned_voice *voice, int64_t step)
{
    const double time = voice->start + (double)step * voice->step;
    while (last - first > 1) {
        const int64_t middle = (first + last) / 2;
        *(tune->times[middle] <= time ? &first : &last) = middle;
    }
    const double *times = tune->times, *hertz = tune->frequencies;
    const double share = last > first ? (time - times[first]) / (times[last] - times[first]) : 0;
    return log2(hertz[first] / voice->hertz[step]) + share * log2(hertz[last] / hertz[first]);
}

static int by_distance(const void *left, const void *right)
{
    const meeting *a = left, *b = right;
    return a->distance != b->distance ? (a->distance < b->distance ? -1 : 1)
                                      : (a->voice > b->voice) - (a->voice < b->voice);
}

/* The share of a meeting's time that another has too. */
static double overlap(const meeting *one, const meeting *other)
{
    const ph_tuned_voice *own = one->voice, *its = other->voice;
    const int64_t first = step_at(own, its->start + (double)other->first * its->step);
    const int64_t end = step_at(own, its->start + (double)other->end * its->step);
    return (fmin((double)end, (double)one->end) - fmax((double)first, (double)one->first)) /
           (double)(one->end - one->first);
}

/* Lists the voices that those lines are meant for: of those that sound together, the nearest. */
static size_t find_meetings(const ph_tune *tune, int64_t first, int64_t last,
                            const ph_tuning *tuning, meeting *meetings)
{
    size_t count = 0, kept = 0;
    for (ph_tuned_voice *voice = tuning->voices; voice < tuning->voices + tuning->count; voice++) {
        meeting met = {voice, step_at(voice, tune->times[first]),
                       step_at(voice, (tune->ends ? tune->ends : tune->times)[last]), 0, 0};
        for (int64_t i = met.first; i < met.end; i++) {
            met.distance += voice->amplitudes[i] * fabs(shift_at(tune, first, last, voice, i));
            met.weight += voice->amplitudes[i];
        }
        met.distance /= met.weight;
        if (met.weight > 0)
            meetings[count++] = met;
    }
    qsort(meetings, count, sizeof *meetings, by_distance);
    for (size_t i = 0; i < count; i++) {
        double taken = 0;
        for (size_t nearer = 0; nearer < kept; nearer++)
            taken += fmax(overlap(&meetings[i], &meetings[nearer]), 0);
        if (taken < 0.5)
            meetings[kept++] = meetings[i];
    }
    return kept;
}

/* A note moves by one interval, from the pitch that `notes` would give it. */
static void move_note(const ph_tune *tune, int64_t line, const meeting *meetings, size_t count)
{
    const meeting *chief = meetings;
    for (size_t i = 1; i < count; i++)
        chief = meetings[i].weight > chief->weight ? &meetings[i] : chief;
    const int64_t middle = (chief->first + chief->end) / 2;
    ph_usual_row usual = {.centre = PH_NETWORK_ROWS_PER_OCTAVE *
                                    shift_at(tune, line, line, chief->voice, middle)};
    for (int64_t i = chief->first; i < chief->end; i++)
        ph_usual_row_add(&usual,
                         PH_NETWORK_ROWS_PER_OCTAVE * shift_at(tune, line, line, chief->voice, i),
                         chief->voice->amplitudes[i]);
    const double shift = ph_usual_row_value(&usual) / PH_NETWORK_ROWS_PER_OCTAVE;
    for (const meeting *met = meetings; fabs(shift) > LEAST_SHIFT && met < meetings + count;
         met++) {
        /* The glides lie across its ends. */
        const int64_t inset =
            (int64_t)fmin(PH_GLIDE_STEPS / 2.0, (double)(met->end - met->first) / 3);
        for (int64_t i = met->first + inset; i < met->end - inset; i++)
            met->voice->shifts[i] = shift;
    }
}

/* Whether the melody met any voice. */
static bool set_shifts(const ph_tune *tune, const ph_tuning *tuning, meeting *meetings)
{
    bool met_any = false;
    for (int64_t first = 0, last = 0; first < tune->count; first = ++last) {
        if (isnan(tune->frequencies[first]))
            continue;
        while (!tune->ends && last + 1 < tune->count && !isnan(tune->frequencies[last + 1]))
            last++;
        const size_t count = find_meetings(tune, first, last, tuning, meetings);
        met_any |= count > 0;
        if (tune->ends && count)
            move_note(tune, first, meetings, count);
        for (const meeting *met = meetings; !tune->ends && met < meetings + count; met++)
            for (int64_t i = met->first; i < met->end; i++)
                met->voice->shifts[i] = shift_at(tune, first, last, met->voice, i);
    }
    return met_any;
}

/* Glides over `length` steps from `at` on. It is level for a step at each end. */
static void glide(double *shifts, int64_t at, int64_t length, double from, double to)
{
    for (int64_t i = 0; i < length; i++) {
        const double share =
            length > 3 ? fmin(fmax((double)(i - 1) / (double)(length - 3), 0), 1) : 0.5;
        shifts[at + i] = from + (to - from) * (1 - cos(M_PI * share)) / 2;
    }
}

/* A voice glides out to the melody and back. A gap with no room for both is crossed in one glide,
 * and at the voice's end the shift is held. */
static void add_glides(ph_tuned_voice *voice)
{
    double *shifts = voice->shifts;
    for (int64_t first = 0, end = 0; first < voice->count; first = ++end) {
        while (end < voice->count && isnan(shifts[end]))
            end++;
        const double before = first ? shifts[first - 1] : NAN;
        const double after = end < voice->count ? shifts[end] : NAN;
        if (end - first <= 2 * (int64_t)PH_GLIDE_STEPS) {
            glide(shifts, first, end - first, first ? before : after,
                  isnan(after) ? before : after);
            continue;
        }
        glide(shifts, first, PH_GLIDE_STEPS, before, 0);
        glide(shifts, end - PH_GLIDE_STEPS, PH_GLIDE_STEPS, 0, after);
    }
}

static bool is_voice(const ph_track *track, const int32_t *ids, int32_t id_count)
{
    for (int32_t i = 0; i < id_count; i++)
        if (ids[i] == track->id)
            return true;
    return !ids && !track->parent;
}

phast_status ph_tuning_make(phast_ctx *ctx, const phast_tracks *tracks, const int32_t *ids,
                            int32_t id_count, const ph_signal *signal, double origin,
                            const ph_tune *tune, ph_tuning *tuning)
{
    const ph_range span = ph_tune_span(tune);
    const ph_range within = {origin, origin + (double)signal->length / signal->rate};
    phast_status status = PHAST_OK;
    for (int32_t i = 0; !status && i < tracks->count; i++) {
        const ph_track *track = &tracks->items[i];
        if (track->start < span.high && track->end > span.low &&
            is_voice(track, ids, ids ? id_count : 0))
            status = add_voice(ctx, tracks, track, within, signal->rate, tuning);
    }
    meeting *meetings = status ? NULL : ph_alloc(tuning->count, sizeof *meetings);
    if (!meetings)
        return status ? status : PH_NO_MEMORY(ctx);
    const bool met = set_shifts(tune, tuning, meetings);
    ph_free(meetings);
    if (!met && !isnan(span.low))
        return PH_FAIL(ctx, PHAST_ERROR_INPUT,
                       "nothing to retune sounds where the melody is, from %g to %g s; for an "
                       "instrument in place of a voice, set harmonic",
                       span.low, span.high);
    for (size_t i = 0; i < tuning->count; i++)
        add_glides(&tuning->voices[i]);
    return PHAST_OK;
}

void ph_tuning_clear(ph_tuning *tuning)
{
    for (size_t i = 0; i < tuning->count; i++)
        ph_free(tuning->voices[i].hertz);
    ph_free(tuning->voices);
}
