/* A state is a beat in a slot, with a tempo and a place in a bar. A path's score is what its beats
 * gain, less what its changes cost. The next beat comes about one period later, so the tempo
 * remembers the pace while single beats stray from it. */
#include "rhythm/decoder.h"

#include "base/context.h"
#include "base/memory.h"

/* The scores, whose unit is about a nat. The pieces of tests/bench/rhythm.py show their effect. */
#define BEAT_GAIN 5.0F       /* for each unit of a slot's strength */
#define WEAKEST_BEAT 0.45F   /* the strength that gains nothing */
#define STRONGEST_BEAT 1.25F /* and that which gains the most */
#define ACCENT_GAIN 2.5F     /* for an accent on the downbeat */
#define LINE_GAIN 10.0F      /* a second, for the tempo's line in the Fundamental Tempogram */
#define KNOWN_LINES 0.85F    /* the share of that which a trusted beat model has already said */
#define USUAL_BPM 115.0
#define UNUSUAL_COST 1.0   /* a second, an octave from that tempo, and growing as the square */
#define STRAY_SECONDS 0.01 /* the deviation of a beat's interval: this, and a share of it */
#define STRAY_SHARE 0.03
/* For each deviation. With squares alone, the phase could slip for nothing in many small steps. */
#define SLIP_COST 2.0
#define FREE_SLIP 0.2     /* deviations: about what the spacing of the tempi calls for */
#define OCTAVE_COST 45.0F /* of changing the tempo, in proportion */
#define METRE_COST 11.0F  /* of changing the metre */
#define SHORT_BAR_COST 8.0F
#define RUN_COST 18.0F     /* of starting a pulse */
#define RESTART_COST 50.0F /* of starting another, which is more than doubling the tempo */
#define NO_PULSE_GAIN \
    20.0F                /* a second without beats, for each unit of doubt that there is a pulse */
#define SOME_DOUBT 0.15F /* the doubt that gains nothing */
/* How readily each metre explains a pattern of accents, and what it costs a beat. So even beats
 * have no bars, and a rare metre needs plain accents. */
static const struct {
    float weight, cost;
} METRES[PH_MOST_BEATS_PER_BAR + 1] = {[2] = {0.75F, 0.1F}, {0.95F, 0.1F},  {1, 0.06F},
                                       {0.85F, 0.18F},      {0.95F, 0.14F}, {0.85F, 0.18F},
                                       {0.85F, 0.25F},      {0.85F, 0.25F}, {0.85F, 0.25F},
                                       {0.85F, 0.25F},      {0.85F, 0.25F}};

enum {
    TEMPI_PER_OCTAVE = 24,
    MOST_TEMPI = 8 * TEMPI_PER_OCTAVE,
    PLACES = 80, /* in all the metres together, and one for no bar; rounded up for vector code */
    /* Slots are searched a window at a time, so memory does not grow with the input. The beats of
     * its last part are left for the next window, which goes on from the last beat that was kept.
     */
    WINDOW = 2304,
    UNSETTLED = 768
};
#define WIDEST_STRAY 3.0 /* deviations */
#define IMPOSSIBLE (-1e30F)

typedef struct {
    float at[PLACES];
} scores;

typedef struct {
    int64_t slot; /* in the window */
    int tempo, place;
} state;

typedef struct {
    double bpm, period, stray;
    int nearest, farthest; /* in slots, from a beat to the one before */
    int half_period;       /* in slots */
    ph_row_span rows;      /* of its line in the evidence */
    float cost;            /* a second */
} pace;

typedef struct {
    const phast_tfr *evidence;
    int tempi, places;
    pace paces[MOST_TEMPI];
    float step_cost;
    int metre_of[PLACES], beat_of[PLACES]; /* a metre of 1 is no bar */
    scores accent_weights, place_costs;

    const ph_slot *slots; /* the window's */
    scores *beats;        /* [slot][tempo]: the best path to a beat, and the tempo after it */
    float *rests;         /* [slot]: the best path that has no pulse after this slot */
    float *waits;         /* [slot]: the path that has had no pulse at all */
    scores *arrivals;     /* [tempo]: the best paths to the beat in hand, by the tempo before it */
} lattice;

