/* A state is a beat in a slot, with a tempo. A path's score is what its beats
 * gain, less what its changes cost. The next beat comes about one period later, so the tempo
 * remembers the pace while single beats stray from it. */
#include "rhythm/decoder.h"

#include "base/context.h"
#include "base/memory.h"
#include "os/vector.h"

/* The scores, whose unit is about a nat. The pieces of tests/bench/rhythm.py show their effect. */
#define BEAT_GAIN 5.0F       /* for each unit of a slot's strength */
#define WEAKEST_BEAT 0.45F   /* the strength that gains nothing */
#define STRONGEST_BEAT 1.25F /* and that which gains the most */
#define LINE_GAIN 10.0F      /* a second, for the tempo's line in the Fundamental Tempogram */
#define USUAL_BPM 115.0
#define UNUSUAL_COST 1.0   /* a second, an octave from that tempo, and growing as the square */
#define KNOWN_TEMPO 0.85F  /* the share of both that a trusted beat model has already said */
#define STRAY_SECONDS 0.01 /* the deviation of a beat's interval: this, and a share of it */
#define STRAY_SHARE 0.03
/* For each deviation. With squares alone, the phase could slip for nothing in many small steps. */
#define SLIP_COST 2.0F
#define FREE_SLIP 0.2F     /* deviations: about what the spacing of the tempi calls for */
#define OCTAVE_COST 45.0F  /* of changing the tempo, in proportion */
#define JUMP_COST 18.0F    /* or of any change, where the beat model is sure */
#define RUN_COST 18.0F     /* of starting a pulse */
#define RESTART_COST 50.0F /* of starting another, which is more than doubling the tempo */
#define NO_PULSE_GAIN \
    20.0F                /* a second without beats, for each unit of doubt that there is a pulse */
#define SOME_DOUBT 0.15F /* the doubt that gains nothing */

enum {
    TEMPI_PER_OCTAVE = 24,
    MOST_TEMPI = 8 * TEMPI_PER_OCTAVE,
    /* Slots are searched a window at a time, so memory does not grow with the input. The beats of
     * its last part are left for the next window, which goes on from the last beat that was kept.
     */
    WINDOW = 2304,
    UNSETTLED = 768
};
#define WIDEST_STRAY 3.0 /* deviations */
#define IMPOSSIBLE (-1e30F)

typedef struct {
    int64_t slot; /* in the window */
    int tempo;
} state;

typedef struct {
    double bpm;
    int nearest, farthest; /* in slots, from a beat to the one before */
    int half_period;       /* in slots */
    ph_row_span rows;      /* of its line in the evidence */
    float cost;            /* a second */
} pace;

typedef struct {
    const phast_tfr *evidence;
    int tempi;
    pace paces[MOST_TEMPI];
    float periods[MOST_TEMPI], per_stray[MOST_TEMPI]; /* seconds, and deviations in a second */
    float step_cost;

    const ph_slot *slots;       /* the window's */
    float *beats;               /* [slot][tempo]: the best path to a beat, and the tempo after it */
    float *rests;               /* [slot]: the best path that has no pulse after this slot */
    float *waits;               /* [slot]: the path that has had no pulse at all */
    float going_on[MOST_TEMPI]; /* the best paths to the slot in hand that have a beat before it */
    int sources[MOST_TEMPI];    /* and that beat's slot */
    float arrivals[MOST_TEMPI]; /* the best paths to the beat in hand, by the tempo before it */
    const float *frame;         /* of the evidence, in hand */
    float lines[MOST_TEMPI];    /* each tempo's line in it, less the strongest */
} lattice;

static float larger(float a, float b)
{
    return a > b ? a : b;
}

