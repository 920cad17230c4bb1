#include "rhythm/bars.h"

#include "base/context.h"
#include "base/memory.h"

/* The scores, whose unit is about a nat. The pieces of tests/bench/rhythm.py show their effect. */
#define METRE_COST 11.0F /* of changing the metre */
#define SHORT_BAR_COST 8.0F
/* Where the user has named the metres, or every bar could be a short one. */
#define UNASKED_BAR_COST 40.0F
#define ACCENT_GAIN 2.5F /* for an accent on the downbeat */
#define CHANCE_GAIN 2.5F /* for the likelihood of the beat model's chances of a downbeat */
#define REPEAT_GAIN 1.0F /* a beat, for a sound that repeats with the bars */
#define ODD_GAIN 8.0F    /* for an odd one out on the downbeat, as a metronome has */
/* A beat, of any metre but four, in which more music is than the beat model's training has. Where
 * it is unsure of a bar of four it hears twos or threes, so those need more evidence. */
#define NOT_FOUR_COST 0.35F
#define TWO_OR_THREES_COST 1.0F
/* A bar has one downbeat's worth of those chances. So much of it is expected on its first beat, and
 * in a bar with a middle so much of the rest is expected there. */
#define FIRST_SHARE 0.65F
#define MIDDLE_SHARE 0.55F
#define CHANCE_WITHOUT_BARS 0.02F
/* How readily each metre explains a pattern of accents, and what it costs a beat. So even beats
 * have no bars, and a rare metre needs plain accents. */
static const struct {
    float weight, cost;
} METRES[PH_MOST_BEATS_PER_BAR + 1] = {[2] = {0.75F, 0.1F}, {0.95F, 0.1F},  {1, 0.06F},
                                       {0.85F, 0.18F},      {0.95F, 0.14F}, {0.85F, 0.18F},
                                       {0.85F, 0.25F},      {0.85F, 0.25F}, {0.85F, 0.25F},
                                       {0.85F, 0.25F},      {0.85F, 0.25F}};

enum { MOST_PLACES = PH_MOST_BEATS_PER_BAR * (PH_MOST_BEATS_PER_BAR + 1) / 2 };

typedef struct {
    int metre, beat; /* a metre of 1 is no bar */
    float accent_weight;
    float if_downbeat, if_not; /* the logarithms of the chances that are expected here */
} place;

typedef struct {
    place places[MOST_PLACES];
    int count;
    float short_bar_cost;
} states;

/* For the first place of each metre, the place of the beat before. */
typedef struct {
    uint8_t of[PH_MOST_BEATS_PER_BAR + 1];
} origins;

static bool is_offered(const ph_list *metres, int metre)
{
    for (int i = 0; i < metres->count; i++)
        if (metres->values[i] == metre)
            return true;
    return !metres->count;
}

static float expected_chance(int metre, int beat)
{
    if (metre == 1)
        return CHANCE_WITHOUT_BARS;
    const float first = metre == 2 ? (1 + FIRST_SHARE) / 2 : FIRST_SHARE;
    if (!beat)
        return first;
    if (metre == 2 || metre % 2)
        return (1 - first) / (float)(metre - 1);
    return (1 - first) *
           (2 * beat == metre ? MIDDLE_SHARE : (1 - MIDDLE_SHARE) / (float)(metre - 2));
}

/* The accents' weights sum to 0 over a bar, and have the same power in every metre, so that metres
 * compete by their correlation with the accents. */
static place describe_place(int metre, int beat)
{
    const float spread = sqrtf((float)metre - 1), chance = expected_chance(metre, beat);
    return (place){metre, beat, METRES[metre].weight * (beat ? -1 / spread : spread), logf(chance),
                   logf(1 - chance)};
}

/* Patterns in short bars often take two of them. */
static float repeat_of(const ph_beat *beat, int metre)
{
    const float once = beat->repeats[metre - 1];
    return metre > 1 && metre <= 4 ? fmaxf(once, beat->repeats[2 * metre - 1]) : once;
}

static float gain(const place *at, const ph_beat *beat)
{
    const float learnt =
        beat->cues.downbeat * at->if_downbeat + (1 - beat->cues.downbeat) * at->if_not;
    const bool doubtful = at->metre == 2 || at->metre % 3 == 0;
    const float prior = at->metre == 4 ? 0 : doubtful ? TWO_OR_THREES_COST : NOT_FOUR_COST;
    return beat->cues.trust * (CHANCE_GAIN * learnt - prior) +
           (ACCENT_GAIN * beat->cues.accent + ODD_GAIN * beat->cues.odd) * at->accent_weight +
           REPEAT_GAIN * repeat_of(beat, at->metre) - METRES[at->metre].cost;
}

static int best_of(const float *scores, int first, int end)
{
    int best = first;
    for (int i = first + 1; i < end; i++)
        best = scores[i] > scores[best] ? i : best;
    return best;
}

/* The end of the best bar, in any metre. */
static int best_bar_end(const states *all, const float *scores)
{
    int best = all->count - 1;
    for (int first = 0; first < all->count; first += all->places[first].metre) {
        const int last = first + all->places[first].metre - 1;
        best = scores[last] > scores[best] ? last : best;
    }
    return best;
}

/* A downbeat follows a whole bar, a short one, or the end of a bar in another metre. */
static void advance(const states *all, const float *before, float *now, origins *from)
{
    const int other = best_bar_end(all, before);
    for (int i = 1; i < all->count; i++)
        now[i] = before[i - 1];
    for (int first = 0; first < all->count; first += all->places[first].metre) {
        const int metre = all->places[first].metre;
        int best = other;
        now[first] = before[other] - METRE_COST;
        for (int missing = metre - 1; missing >= 0; missing--) {
            /* A long metre's downbeat weighs more, so its bars must not be cheap to cut short. */
            const float cost = missing ? all->short_bar_cost * fmaxf((float)missing / 3, 1) : 0;
            const int last = first + metre - 1 - missing;
            best = before[last] - cost >= now[first] ? last : best;
            now[first] = fmaxf(now[first], before[last] - cost);
        }
        from->of[metre] = (uint8_t)best;
    }
}

phast_status ph_find_bars(phast_ctx *ctx, const ph_list *metres, ph_beat *beats, int64_t count)
{
    states all = {.short_bar_cost = metres->count ? UNASKED_BAR_COST : SHORT_BAR_COST};
    for (int metre = 1; metre <= PH_MOST_BEATS_PER_BAR; metre++)
        for (int beat = 0; beat < metre && is_offered(metres, metre); beat++)
            all.places[all.count++] = describe_place(metre, beat);
    origins *from = ph_alloc((size_t)count, sizeof *from);
    if (!from)
        return PH_NO_MEMORY(ctx);
    float scores[MOST_PLACES] = {0}, arrivals[MOST_PLACES] = {0};
    for (int64_t beat = 0; beat < count; beat++) {
        /* Scores are kept about 0, where floats are fine enough for a run of any length. */
        const float best = scores[best_of(scores, 0, all.count)];
        advance(&all, scores, arrivals, &from[beat]);
        for (int i = 0; i < all.count; i++)
            scores[i] = arrivals[i] - best + gain(&all.places[i], &beats[beat]);
    }
    int at = best_of(scores, 0, all.count);
    for (int64_t beat = count - 1; beat >= 0; beat--) {
        const place *own = &all.places[at];
        beats[beat].metre = own->metre > 1 ? own->metre : 0;
        beats[beat].place = own->beat;
        at = own->beat ? at - 1 : from[beat].of[own->metre];
    }
    ph_free(from);
    return PHAST_OK;
}
