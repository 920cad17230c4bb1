#include "tracks/set/sounds.h"

#include <stdlib.h>

#include "base/context.h"
#include "base/memory.h"
#include "tracks/set/curves.h"

/* A track is compared with a stronger one at so many times along it. */
enum { LOOKS = 9 };
enum { HIGHEST_HARMONIC = 20 }; /* beyond it, any frequency is near some multiple */
/* Two frequencies are near within this share of their own, or so many evenly spaced rows. */
static const double near_share = 0.09, near_rows = 12;
/* A harmonic may miss its multiple by these shares of the lower frequency and of the higher. */
static const double miss_of_lower = 0.03, miss_of_higher = 0.003;
/* A track that peaks this far under another may be its echo, and does not lengthen their sound.
 * This far under, it does not widen it either. */
static const double echo_level = 0.2, faintest_level = 0.03;
/* In seconds. An echo dies by at least 6 dB in the length of its sound. */
static const double longest_echo = 0.3;

typedef struct member {
    const ph_track *track;
    double line[PH_SUMMARY_COLUMNS];
    double energy;
    ph_range loud;          /* its time, less any tails that may be echoes */
    unsigned held;          /* a bit for each look at which a stronger track accounts for it */
    int most_held;          /* the most that one of them does, */
    struct member *holder;  /* and which */
    double loudest;         /* the peak of its sound so far, if it is the strongest of that */
    struct member *towards; /* the strongest of its sound, in the end; NULL if it is that */
} member;

typedef struct {
    const phast_tracks *tracks;
    double gap;
    member *members; /* by their starts */
} grouping;

static member *strongest_of(member *m)
{
    for (; m->towards; m = m->towards)
        m->towards = m->towards->towards ? m->towards->towards : m->towards;
    return m;
}

static void unite(member *a, member *b)
{
    a = strongest_of(a);
    b = strongest_of(b);
    a->loudest = b->loudest = fmax(a->loudest, b->loudest);
    if (a != b)
        (a->energy < b->energy ? a : b)->towards = a->energy < b->energy ? b : a;
}

static double frequency_near(const grouping *g, const member *m, double time)
{
    return ph_track_frequency(m->track, g->tracks->unit,
                              fmin(fmax(time, m->track->start), m->track->end));
}

static double reach_at(const grouping *g, double frequency)
{
    const phast_grid *grid = &g->tracks->grid;
    const bool even = g->tracks->has_grid && grid->scale == PHAST_SCALE_LINEAR;
    return even ? near_rows * grid->row_step : near_share * fabs(frequency);
}

static bool are_harmonics(double a, double b)
{
    const double lower = fmin(a, b), higher = fmax(a, b), multiple = round(higher / lower);
    return lower > 0 && multiple > 1 && multiple <= HIGHEST_HARMONIC &&
           fabs(higher - multiple * lower) < miss_of_lower * lower + miss_of_higher * higher;
}

static bool may_be_echo(const member *weak, const member *strong)
{
    return weak->line[PH_SUMMARY_PEAK] < echo_level * strong->line[PH_SUMMARY_PEAK];
}

static bool accounts_for(const grouping *g, const member *strong, const member *weak, double time)
{
    const ph_range span = may_be_echo(weak, strong)
                              ? (ph_range){strong->track->start, strong->track->end}
                              : strong->loud;
    if (time < span.low - g->gap || time > span.high + g->gap)
        return false;
    const double own = frequency_near(g, weak, time), other = frequency_near(g, strong, time);
    const double reach = reach_at(g, own);
    return fabs(own - other) < reach || (!g->tracks->is_complex && are_harmonics(own, other)) ||
           (may_be_echo(weak, strong) && own > strong->line[PH_SUMMARY_LOW] - reach &&
            own < strong->line[PH_SUMMARY_HIGH] + reach);
}

static unsigned looks_held(const grouping *g, const member *strong, const member *weak)
{
    unsigned held = 0;
    for (unsigned look = 0; look < LOOKS; look++) {
        const double time =
            weak->loud.low + (weak->loud.high - weak->loud.low) * (look + 0.5) / LOOKS;
        held |= (unsigned)accounts_for(g, strong, weak, time) << look;
    }
    return held;
}

