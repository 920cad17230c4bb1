#include "tracks/search/search.h"

#include "base/context.h"
#include "tracks/fit/joint.h"
#include "tracks/fit/tuning.h"
#include "tracks/search/encounters.h"
#include "tracks/search/peaks.h"
#include "tracks/search/refit.h"
#include "tracks/search/relink.h"

/* A pass tries so many partners for an end, and stops after so many visits for each component even
 * if edits still pay. */
enum { PARTNERS = 2, MOST_VISITS = 60 };

static double edits_in_a_pass(const ph_mixture *m)
{
    return ph_fewest_edits + ph_edits_per_frame * m->residual.length / m->scale.frame;
}

/* In dense music, the edits that seldom pay would take most of the time. */
static bool is_crowded(const ph_mixture *m)
{
    return (double)m->count > ph_crowded_share * edits_in_a_pass(m);
}

/* The frequency a width inside an end, and the chirp before that. */
typedef struct {
    int at;
    double frequency, chirp;
} heading;

static heading heading_of(const ph_component *c, int direction)
{
    const int depth = (int)fmin(c->width, (c->end - c->first) / 5.0);
    const int at = direction > 0 ? c->end - 1 - depth : c->first + depth;
    const double frequency = ph_component_frequency(c, at);
    const double inner = ph_component_frequency(c, at - 3 * direction * depth);
    return (heading){at, frequency, depth ? direction * (frequency - inner) / (3 * depth) : 0};
}

/* Above 1 if `after` is unlikely to go on from `before`. */
static double mismatch(const ph_component *before, const ph_component *after)
{
    const double width = before->width < after->width ? before->width : after->width;
    const double gap = after->first - before->end;
    if (gap > ph_longest_gap * width || gap < -ph_longest_overlap * width)
        return INFINITY;
    const double shorter = fmin(before->end - before->first, after->end - after->first);
    if (gap > 2 * shorter || after->end < before->end + width ||
        before->first > after->first - width)
        return INFINITY;
    const heading from = heading_of(before, 1);
    const heading to = heading_of(after, -1);
    const double time = to.at - from.at;
    const double miss = to.frequency - from.frequency - time * (from.chirp + to.chirp) / 2;
    return fabs(miss) * width / (ph_widest_miss + ph_miss_per_width * fabs(time) / width);
}

static bool is_unsettled_at(const ph_component *c, int sample)
{
    return sample >= c->unsettled.first && sample < c->unsettled.end;
}

/* The likeliest components to go on from an end, or to lead to a start. */
static void find_partners(const ph_mixture *m, const ph_component *c, int direction,
                          ph_component *partners[PARTNERS])
{
    double scores[PARTNERS];
    for (int k = 0; k < PARTNERS; k++)
        partners[k] = NULL, scores[k] = INFINITY;
    for (size_t i = 0; i < m->count; i++) {
        ph_component *other = m->components[i];
        const ph_component *before = direction > 0 ? c : other;
        const ph_component *after = direction > 0 ? other : c;
        double score = mismatch(before, after);
        if (score > 1)
            continue;
        score += 3 * fmax(after->first - before->end, 0) / (ph_longest_gap * c->width);
        for (int k = 0; k < PARTNERS; k++)
            if (score < scores[k]) {
                ph_component *beaten = partners[k];
                const double beaten_score = scores[k];
                partners[k] = other, scores[k] = score;
                other = beaten, score = beaten_score;
            }
    }
}

/* The nearest component that goes on past an end without having met it, and may hold its sound. */
static ph_component *find_host(const ph_mixture *m, const ph_component *c, int direction)
{
    const int edge = direction > 0 ? c->end - 1 : c->first;
    const double frequency = ph_component_frequency(c, edge);
    ph_component *host = NULL;
    double nearest = 2 * PH_ENCOUNTER_REACH / c->width;
    for (size_t i = 0; c->end - c->first > ph_hosted_length * c->width && i < m->count; i++) {
        ph_component *other = m->components[i];
        if (other->first > edge - c->width || other->end < edge + c->width)
            continue;
        const double distance = fabs(ph_component_frequency(other, edge) - frequency);
        if (distance < nearest)
            host = other, nearest = distance;
    }
    return nearest * c->width > PH_ENCOUNTER_REACH ? host : NULL;
}

