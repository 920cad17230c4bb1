/* Each beat's metre and place in the bar, by dynamic programming over both. */
#include "base/context.h"
#include "base/memory.h"
#include "rhythm/accents.h"

enum { MOST = PH_MOST_BEATS_PER_BAR, NO_BAR = 0 };
/* A state is metre * MOST + place; the metre 0 has one place. */
enum { STATES = (MOST + 1) * MOST };

/* The weights of the likeness of beats whole bars apart, and of the bar's line in the tempogram,
 * beside that of the accents. */
#define REPEAT_WEIGHT 2.5F
#define LINE_WEIGHT 0.3F
/* The score a beat that a metre must pass to be heard at all, and a head start for hearing none. */
#define NO_BAR_SCORE 0.12F
#define NO_BAR_START 1.5F
/* A new metre must hold for a few bars, and a bar that is cut short for a couple. */
#define CHANGE_COST 11.0F
#define SHORT_BAR_COST 8.0F
/* Two beats a bar need every bar to be this much like the next; otherwise they pair into four. */
#define PLAIN_DUPLE 0.7F
#define DUPLE_BONUS 0.3F

typedef struct {
    float gain;   /* of its accents: low for a metre that a shorter one nearly explains */
    float cost;   /* a beat, for being rare */
    float middle; /* the accent halfway through the bar, as a share of the downbeat's */
    int cycle;    /* the metre whose repetitions it shares */
} metre_model;

static const metre_model MODELS[MOST + 1] = {
    [2] = {0.7F, 0.05F, 0, 4},  [3] = {1, 0.03F, 0, 3},      [4] = {1, 0, 0.35F, 4},
    [5] = {1, 0.12F, 0, 5},     [6] = {0.85F, 0.12F, 0, 3},  [7] = {1, 0.12F, 0, 7},
    [8] = {0.8F, 0.15F, 0, 4},  [9] = {0.85F, 0.15F, 0, 3},  [10] = {0.85F, 0.2F, 0, 5},
    [11] = {0.9F, 0.2F, 0, 11}, [12] = {0.85F, 0.15F, 0, 3},
};

typedef struct {
    const phast_tfr *evidence;
    const ph_beat *beats;
    int64_t count;
    bool cues;
    bool allowed[MOST + 1];
    float shapes[STATES]; /* the accent that each state expects: mean 0 and power 1 over a bar */
    float *traits;
    uint8_t *sources; /* [beat][state] */
} lattice;

static void shape_bars(lattice *paths)
{
    for (int metre = 2; metre <= MOST; metre++) {
        const float middle = MODELS[metre].middle, mean = (1 + middle) / (float)metre;
        const float deviation = sqrtf((1 + middle * middle) / (float)metre - mean * mean);
        for (int place = 0; place < metre; place++) {
            const float accent = place == 0 ? 1 : place == metre / 2 ? middle : 0;
            paths->shapes[metre * MOST + place] = (accent - mean) / deviation;
        }
    }
}

/* The mean likeness of a beat to those 1, 2 and 4 times `lag` away, up to `most` times. */
static float repetition(const lattice *paths, int64_t beat, int64_t lag, int64_t most)
{
    float sum = 0, pairs = 0;
    for (int64_t distance = lag; distance <= most * lag; distance *= 2)
        for (int64_t other = beat - distance; other <= beat + distance; other += 2 * distance)
            if (other >= 0 && other < paths->count) {
                sum += ph_likeness(paths->traits, paths->count, beat, other);
                pairs++;
            }
    return pairs > 0 ? sum / pairs : 0;
}