static float larger(float a, float b)
{
    return a > b ? a : b;
}

static int best_place(const scores *of, int first, int end)
{
    int best = first;
    float most = of->at[first];
    for (int i = first + 1; i < end; i++) {
        best = of->at[i] > most ? i : best;
        most = larger(most, of->at[i]);
    }
    return best;
}

static bool is_offered(const ph_list *metres, int metre)
{
    for (int i = 0; i < metres->count; i++)
        if (metres->values[i] == metre)
            return true;
    return !metres->count;
}

static pace describe_tempo(const phast_tfr *evidence, double bpm)
{
    const double period = 60 / bpm, stray = STRAY_SECONDS + STRAY_SHARE * period;
    const double near = exp2(1.0 / TEMPI_PER_OCTAVE), unusual = log2(bpm / USUAL_BPM);
    return (pace){.bpm = bpm,
                  .period = period,
                  .stray = stray,
                  .nearest = (int)fmax(1, (period - WIDEST_STRAY * stray) / PH_SLOT_SECONDS),
                  .farthest = (int)ceil((period + WIDEST_STRAY * stray) / PH_SLOT_SECONDS),
                  .half_period = (int)ceil(period / 2 / PH_SLOT_SECONDS),
                  .rows = ph_evidence_rows(evidence, bpm / near, bpm * near),
                  .cost = (float)(UNUSUAL_COST * unusual * unusual)};
}

/* The weights of a bar sum to 0, and have the same power in every metre, so that metres compete by
 * their correlation with the accents. */
static void list_states(lattice *paths, const phast_opts *opts)
{
    const double slowest = fmax(opts->bpm_min, PH_LOWEST_BPM);
    const double octaves = log2(fmin(opts->bpm_max, PH_HIGHEST_BPM) / slowest);
    const int steps = (int)ceil(octaves * TEMPI_PER_OCTAVE);
    for (paths->tempi = 0; paths->tempi <= steps; paths->tempi++)
        paths->paces[paths->tempi] = describe_tempo(
            paths->evidence, slowest * exp2(octaves * paths->tempi / fmax(steps, 1)));
    paths->step_cost = OCTAVE_COST * (float)(octaves / fmax(steps, 1));
    for (int metre = 1; metre <= PH_MOST_BEATS_PER_BAR; metre++)
        for (int beat = 0; beat < metre && is_offered(&opts->beats_per_bar, metre); beat++) {
            const int i = paths->places++;
            const float spread = sqrtf((float)metre - 1);
            paths->metre_of[i] = metre;
            paths->beat_of[i] = beat;
            paths->accent_weights.at[i] =
                ACCENT_GAIN * METRES[metre].weight * (beat ? -1 / spread : spread);
            paths->place_costs.at[i] = METRES[metre].cost;
        }
}

/* ---- The moves. Each is used forwards for the scores, and backwards for the path. ---- */

/* The first slot that may hold the beat before this one. */
static int64_t earliest_slot(const lattice *paths, state now)
{
    const int farthest = paths->paces[now.tempo].farthest;
    return now.slot > farthest ? now.slot - farthest : 0;
}

static float stray_cost(const lattice *paths, state now, int64_t earlier)
{
    const pace *own = &paths->paces[now.tempo];
    const double interval = paths->slots[now.slot].time - paths->slots[earlier].time;
    const double deviations = (interval - own->period) / own->stray;
    const double slip = fmax(fabs(deviations) - FREE_SLIP, 0);
    return (float)(deviations * deviations / 2 + SLIP_COST * slip);
}