static void add_tempo(lattice *paths, double bpm)
{
    const double period = 60 / bpm, stray = STRAY_SECONDS + STRAY_SHARE * period;
    const double near = exp2(1.0 / TEMPI_PER_OCTAVE), unusual = log2(bpm / USUAL_BPM);
    paths->periods[paths->tempi] = (float)period;
    paths->per_stray[paths->tempi] = (float)(1 / stray);
    paths->paces[paths->tempi++] =
        (pace){.bpm = bpm,
               .nearest = (int)fmax(1, (period - WIDEST_STRAY * stray) / PH_SLOT_SECONDS),
               .farthest = (int)ceil((period + WIDEST_STRAY * stray) / PH_SLOT_SECONDS),
               .half_period = (int)ceil(period / 2 / PH_SLOT_SECONDS),
               .rows = ph_evidence_rows(paths->evidence, bpm / near, bpm * near),
               .cost = (float)(UNUSUAL_COST * unusual * unusual)};
}

static void list_tempi(lattice *paths, const phast_opts *opts)
{
    const double slowest = fmax(opts->bpm_min, PH_LOWEST_BPM);
    const double octaves = log2(fmin(opts->bpm_max, PH_HIGHEST_BPM) / slowest);
    const int steps = (int)ceil(octaves * TEMPI_PER_OCTAVE);
    for (int step = 0; step <= steps; step++)
        add_tempo(paths, slowest * exp2(octaves * step / fmax(steps, 1)));
    paths->step_cost = OCTAVE_COST * (float)(octaves / fmax(steps, 1));
}

/* ---- The moves. The path is found by making each of its own again. ---- */

/* From each earlier beat, at a vector of tempi at a time. */
static void go_on(lattice *paths, int64_t slot)
{
    const float stiffness = 1 + paths->slots[slot].steadiness;
    for (int first = 0; first < paths->tempi; first += PH_WIDTH) {
        const int last = (first + PH_WIDTH < paths->tempi ? first + PH_WIDTH : paths->tempi) - 1;
        const int farthest = paths->paces[first].farthest, nearest = paths->paces[last].nearest;
        const vec period = vec_load(paths->periods + first),
                  per_stray = vec_load(paths->per_stray + first);
        vec best = vec_all(IMPOSSIBLE);
        ivec source = {0};
        for (int64_t from = slot > farthest ? slot - farthest : 0; from <= slot - nearest; from++) {
            const float interval = (float)(paths->slots[slot].time - paths->slots[from].time);
            const vec error = (interval - period) * per_stray, deviations = vec_max(error, -error);
            const vec slip = vec_max(deviations - FREE_SLIP, vec_all(0));
            const vec score = vec_load(paths->beats + from * paths->tempi + first) -
                              stiffness * (error * error / 2 + SLIP_COST * slip);
            const ivec better = score > best;
            source = (better & (int32_t)from) | (~better & source);
            best = vec_max(score, best);
        }
        vec_store(paths->going_on + first, best);
        memcpy(paths->sources + first, &source, sizeof source);
    }
}

/* A pulse starts at least half a beat after the last one ended. */
static int64_t slot_before_run(const lattice *paths, state now)
{
    return now.slot - paths->paces[now.tempo].half_period;
}

static float open_first_run(const lattice *paths, state now)
{
    const int64_t slot = slot_before_run(paths, now);
    return (slot < 0 ? paths->waits[0] : paths->waits[slot]) - RUN_COST;
}

static float open_run(const lattice *paths, state now)
{
    const int64_t slot = slot_before_run(paths, now);
    return larger(open_first_run(paths, now),
                  slot < 0 ? IMPOSSIBLE : paths->rests[slot] - RESTART_COST);
}

static float rest_gain(const ph_slot *slot)
{
    return NO_PULSE_GAIN * (float)PH_SLOT_SECONDS * (1 - slot->pulse - SOME_DOUBT);
}