static void add_scores(const lattice *paths, int64_t beat, float scores[STATES])
{
    const float accent = ph_accent(paths->traits, paths->count, beat, paths->cues);
    const ph_beat *at = &paths->beats[beat];
    scores[NO_BAR] += NO_BAR_SCORE;
    for (int metre = 2; metre <= MOST; metre++) {
        const metre_model *model = &MODELS[metre];
        const float line = fmaxf(0, ph_evidence_at(paths->evidence, at->time, at->bpm / metre));
        const float shared = REPEAT_WEIGHT * repetition(paths, beat, model->cycle, 4) +
                             LINE_WEIGHT * line - model->cost;
        const bool plain = metre == 2 && repetition(paths, beat, 2, 1) > PLAIN_DUPLE;
        const float gain = model->gain + (plain ? DUPLE_BONUS : 0);
        for (int state = metre * MOST; state < metre * MOST + metre; state++)
            scores[state] += shared + gain * accent * paths->shapes[state];
    }
}

static int places_of(int metre)
{
    return metre == NO_BAR ? 1 : metre;
}

static void offer(const float *previous, int source, float cost, float *score, uint8_t *chosen)
{
    if (previous[source] - cost > *score) {
        *score = previous[source] - cost;
        *chosen = (uint8_t)source;
    }
}

/* A downbeat follows the end of any metre's bar, or any part of one of its own. */
static void enter_bar(const lattice *paths, const float *previous, int metre, float *score,
                      uint8_t *chosen)
{
    for (int other = 0; other <= MOST; other++)
        if (paths->allowed[other])
            offer(previous, other * MOST + places_of(other) - 1, other == metre ? 0 : CHANGE_COST,
                  score, chosen);
    for (int place = 0; place < metre - 1; place++)
        offer(previous, metre * MOST + place, SHORT_BAR_COST, score, chosen);
}

static void step(const lattice *paths, const float *previous, float *scores, uint8_t *sources)
{
    for (int state = 0; state < STATES; state++) {
        const int metre = state / MOST, place = state % MOST;
        scores[state] = -INFINITY;
        if (!paths->allowed[metre] || place >= places_of(metre))
            continue;
        if (place)
            offer(previous, state - 1, 0, &scores[state], &sources[state]);
        else
            enter_bar(paths, previous, metre, &scores[state], &sources[state]);
    }
}

static int best_state(const float *scores)
{
    int best = 0;
    for (int state = 1; state < STATES; state++)
        best = scores[state] > scores[best] ? state : best;
    return best;
}

static void decode(lattice *paths, ph_beat *beats)
{
    float scores[STATES], previous[STATES] = {[NO_BAR] = NO_BAR_START};
    for (int64_t beat = 0; beat < paths->count; beat++) {
        step(paths, previous, scores, paths->sources + beat * STATES);
        add_scores(paths, beat, scores);
        const float best = scores[best_state(scores)];
        for (int state = 0; state < STATES; state++)
            previous[state] = scores[state] - best;
    }
    int state = best_state(previous);
    for (int64_t beat = paths->count - 1; beat >= 0; beat--) {
        beats[beat].metre = state / MOST;
        beats[beat].place = state % MOST;
        state = paths->sources[beat * STATES + state];
    }
}

phast_status ph_count_bars(phast_ctx *ctx, const ph_onsets *onsets, const phast_tfr *evidence,
                           const ph_list *metres, ph_beat *beats, int64_t count)
{
    lattice paths = {
        .evidence = evidence, .beats = beats, .count = count, .cues = onsets->chords != NULL};
    for (int metre = 0; metre <= MOST; metre++)
        paths.allowed[metre] = !metres->count && metre != 1 && 2 * metre <= count;
    for (int i = 0; i < metres->count; i++)
        paths.allowed[(int)metres->values[i]] = true;
    shape_bars(&paths);
    paths.traits = ph_alloc((size_t)count, PH_TRAITS * sizeof *paths.traits);
    paths.sources = ph_alloc((size_t)count, STATES);
    phast_status status = paths.traits && paths.sources ? PHAST_OK : PH_NO_MEMORY(ctx);
    if (!status)
        status = ph_measure_traits(ctx, onsets, beats, count, paths.traits);
    if (!status)
        decode(&paths, beats);
    ph_free(paths.traits);
    ph_free(paths.sources);
    return status;
}