/* The best path to the beat before, by that beat's place. */
static void score_earlier(const lattice *paths, state now, scores *best)
{
    const int64_t last = now.slot - paths->paces[now.tempo].nearest;
    scores own;
    for (int i = 0; i < PLACES; i++)
        own.at[i] = IMPOSSIBLE;
    for (int64_t slot = earliest_slot(paths, now); slot <= last; slot++) {
        const scores *earlier = &paths->beats[slot * paths->tempi + now.tempo];
        const float cost = stray_cost(paths, now, slot);
        for (int i = 0; i < PLACES; i++)
            own.at[i] = larger(own.at[i], earlier->at[i] - cost);
    }
    *best = own;
}

/* The end of the best bar, in any metre. */
static int best_bar_end(const lattice *paths, const scores *earlier)
{
    int best = paths->places - 1;
    for (int first = 0; first < paths->places; first += paths->metre_of[first]) {
        const int last = first + paths->metre_of[first] - 1;
        best = earlier->at[last] > earlier->at[best] ? last : best;
    }
    return best;
}

/* A downbeat follows a whole bar, a short one, or `other`, the end of a bar in another metre.
 * Returns the score, and the place before in `from`. */
static float open_bar(const lattice *paths, const scores *earlier, int place, int other, int *from)
{
    const int last = place + paths->metre_of[place] - 1;
    const int ways[] = {last, best_place(earlier, place, last + 1), other};
    const float costs[] = {0, SHORT_BAR_COST, METRE_COST};
    int best = 0;
    for (int i = 1; i < 3; i++)
        best = earlier->at[ways[i]] - costs[i] > earlier->at[ways[best]] - costs[best] ? i : best;
    *from = ways[best];
    return earlier->at[*from] - costs[best];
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

/* What a beat gains, whatever its place. `strongest` is the best of the lines at its time. */
static float beat_gain(const ph_slot *slot, const pace *tempo, const float *lines, float strongest)
{
    const float line_gain = LINE_GAIN * (1 - KNOWN_LINES * slot->trust);
    const float rate = line_gain * (ph_best_line(lines, tempo->rows) - strongest) - tempo->cost;
    const float strength = slot->strength < STRONGEST_BEAT ? slot->strength : STRONGEST_BEAT;
    return BEAT_GAIN * (strength - WEAKEST_BEAT) + rate * (float)tempo->period;
}

static void score_arrivals(lattice *paths, int64_t slot)
{
    const ph_slot *own = &paths->slots[slot];
    const float *lines = ph_evidence_at(paths->evidence, own->time);
    const ph_row_span all = {paths->paces[0].rows.first, paths->paces[paths->tempi - 1].rows.last};
    const float strongest = ph_best_line(lines, all);
    for (state now = {slot, 0, 0}; now.tempo < paths->tempi; now.tempo++) {
        scores earlier, *arrival = &paths->arrivals[now.tempo];
        score_earlier(paths, now, &earlier);
        for (int i = 1; i < PLACES; i++)
            arrival->at[i] = earlier.at[i - 1];
        const int other = best_bar_end(paths, &earlier);
        for (int place = 0, from; place < paths->places; place += paths->metre_of[place])
            arrival->at[place] = open_bar(paths, &earlier, place, other, &from);
        const float opening = open_run(paths, now),
                    gain = beat_gain(own, &paths->paces[now.tempo], lines, strongest);
        for (int i = 0; i < PLACES; i++)
            arrival->at[i] = larger(arrival->at[i], opening) + gain - paths->place_costs.at[i] +
                             own->accent * paths->accent_weights.at[i];
    }
}

static void take_better(scores *restrict own, const scores *restrict other, float cost)
{
    for (int i = 0; i < PLACES; i++)
        own->at[i] = larger(own->at[i], other->at[i] - cost);
}

static state best_beat(const lattice *paths, int64_t slot, float *score)
{
    const scores *beats = paths->beats + slot * paths->tempi;
    scores best = beats[0];
    for (int tempo = 1; tempo < paths->tempi; tempo++)
        take_better(&best, &beats[tempo], 0);
    state found = {slot, 0, best_place(&best, 0, paths->places)};
    *score = best.at[found.place];
    while (found.tempo + 1 < paths->tempi && beats[found.tempo].at[found.place] < *score)
        found.tempo++;
    return found;
}

static float go_on_resting(const lattice *paths, int64_t slot)
{
    return (slot ? paths->rests[slot - 1] : 0) + rest_gain(&paths->slots[slot]);
}

static void advance(lattice *paths, int64_t slot)
{
    paths->waits[slot] = (slot ? paths->waits[slot - 1] : 0) + rest_gain(&paths->slots[slot]);
    score_arrivals(paths, slot);
    scores *beats = paths->beats + slot * paths->tempi;
    beats[0] = paths->arrivals[0];
    for (int tempo = 1; tempo < paths->tempi; tempo++) {
        beats[tempo] = paths->arrivals[tempo];
        take_better(&beats[tempo], &beats[tempo - 1], paths->step_cost);
    }
    for (int tempo = paths->tempi - 2; tempo >= 0; tempo--)
        take_better(&beats[tempo], &beats[tempo + 1], paths->step_cost);
    float ending;
    best_beat(paths, slot, &ending);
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
        const float score =
            paths->arrivals[tempo].at[now.place] - paths->step_cost * fabsf((float)(tempo - after));
        now.tempo = score > best ? tempo : now.tempo;
        best = larger(best, score);
    }
    scores earlier;
    score_earlier(paths, now, &earlier);
    state before = {0, now.tempo, now.place - 1};
    const float going_on =
        paths->beat_of[now.place]
            ? earlier.at[before.place]
            : open_bar(paths, &earlier, now.place, best_bar_end(paths, &earlier), &before.place);
    *opens_run = open_run(paths, now) > going_on;
    if (*opens_run && open_first_run(paths, now) >= open_run(paths, now))
        return (state){.slot = -1};
    if (*opens_run)
        return end_of_run(paths, slot_before_run(paths, now));
    const int64_t last = now.slot - paths->paces[now.tempo].nearest;
    best = IMPOSSIBLE;
    for (int64_t slot = earliest_slot(paths, now); slot <= last; slot++) {
        const float score = paths->beats[slot * paths->tempi + now.tempo].at[before.place] -
                            stray_cost(paths, now, slot);
        before.slot = score > best ? slot : before.slot;
        best = larger(best, score);
    }
    return before;
}

