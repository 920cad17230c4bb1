/* Finds the places where parts may have been linked wrongly, and holds a contest at each. */
#include "tracks/search/repairs.h"

#include <stdlib.h>

#include "base/context.h"
#include "base/memory.h"
#include "tracks/ridges/assignment.h"
#include "tracks/ridges/motion.h"
#include "tracks/search/contest.h"

/* Lengths are in wavelet widths, and distances in frequency in their reciprocal. */
static const double longest_gap = 30, longest_overlap = 10, window_margin = 4;
static const double meeting_distance = 2.5, sharing_distance = 1.0, longest_meeting = 25;
/* Of the stronger amplitude: a weaker part is not mistaken for it. */
static const double weakest_rival = 0.25;

static double between_samples(double time)
{
    return floor(time) + 0.5;
}

static double frequency_at(const ph_track *track, double time)
{
    return ph_spline_value(&track->phase, 1, time);
}

/* A part a little inside one of its ends, where it is surer. */
typedef struct {
    double time, width;
    ph_heading heading;
} approach;

typedef struct {
    int32_t part;
    double start, end;
    approach head, tail;
} ends;

/* Headings are reckoned in the picture's pixels. */
static approach approach_to(const ph_mixture *mixture, const ph_track *track, int direction)
{
    const double edge = direction > 0 ? track->end : track->start;
    const double length = track->end - track->start;
    approach a = {.width = ph_mixture_width(mixture, frequency_at(track, edge))};
    const double inset = fmin(a.width, length / 4);
    a.time = between_samples(edge - direction * inset);
    const int count = (int)fmin(PH_HEADING_FRAMES, 1 + (length - inset) / mixture->frame);
    const double first = direction > 0 ? a.time - (count - 1) * mixture->frame : a.time;
    double frequencies[PH_HEADING_FRAMES];
    double amplitudes[PH_HEADING_FRAMES];
    ph_ridge_point points[PH_HEADING_FRAMES];
    ph_spline_sample(&track->phase, 1, first, mixture->frame, count, frequencies);
    ph_spline_sample(&track->amplitude, 0, first, mixture->frame, count, amplitudes);
    const double noise = ph_mixture_noise(mixture, a.time, frequencies[count / 2]);
    for (int i = 0; i < count; i++) {
        const double doubt = noise / (amplitudes[i] * amplitudes[i] * mixture->frame + noise);
        points[i] = (ph_ridge_point){.row = 96 * log2f(fmaxf((float)frequencies[i], 1e-6F)),
                                     .amplitude = (float)amplitudes[i] + 1e-20F,
                                     .spread = (float)sqrt(0.005 + 0.1 * doubt)};
    }
    for (int i = 0; i + 1 < count; i++)
        points[i].slope = points[i + 1].slope = points[i + 1].row - points[i].row;
    ph_line_heading(&(ph_line){0, count, points}, direction, 0.05, &a.heading);
    return a;
}

static int by_start(const void *left, const void *right)
{
    const ends *a = left;
    const ends *b = right;
    if (a->start != b->start)
        return a->start < b->start ? -1 : 1;
    return a->part - b->part;
}

/* Below 0 for a join that is worth a contest. */
static double join_cost(const ph_mixture *mixture, const ends *a, const ends *b)
{
    const double gap = b->start - a->end;
    const double shorter = fmin(a->end - a->start, b->end - b->start);
    const ph_heading *from = &a->tail.heading;
    const ph_heading *to = &b->head.heading;
    const double frames = (b->head.time - a->tail.time) / mixture->frame;
    const double miss = to->row - from->row - frames * (from->slope + to->slope) / 2;
    if (gap > 3 * shorter || -gap > 0.6 * shorter || fabs(miss) > 4 + 0.4 * fabs(frames))
        return 0;
    return ph_heading_surprise(from, to, frames) + fabs(gap) / (5 * a->tail.width) +
           4 * fabs(log(from->amplitude / to->amplitude)) - 10;
}