static bool visit_end(ph_mixture *m, ph_component *c, int direction)
{
    if (direction > 0 ? c->end == m->residual.length : c->first == 0)
        return false;
    ph_component *partners[PARTNERS];
    find_partners(m, c, direction, partners);
    for (int k = 0; k < PARTNERS && partners[k]; k++) {
        ph_component *before = direction > 0 ? c : partners[k];
        ph_component *after = direction > 0 ? partners[k] : c;
        const ph_span gap = ph_span_hull((ph_span){before->end - 1, before->end},
                                         (ph_span){after->first, after->first + 1});
        /* A partner that has yet to be visited will try this join itself. */
        if (is_unsettled_at(partners[k], direction > 0 ? after->first : before->end - 1))
            continue;
        if (ph_try_join(m, before, after, gap))
            return true;
    }
    if (!is_crowded(m) && ph_try_extension(m, c, direction))
        return true;
    ph_component *host = m->group_edits > 0 ? find_host(m, c, direction) : NULL;
    const int edge = direction > 0 ? c->end - 1 : c->first;
    return host && ph_try_crossing(m, c, host,
                                   (ph_span){edge - (direction > 0) * (int)c->width,
                                             edge + (direction < 0) * (int)c->width + 1});
}

/* The earliest encounter of a component that ends after a sample. */
static ph_component *next_encounter(const ph_mixture *m, const ph_component *c, int from,
                                    ph_span *earliest)
{
    ph_component *partner = NULL;
    for (size_t i = 0; i < m->count; i++) {
        ph_component *other = m->components[i];
        if (other == c || other->end <= from || (partner && other->first >= earliest->end))
            continue;
        ph_span s = ph_next_encounter(c, other, from - (int)(ph_longest_gap * c->width));
        while (!ph_span_is_empty(s) && s.end <= from)
            s = ph_next_encounter(c, other, s.end);
        if (!ph_span_is_empty(s) && (!partner || s.end < earliest->end))
            partner = other, *earliest = s;
    }
    return partner;
}

static void visit_encounter(ph_mixture *m, ph_component *c, ph_component *other, ph_span span)
{
    const double levels[] = {ph_level_in(c, span), ph_level_in(other, span)};
    /* It is tried once, when the second of the two is visited. */
    if (!is_unsettled_at(other, span.end - 1) &&
        fmax(levels[0], levels[1]) < ph_greatest_contrast * fmin(levels[0], levels[1]))
        ph_try_crossing(m, c, other, span);
}

/* Tries the links at the earliest place that is unsettled, and marks it settled. */
static void relink(ph_mixture *m, ph_component *c)
{
    const ph_span unsettled = c->unsettled;
    if (unsettled.first <= c->first) {
        c->unsettled.first = c->first + 1;
        if (unsettled.end > c->first)
            visit_end(m, c, -1);
        return;
    }
    ph_span span;
    ph_component *other = m->group_edits > 0 ? next_encounter(m, c, unsettled.first, &span) : NULL;
    if (other && span.first < unsettled.end) {
        c->unsettled = (ph_span){span.end, span.end < unsettled.end ? unsettled.end : span.end + 1};
        visit_encounter(m, c, other, span);
        return;
    }
    c->unsettled = (ph_span){0, 0};
    if (unsettled.end >= c->end && unsettled.first <= c->end)
        visit_end(m, c, 1);
}

/* From the first to the last of the stretches in which two stay close for so many widths. */
static ph_span close_together(const ph_component *c, const ph_component *other, double widths)
{
    ph_span all = {0, 0};
    for (ph_span s = ph_next_encounter(c, other, 0); !ph_span_is_empty(s);
         s = ph_next_encounter(c, other, s.end))
        if (s.end - s.first > widths * c->width)
            all = ph_span_hull(all, s);
    return all;
}

/* First together with those that it stays close to, so that it takes none of their errors. */
static void refit(ph_mixture *m, ph_component *c)
{
    ph_component *group[PH_LARGEST_GROUP] = {c};
    int count = 1;
    ph_span span = {0, 0};
    bool parallel = false;
    const bool grouping = c->refits == PH_REFITS && m->group_edits > 0;
    for (size_t i = 0; grouping && i < m->count && count < PH_LARGEST_GROUP; i++) {
        ph_component *other = m->components[i];
        if (other == c || (other->refits && other->energy >= c->energy))
            continue;
        const ph_span close = close_together(c, other, ph_joint_length);
        if (ph_span_is_empty(close))
            continue;
        span = ph_span_hull(span, close);
        group[count++] = other;
        parallel |= !ph_span_is_empty(close_together(c, other, ph_parallel_length));
    }
    if (count > 1 && ph_may_group(m)) {
        ph_try_joint_fit(m, group, count, span);
        if (parallel && m->stage + 1 == PH_STAGES && !is_crowded(m) &&
            ph_try_stiffening(m, group, count, span))
            return;
    }
    group[0]->refits--;
    ph_try_refit(m, group[0]);
}