static void find_holder(const grouping *g, member *a, member *b)
{
    member *weak = a->energy < b->energy ? a : b, *strong = weak == a ? b : a;
    const unsigned held = looks_held(g, strong, weak);
    const int count = __builtin_popcount(held);
    weak->held |= held;
    if (count > weak->most_held)
        weak->most_held = count, weak->holder = strong;
}

static bool are_pieces(const grouping *g, const member *before, const member *after)
{
    const double from = frequency_near(g, before, before->loud.high);
    return fabs(after->loud.low - before->loud.high) < g->gap &&
           fabs(frequency_near(g, after, after->loud.low) - from) < 2 * reach_at(g, from);
}

static bool is_loud_in_its_sound(member *m)
{
    return m->line[PH_SUMMARY_PEAK] >= echo_level * strongest_of(m)->loudest;
}

/* Only their loud tracks join two sounds, or tails and echoes would tie all calls together. */
static void join(const grouping *g, member *a, member *b)
{
    const member *weak = a->energy < b->energy ? a : b, *strong = weak == a ? b : a;
    if (a->track->parent == b->track->id || b->track->parent == a->track->id ||
        (is_loud_in_its_sound(a) && is_loud_in_its_sound(b) &&
         (are_pieces(g, a, b) || __builtin_popcount(looks_held(g, strong, weak)) == LOOKS)))
        unite(a, b);
}

/* Each two that come within the gap of each other, the earlier first. */
static phast_status for_neighbours(phast_ctx *ctx, const grouping *g,
                                   void (*visit)(const grouping *, member *, member *))
{
    member *const end = g->members + g->tracks->count;
    phast_status status = PHAST_OK;
    for (member *a = g->members; !status && a < end; a++) {
        for (member *b = a + 1; b < end && b->track->start < a->track->end + g->gap; b++)
            visit(g, a, b);
        status = ph_progress(ctx, 0);
    }
    return status;
}

static void absorb(member *sound, const member *part)
{
    double *line = sound->line;
    const double *own = part->line;
    sound->energy += part->energy;
    line[PH_SUMMARY_COEFFICIENTS] += own[PH_SUMMARY_COEFFICIENTS];
    line[PH_SUMMARY_SOUNDS] = fmax(line[PH_SUMMARY_SOUNDS], own[PH_SUMMARY_SOUNDS]);
    if (!may_be_echo(part, sound)) {
        line[PH_SUMMARY_START] = fmin(line[PH_SUMMARY_START], own[PH_SUMMARY_START]);
        line[PH_SUMMARY_END] = fmax(line[PH_SUMMARY_END], own[PH_SUMMARY_END]);
    }
    if (own[PH_SUMMARY_PEAK] >= faintest_level * line[PH_SUMMARY_PEAK]) {
        line[PH_SUMMARY_LOW] = fmin(line[PH_SUMMARY_LOW], own[PH_SUMMARY_LOW]);
        line[PH_SUMMARY_HIGH] = fmax(line[PH_SUMMARY_HIGH], own[PH_SUMMARY_HIGH]);
        line[PH_SUMMARY_PEAK] = fmax(line[PH_SUMMARY_PEAK], own[PH_SUMMARY_PEAK]);
    }
    line[PH_SUMMARY_RMS] = sqrt(sound->energy / (line[PH_SUMMARY_END] - line[PH_SUMMARY_START]));
}

/* Sounds come before the tracks that they have absorbed. */
static int by_start(const void *left, const void *right)
{
    const member *a = left, *b = right;
    const double keys[][2] = {{a->towards != NULL, b->towards != NULL},
                              {a->line[PH_SUMMARY_START], b->line[PH_SUMMARY_START]},
                              {a->track->id, b->track->id}};
    for (size_t i = 0; i < sizeof keys / sizeof *keys; i++)
        if (keys[i][0] != keys[i][1])
            return keys[i][0] < keys[i][1] ? -1 : 1;
    return 0;
}