/* Appends the beats of the slots from `first` up to `end`, and returns the last in `kept`. */
static bool trace(lattice *paths, int64_t length, int64_t first, int64_t end, state *kept,
                  ph_pulse *pulse)
{
    const int64_t old_count = pulse->count;
    *kept = (state){.slot = -1};
    for (state now = end_of_run(paths, length - 1), before; now.slot >= first; now = before) {
        const int metre = paths->metre_of[now.place];
        ph_beat beat = {.time = paths->slots[now.slot].time,
                        .bpm = paths->paces[now.tempo].bpm,
                        .strength = paths->slots[now.slot].strength,
                        .metre = metre > 1 ? metre : 0,
                        .place = paths->beat_of[now.place]};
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
        for (int i = 0; i < PLACES; i++)
            paths->beats[tempo].at[i] = tempo == beat.tempo && i == beat.place ? 0 : IMPOSSIBLE;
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
    list_states(&paths, opts);
    const size_t length = (size_t)(count < WINDOW ? count : WINDOW), tempi = (size_t)paths.tempi;
    phast_status status = ph_check_memory(ctx, opts, (double)(length * tempi * sizeof(scores)));
    if (status)
        return status;
    paths.beats = ph_alloc(length * tempi, sizeof(scores));
    paths.arrivals = ph_alloc(tempi, sizeof(scores));
    paths.rests = ph_alloc(length, 2 * sizeof(float));
    paths.waits = paths.rests ? paths.rests + length : NULL;
    status = paths.beats && paths.arrivals && paths.rests ? search(ctx, &paths, count, pulse)
                                                          : PH_NO_MEMORY(ctx);
    ph_free(paths.beats);
    ph_free(paths.arrivals);
    ph_free(paths.rests);
    return status;
}