static bool pair_ends(const ph_mixture *mixture, const ends *all, int32_t count, int64_t *next)
{
    ph_pairing *pairings = NULL;
    size_t size = 0;
    size_t capacity = 0;
    bool ok = true;
    for (int32_t a = 0; ok && a < count; a++) {
        const double earliest = all[a].end - longest_overlap * all[a].tail.width;
        int32_t b = a + 1;
        for (int32_t step = count; step; step /= 2)
            while (b + step <= count && all[b + step - 1].start < earliest)
                b += step;
        for (; ok && b < count && all[b].start < all[a].end + longest_gap * all[a].tail.width;
             b++) {
            const double cost = join_cost(mixture, &all[a], &all[b]);
            if (cost < 0 && (ok = ph_reserve(&pairings, &capacity, size + 1, sizeof *pairings)))
                pairings[size++] = (ph_pairing){a, b, cost};
        }
    }
    ok = ok && ph_assign(pairings, size, count, next);
    ph_free(pairings);
    return ok;
}

/* `a->part` may by now hold earlier parts too. If they are joined, it holds `b` as well. */
static bool try_join(ph_mixture *mixture, const ends *a, ends *b)
{
    const double margin = window_margin * a->tail.width;
    const double middle = between_samples((a->end + b->start) / 2);
    ph_proposal proposal = {.parts = {a->part, b->part},
                            .from = fmin(a->tail.time, middle - mixture->stride),
                            .to = fmax(b->head.time, middle + mixture->stride),
                            .route_count = 1,
                            .routes = {{a->part, b->part}}};
    if (proposal.from <= a->start || proposal.to >= b->end)
        return true;
    proposal.start = between_samples(fmin(proposal.from, b->start) - margin);
    proposal.end = between_samples(fmax(proposal.to, a->end) + margin);
    bool won = false;
    const bool ok = ph_contest(mixture, &proposal, &won);
    if (won)
        b->part = a->part;
    return ok;
}

phast_status ph_join_parts(ph_mixture *mixture)
{
    ends *all = ph_alloc((size_t)mixture->count, sizeof *all);
    int64_t *next = ph_alloc((size_t)mixture->count, sizeof *next);
    int32_t count = 0;
    for (int32_t i = 0; all && i < mixture->count; i++) {
        const ph_track *model = &mixture->parts[i].model;
        if (!ph_part_is_empty(&mixture->parts[i]))
            all[count++] = (ends){i, model->start, model->end, approach_to(mixture, model, -1),
                                  approach_to(mixture, model, 1)};
    }
    if (all)
        qsort(all, (size_t)count, sizeof *all, by_start);
    phast_status status =
        all && next && pair_ends(mixture, all, count, next) ? PHAST_OK : PH_NO_MEMORY(mixture->ctx);
    for (int32_t a = 0; !status && a < count; a++)
        if (next[a] >= 0)
            status = try_join(mixture, &all[a], &all[next[a]])
                         ? ph_progress(mixture->ctx, (double)a / count)
                         : PH_NO_MEMORY(mixture->ctx);
    ph_free(all);
    ph_free(next);
    return status;
}

/* A longer part that runs with this one for most of its length, or -1. */
static int32_t find_host(const ph_mixture *mixture, int32_t index)
{
    enum { PLACES = 8 };
    const ph_track *guest = &mixture->parts[index].model;
    const double length = guest->end - guest->start;
    const double middle = guest->start + length / 2;
    const double reach = sharing_distance / ph_mixture_width(mixture, frequency_at(guest, middle));
    int count = 0;
    const ph_census_entry *near =
        ph_census_near(&mixture->census, middle, frequency_at(guest, middle), reach, &count);
    for (int k = 0; k < count; k++) {
        const ph_track *host = &mixture->parts[near[k].track].model;
        if (near[k].track == index || host->end - host->start < length)
            continue;
        int shared = 0;
        for (int i = 0; i < PLACES; i++) {
            const double time = guest->start + length * (i + 0.5) / PLACES;
            shared += time > host->start && time < host->end &&
                      fabs(frequency_at(host, time) - frequency_at(guest, time)) < reach;
        }
        if (4 * shared >= 3 * PLACES)
            return near[k].track;
    }
    return -1;
}

phast_status ph_absorb_parts(ph_mixture *mixture)
{
    phast_status status = ph_mixture_take_census(mixture) ? PHAST_OK : PH_NO_MEMORY(mixture->ctx);
    for (int32_t i = 0; !status && i < mixture->count; i++) {
        const int32_t host = find_host(mixture, i);
        if (host < 0)
            continue;
        const ph_track *guest = &mixture->parts[i].model;
        const double margin =
            round(2 * ph_mixture_width(mixture, frequency_at(guest, guest->start)));
        const ph_proposal proposal = {.parts = {host, i},
                                      .start = guest->start - margin,
                                      .end = guest->end + margin,
                                      .route_count = 1,
                                      .routes = {{host, host}}};
        bool won = false;
        status = ph_contest(mixture, &proposal, &won)
                     ? ph_progress(mixture->ctx, (double)i / mixture->count)
                     : PH_NO_MEMORY(mixture->ctx);
    }
    return status;
}