static ph_range time_above(const ph_track *track, double level)
{
    enum { STEPS = 64 };
    const double step = (track->end - track->start) / STEPS;
    double amplitudes[STEPS + 1];
    ph_spline_sample(&track->amplitude, 0, track->start, step, STEPS + 1, amplitudes);
    int first = 0, last = STEPS;
    while (first < last && amplitudes[first + 1] < level)
        first++;
    while (last > first && amplitudes[last - 1] < level)
        last--;
    return (ph_range){track->start + first * step, track->start + last * step};
}

static void take_lines(const grouping *g, const phast_table *summary)
{
    for (int32_t i = 0; i < g->tracks->count; i++) {
        member *m = &g->members[i];
        m->track = &g->tracks->items[i];
        for (int k = 0; k < PH_SUMMARY_COLUMNS; k++)
            m->line[k] = summary->columns[k][i];
        m->loudest = m->line[PH_SUMMARY_PEAK];
        m->loud = time_above(m->track, echo_level * m->loudest);
        /* A guide is silent, and its children carry the sound. */
        m->energy = m->line[PH_SUMMARY_SOUNDS] * pow(m->line[PH_SUMMARY_RMS], 2) *
                    (m->track->end - m->track->start);
    }
    qsort(g->members, (size_t)g->tracks->count, sizeof *g->members, by_start);
}

/* A sound that is far fainter than one before it, and soon after, is its reverberation. */
static bool reverberates(const grouping *g, const member *sound, const member *later)
{
    const double *a = sound->line, *b = later->line;
    const double halvings = log2(a[PH_SUMMARY_PEAK] / b[PH_SUMMARY_PEAK]);
    const double lasts = fmin(halvings * (a[PH_SUMMARY_END] - a[PH_SUMMARY_START]), longest_echo);
    const bool in_band =
        b[PH_SUMMARY_LOW] < a[PH_SUMMARY_HIGH] && b[PH_SUMMARY_HIGH] > a[PH_SUMMARY_LOW];
    return b[PH_SUMMARY_START] < a[PH_SUMMARY_END] + fmax(lasts, g->gap) &&
           b[PH_SUMMARY_PEAK] < (in_band ? echo_level : faintest_level) * a[PH_SUMMARY_PEAK];
}

/* The sounds come first, by their starts. */
static void absorb_reverberation(const grouping *g)
{
    member *end = g->members;
    while (end < g->members + g->tracks->count && !end->towards)
        end++;
    for (member *m = g->members; m < end; m++) {
        const double latest = m->line[PH_SUMMARY_END] + fmax(longest_echo, g->gap);
        for (member *later = m + 1;
             !m->towards && later < end && later->line[PH_SUMMARY_START] < latest; later++)
            if (!later->towards && reverberates(g, m, later))
                absorb(later->towards = m, later);
    }
}

static void give_lines(const grouping *g, phast_table *table)
{
    member *const end = g->members + g->tracks->count;
    for (member *m = g->members; m < end; m++)
        if (m->towards)
            absorb(strongest_of(m), m);
    qsort(g->members, (size_t)g->tracks->count, sizeof *g->members, by_start);
    absorb_reverberation(g);
    qsort(g->members, (size_t)g->tracks->count, sizeof *g->members, by_start);
    table->length = 0;
    for (const member *m = g->members; m < end && !m->towards; m++, table->length++)
        for (int k = 0; k < PH_SUMMARY_COLUMNS; k++)
            table->columns[k][table->length] = m->line[k];
}

phast_status ph_tracks_summarize_sounds(phast_ctx *ctx, const phast_tracks *tracks, double gap,
                                        phast_table **table)
{
    const grouping g = {tracks, gap, ph_alloc((size_t)tracks->count, sizeof *g.members)};
    phast_status status = PH_STAGE(
        ctx, 0, 0, g.members ? ph_tracks_summarize(ctx, tracks, table) : PH_NO_MEMORY(ctx));
    if (!status) {
        take_lines(&g, *table);
        status = for_neighbours(ctx, &g, find_holder);
    }
    for (member *m = g.members; !status && m < g.members + tracks->count; m++)
        if (2 * __builtin_popcount(m->held) > LOOKS)
            unite(m, m->holder);
    if (!status)
        status = for_neighbours(ctx, &g, join);
    if (!status)
        give_lines(&g, *table);
    ph_free(g.members);
    return status ? status : ph_progress(ctx, 1);
}