/* The strongest that awaits a refit, or else the strongest with a place to relink, or NULL. */
static ph_component *next_in_queue(const ph_mixture *m, size_t *waiting)
{
    ph_component *next = NULL;
    *waiting = 0;
    for (size_t i = 0; i < m->count; i++) {
        ph_component *c = m->components[i];
        if (!c->refits && ph_span_is_empty(c->unsettled))
            continue;
        ++*waiting;
        if (!next ||
            (c->refits != next->refits ? c->refits > next->refits : c->energy > next->energy))
            next = c;
    }
    return next;
}

static phast_status settle(phast_ctx *ctx, ph_mixture *m, bool relinking)
{
    const size_t most = MOST_VISITS * (m->count + (size_t)m->residual.length / 256);
    size_t waiting = 0;
    relinking &= m->stage > 0 || !is_crowded(m);
    m->group_edits = (int)fmax(edits_in_a_pass(m) - (double)m->count, ph_fewest_group_edits);
    double done = 0;
    double repeats = relinking ? INFINITY : ph_repeated_share * edits_in_a_pass(m);
    phast_status status = PHAST_OK;
    for (size_t visits = 0; !status && visits < most; visits++) {
        ph_component *c = next_in_queue(m, &waiting);
        if (!c || (!c->refits && !relinking) || m->out_of_memory)
            break;
        if (c->refits == 1 && repeats-- < 1)
            c->refits = 0;
        else if (c->refits)
            refit(m, c);
        else
            relink(m, c);
        done = fmax(done, (double)visits / (double)(visits + 4 * waiting));
        status = ph_progress(ctx, (m->stage + (relinking + done) / 2) / PH_STAGES);
    }
    return !status && m->out_of_memory ? PH_NO_MEMORY(ctx) : status;
}

/* A component's links are looked at again if the noise along it has fallen much, or if it is so
 * long that a wrong one costs much. */
static void begin_stage(ph_mixture *m, int stage)
{
    const bool again = stage && stage == m->stage;
    for (size_t i = 0; i < m->count; i++)
        m->components[i]->former_weight = m->components[i]->mean_weight;
    ph_mixture_enter_stage(m, stage);
    for (size_t i = 0; i < m->count; i++) {
        ph_component *c = m->components[i];
        c->refits =
            again && c->mean_weight < ph_refitting_fall * c->former_weight ? c->refits : PH_REFITS;
        if (stage + 1 < PH_STAGES && (c->mean_weight > ph_relinking_fall * c->former_weight ||
                                      c->end - c->first > ph_long_track * c->width))
            c->unsettled = (ph_span){c->first, c->end};
    }
}

static bool lies_on(const ph_component *c, const ph_component *host)
{
    const double frequency = ph_component_frequency(host, (c->first + c->end) / 2);
    const double reach = PH_ENCOUNTER_REACH / host->width;
    return c->first > host->first && c->end < host->end && c->lowest < frequency + reach &&
           c->highest > frequency - reach && c->end - c->first < ph_patch_length * c->width &&
           ph_greatest_contrast * c->energy < host->energy;
}

/* What a stiff spline could not follow, such as a dip, was given brief tracks of its own. They
 * become proposals again, so that the spline has the first turn. */
static void withdraw_patches(ph_mixture *m, ph_proposals *proposals)
{
    for (size_t i = m->count; i-- > 0;)
        for (size_t k = 0; k < m->count; k++)
            if (lies_on(m->components[i], m->components[k])) {
                const ph_scale scale = m->components[i]->scale;
                ph_track track = ph_mixture_withdraw(m, m->components[i]);
                ph_propose(m, &track, &scale, proposals);
                break;
            }
}

phast_status ph_search(phast_ctx *ctx, ph_mixture *mixture, ph_proposals *proposals)
{
    /* The noise is first measured with every component still in it. */
    ph_mixture_enter_stage(mixture, 0);
    ph_try_births(mixture, proposals);
    phast_status status = PHAST_OK;
    for (int stage = 0; !status && stage < PH_STAGES; stage++) {
        begin_stage(mixture, stage);
        if (stage + 1 == PH_STAGES)
            withdraw_patches(mixture, proposals);
        status = settle(ctx, mixture, false);
        /* What stiff splines could not follow was counted as noise. */
        if (stage + 1 == PH_STAGES)
            begin_stage(mixture, stage);
        if (stage)
            ph_propose_peaks(mixture, proposals);
        ph_try_births(mixture, proposals);
        if (stage)
            ph_proposals_free(proposals);
        if (!status)
            status = settle(ctx, mixture, true);
    }
    return status;
}