static double separation(const ph_track *a, const ph_track *b, double time)
{
    return fabs(frequency_at(a, time) - frequency_at(b, time));
}

/* The time, going in `direction`, by which two parts have beaten once and can be told apart. NaN if
 * either ends first, or they stay together too long. */
static double edge_of_meeting(const ph_mixture *mixture, const ph_track *a, const ph_track *b,
                              double time, double direction)
{
    const double width = ph_mixture_width(mixture, frequency_at(a, time));
    const double step = mixture->stride;
    double beaten = 0;
    for (int i = 1; i * step < longest_meeting * width; i++) {
        const double edge = time + direction * i * step;
        if (edge - width < fmax(a->start, b->start) || edge + width > fmin(a->end, b->end))
            break;
        beaten += step * separation(a, b, edge);
        if (beaten > 1.5 * M_PI)
            return between_samples(edge);
    }
    return NAN;
}

static bool are_closest(const ph_mixture *mixture, const ph_track *a, const ph_track *b,
                        double time)
{
    const double step = mixture->census.step;
    const double here = separation(a, b, time);
    return here < separation(a, b, time - step) && here <= separation(a, b, time + step);
}

/* `swapped` says whether the two have exchanged what follows. */
static bool try_crossing(ph_mixture *mixture, int32_t a, int32_t b, double time, bool *swapped)
{
    const ph_track *first = &mixture->parts[a].model;
    const ph_track *second = &mixture->parts[b].model;
    *swapped = false;
    if (!are_closest(mixture, first, second, time))
        return true;
    ph_proposal proposal = {.parts = {a, b},
                            .from = edge_of_meeting(mixture, first, second, time, -1),
                            .to = edge_of_meeting(mixture, first, second, time, 1),
                            .route_count = 2,
                            .routes = {{a, a}, {b, b}}};
    if (isnan(proposal.from) || isnan(proposal.to))
        return true;
    const double width = ph_mixture_width(mixture, frequency_at(first, time));
    const double margin = round(fmax(window_margin * width, (proposal.to - proposal.from) / 2));
    proposal.start = proposal.from - margin;
    proposal.end = proposal.to + margin;
    /* First the same routes, in case a cycle has slipped between them. */
    bool mended = false;
    if (!ph_contest(mixture, &proposal, &mended))
        return false;
    proposal.routes[0].right = b;
    proposal.routes[1].right = a;
    return ph_contest(mixture, &proposal, swapped);
}

static bool may_be_confused(const ph_mixture *mixture, const ph_census_entry *pair)
{
    return pair[0].amplitude > weakest_rival * pair[1].amplitude &&
           pair[1].amplitude > weakest_rival * pair[0].amplitude &&
           (pair[1].frequency - pair[0].frequency) * ph_mixture_width(mixture, pair[0].frequency) <
               meeting_distance;
}

phast_status ph_settle_crossings(ph_mixture *mixture)
{
    const ph_census *census = &mixture->census;
    /* The part that now holds the rest of each track in the census. */
    int32_t *holders = ph_alloc((size_t)mixture->count, sizeof *holders);
    bool ok = holders && ph_mixture_take_census(mixture);
    for (int32_t i = 0; ok && i < mixture->count; i++)
        holders[i] = i;
    phast_status status = PHAST_OK;
    for (int64_t step = 0; ok && !status && step < census->steps; step++) {
        for (int64_t i = census->starts[step]; ok && i + 1 < census->starts[step + 1]; i++) {
            const ph_census_entry *pair = &census->entries[i];
            const int32_t a = holders[pair[0].track];
            const int32_t b = holders[pair[1].track];
            bool swapped = false;
            ok = !may_be_confused(mixture, pair) ||
                 try_crossing(mixture, a, b, (double)step * census->step, &swapped);
            if (swapped) {
                holders[pair[0].track] = b;
                holders[pair[1].track] = a;
            }
        }
        status = ph_progress(mixture->ctx, (double)step / (double)census->steps);
    }
    ph_free(holders);
    return ok ? status : PH_NO_MEMORY(mixture->ctx);
}