/* A frame of the evidence spans several slots, so its lines are kept. */
static void read_lines(lattice *paths, double time)
{
    const float *frame = ph_evidence_at(paths->evidence, time);
    if (frame == paths->frame)
        return;
    paths->frame = frame;
    float strongest = 0;
    for (int tempo = 0; tempo < paths->tempi; tempo++) {
        paths->lines[tempo] = ph_best_line(frame, paths->paces[tempo].rows);
        strongest = larger(strongest, paths->lines[tempo]);
    }
    for (int tempo = 0; tempo < paths->tempi; tempo++)
        paths->lines[tempo] -= strongest;
}

static void score_arrivals(lattice *paths, int64_t slot)
{
    const ph_slot *own = &paths->slots[slot];
    read_lines(paths, own->time);
    go_on(paths, slot);
    const float unsaid = 1 - KNOWN_TEMPO * own->cues.trust;
    const float gain = BEAT_GAIN * (fminf(own->strength, STRONGEST_BEAT) - WEAKEST_BEAT);
    for (state now = {slot, 0}; now.tempo < paths->tempi; now.tempo++) {
        const pace *tempo = &paths->paces[now.tempo];
        const float rate = unsaid * (LINE_GAIN * paths->lines[now.tempo] - tempo->cost);
        paths->arrivals[now.tempo] = larger(paths->going_on[now.tempo], open_run(paths, now)) +
                                     gain + rate * paths->periods[now.tempo];
    }
}

static state best_beat(const lattice *paths, int64_t slot, float *score)
{
    const float *beats = paths->beats + slot * paths->tempi;
    state found = {slot, 0};
    *score = beats[0];
    for (int tempo = 1; tempo < paths->tempi; tempo++) {
        found.tempo = beats[tempo] > *score ? tempo : found.tempo;
        *score = larger(*score, beats[tempo]);
    }
    return found;
}

static float go_on_resting(const lattice *paths, int64_t slot)
{
    return (slot ? paths->rests[slot - 1] : 0) + rest_gain(&paths->slots[slot]);
}

static float step_cost(const lattice *paths, int64_t slot)
{
    return paths->step_cost * (1 + paths->slots[slot].steadiness);
}

static float jump_cost(const ph_slot *slot)
{
    return RESTART_COST + slot->sureness * (JUMP_COST - RESTART_COST);
}

static void advance(lattice *paths, int64_t slot)
{
    paths->waits[slot] = (slot ? paths->waits[slot - 1] : 0) + rest_gain(&paths->slots[slot]);
    score_arrivals(paths, slot);
    const float step = step_cost(paths, slot);
    float *beats = paths->beats + slot * paths->tempi, reached = IMPOSSIBLE, ending = IMPOSSIBLE;
    for (int tempo = 0; tempo < paths->tempi; tempo++) {
        beats[tempo] = reached = larger(paths->arrivals[tempo], reached - step);
        ending = larger(ending, reached);
    }
    const float jumped = ending - jump_cost(&paths->slots[slot]);
    for (int tempo = paths->tempi - 1; tempo >= 0; tempo--) {
        reached = larger(beats[tempo], reached - step);
        beats[tempo] = larger(reached, jumped);
    }
    paths->rests[slot] = larger(go_on_resting(paths, slot), ending);
}

/* ---- The path, from its end ---- */

/* The last beat up to this slot, on a path with no pulse after it. Its slot is -1 if none. */
static state end_of_run(const lattice *paths, int64_t slot)
{
    for (; slot >= 0; slot--) {
        float score;
        const state found = best_beat(paths, slot, &score);
        if (score >= paths->rests[slot])
            return found;
    }
    return (state){.slot = -1};
}

static state beat_before(lattice *paths, state now, bool *opens_run)
{
    score_arrivals(paths, now.slot);
    const int after = now.tempo;
    float best = IMPOSSIBLE;
    for (int tempo = 0; tempo < paths->tempi; tempo++) {
        const float cost = step_cost(paths, now.slot) * fabsf((float)(tempo - after));
        const float score =
            paths->arrivals[tempo] - fminf(cost, jump_cost(&paths->slots[now.slot]));
        now.tempo = score > best ? tempo : now.tempo;
        best = larger(best, score);
    }
    *opens_run = open_run(paths, now) > paths->going_on[now.tempo];
    if (*opens_run && open_first_run(paths, now) >= open_run(paths, now))
        return (state){.slot = -1};
    if (*opens_run)
        return end_of_run(paths, slot_before_run(paths, now));
    return (state){paths->sources[now.tempo], now.tempo};
}

/* Appends the beats of the slots from `first` up to `end`, and returns the last in `kept`. */
static bool trace(lattice *paths, int64_t length, int64_t first, int64_t end, state *kept,
                  ph_pulse *pulse)
{
    const int64_t old_count = pulse->count;
    *kept = (state){.slot = -1};
    for (state now = end_of_run(paths, length - 1), before; now.slot >= first; now = before) {
        ph_beat beat = {.time = paths->slots[now.slot].time,
                        .bpm = paths->paces[now.tempo].bpm,
                        .strength = paths->slots[now.slot].strength,
                        .cues = paths->slots[now.slot].cues};
        before = beat_before(paths, now, &beat.opens_run);
        if (now.slot >= end)
            continue;
        if (!ph_reserve(&pulse->beats, &pulse->capacity, (size_t)pulse->count + 1, sizeof beat))
            return false;
        *kept = pulse->count == old_count ? now : *kept;
        pulse->beats[pulse->count++] = beat;
    }
    for (int64_t i = old_count, j = pulse->count - 1; i < j; i++, j--) {
        const ph_beat early = pulse->beats[j];
        pulse->beats[j] = pulse->beats[i];
        pulse->beats[i] = early;
    }
    return true;
}

/* Makes the window's first slot hold this beat and no other. */
static void pin(lattice *paths, state beat)
{
    for (int tempo = 0; tempo < paths->tempi; tempo++)
        paths->beats[tempo] = tempo == beat.tempo ? 0 : IMPOSSIBLE;
    paths->rests[0] = 0;
    paths->waits[0] = IMPOSSIBLE;
}

static phast_status search(phast_ctx *ctx, lattice *paths, int64_t count, ph_pulse *pulse)
{
    const ph_slot *slots = paths->slots;
    for (int64_t origin = 0, pinned = 0;;) {
        const bool last = count - origin <= WINDOW;
        const int64_t length = last ? count - origin : WINDOW;
        const int64_t end = last ? length : WINDOW - UNSETTLED;
        paths->slots = slots + origin;
        for (int64_t slot = pinned; slot < length; slot++)
            advance(paths, slot);
        state kept;
        if (!trace(paths, length, pinned, end, &kept, pulse))
            return PH_NO_MEMORY(ctx);
        const phast_status status = ph_progress(ctx, (double)(origin + end) / (double)count);
        if (status || last)
            return status;
        pinned = kept.slot >= end - UNSETTLED;
        origin += pinned ? kept.slot : end;
        if (pinned)
            pin(paths, kept);
    }
}

phast_status ph_decode(phast_ctx *ctx, const ph_slot *slots, int64_t count,
                       const phast_tfr *evidence, const phast_opts *opts, ph_pulse *pulse)
{
    lattice paths = {.evidence = evidence, .slots = slots};
    list_tempi(&paths, opts);
    const size_t length = (size_t)(count < WINDOW ? count : WINDOW), tempi = (size_t)paths.tempi;
    phast_status status = ph_check_memory(ctx, opts, (double)(length * tempi * sizeof(float)));
    if (status)
        return status;
    paths.beats = ph_alloc(length * tempi + PH_WIDTH, sizeof(float));
    paths.rests = ph_alloc(length, 2 * sizeof(float));
    paths.waits = paths.rests ? paths.rests + length : NULL;
    status = paths.beats && paths.rests ? search(ctx, &paths, count, pulse) : PH_NO_MEMORY(ctx);
    ph_free(paths.beats);
    ph_free(paths.rests);
    return status;
}
