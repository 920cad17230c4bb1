#include "tracks/ridges/linking.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "tracks/ridges/assignment.h"
#include "tracks/ridges/motion.h"

enum { LONGEST_GAP = 160, LONGEST_OVERLAP = 3 };

/* Long lines know their headings best, so they choose first, and may pass over short ones. A link
 * is made if it costs less than `reward`, a log-likelihood ratio against two unrelated lines. */
typedef struct {
    int shortest;
    double reward;
} linking_round;

static const linking_round rounds[] = {{20, 1.5}, {8, 2}, {3, 3}, {3, 4}};

/* The standard deviation of the logarithm of the amplitude across a link. */
static const double amplitude_change = 0.6;
/* A ridge within so many rows of a bridge is the same line, or hides it. */
static const double corridor = 2.5, corridor_per_frame = 0.03;
/* A frame in which another ridge hides the line counts for this share of an empty one. */
static const double hidden_share = 0.1;
/* A ridge bends as it fades or meets another: the variance of its last row. */
static const double end_bend = 2;
/* The standard error of a bridged point, in rows. */
static const float bridge_spread = 3;

typedef struct {
    ph_heading head, tail;
    bool has_headings, takes_part, continues, absorbed;
} line_state;

typedef struct {
    const ph_skeleton *skeleton;
    const float *gap_frames;
    int rows;
    ph_lines *lines;
    line_state *states;
    int64_t *next;
    ph_pairing *pairings;
    size_t pairing_count, pairing_capacity;
} linker;

/* A cubic from the end of one line to the start of another. */
typedef struct {
    const ph_heading *from, *to;
    int64_t last; /* the first line's last frame */
    int64_t frames;
} bridge;

static bridge bridge_between(const linker *l, size_t a, size_t b)
{
    const int64_t last = ph_line_last(&l->lines->items[a]);
    return (bridge){&l->states[a].tail, &l->states[b].head, last, l->lines->items[b].first - last};
}

static double bridge_row(const bridge *b, int64_t frame)
{
    const double t = (double)(frame - b->last);
    const double u = t / (double)b->frames;
    return b->from->row + (b->to->row - b->from->row) * u * u * (3 - 2 * u) +
           t * (1 - u) * (b->from->slope * (1 - u) - b->to->slope * u);
}

static double bridge_corridor(const bridge *b)
{
    return corridor + corridor_per_frame * (double)b->frames +
           (fabs(b->from->slope) + fabs(b->to->slope)) / 2;
}

/* Stops counting once it has passed `limit`. */
static double gap_cost(const linker *l, const bridge *b, double limit)
{
    const int row = (int)fmax(0, fmin(b->from->row, l->rows - 1));
    const double each = 1.0 / l->gap_frames[row];
    const double width = bridge_corridor(b);
    const double hides = (b->from->amplitude + b->to->amplitude) / 8;
    double cost = 0;
    for (int64_t frame = b->last + 1; frame < b->last + b->frames && cost < limit; frame++) {
        const double here = bridge_row(b, frame);
        const int64_t i = ph_skeleton_nearest(l->skeleton, frame, (float)here);
        const bool hidden = i >= 0 && fabs(l->skeleton->points[i].row - here) < width &&
                            l->skeleton->points[i].amplitude > hides;
        cost += hidden ? hidden_share * each : each;
    }
    return cost;
}

static double link_cost(const linker *l, size_t a, size_t b, double reward)
{
    const bridge span = bridge_between(l, a, b);
    const double frames = (double)span.frames;
    const double shorter = fmin((double)l->lines->items[a].count, (double)l->lines->items[b].count);
    const double miss =
        span.to->row - span.from->row - frames * (span.from->slope + span.to->slope) / 2;
    if (frames > 3 * shorter + 4 || 1 - frames >= shorter || fabs(miss) > 6 + 0.4 * frames)
        return INFINITY;
    const double change = log((span.to->amplitude + 1e-37) / (span.from->amplitude + 1e-37));
    double cost = ph_heading_surprise(span.from, span.to, frames) - reward +
                  log1p(change * change / (2 * amplitude_change * amplitude_change));
    if (cost < 0)
        cost += gap_cost(l, &span, -cost);
    return cost;
}

static size_t first_starting_from(const ph_lines *lines, int64_t frame)
{
    size_t low = 0;
    size_t high = lines->count;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (lines->items[middle].first < frame)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static bool add_pairings(linker *l, size_t a, double reward)
{
    const ph_lines *lines = l->lines;
    const int64_t last = ph_line_last(&lines->items[a]);
    const int64_t reach = 3 * lines->items[a].count + 4;
    const int64_t latest = last + (reach < LONGEST_GAP ? reach : LONGEST_GAP);
    for (size_t b = first_starting_from(lines, last + 1 - LONGEST_OVERLAP);
         b < lines->count && lines->items[b].first <= latest; b++) {
        const double cost = b > a && l->states[b].takes_part ? link_cost(l, a, b, reward) : 0;
        if (!(cost < 0))
            continue;
        if (!ph_reserve(&l->pairings, &l->pairing_capacity, l->pairing_count + 1,
                        sizeof *l->pairings))
            return false;
        l->pairings[l->pairing_count++] = (ph_pairing){(int64_t)a, (int64_t)b, cost};
    }
    return true;
}

static bool lies_along(const ph_line *line, const bridge *span)
{
    int64_t near = 0;
    for (int64_t i = 0; i < line->count; i++)
        near +=
            fabs(line->points[i].row - bridge_row(span, line->first + i)) < bridge_corridor(span);
    return 4 * near >= 3 * line->count;
}

/* Marks the unlinked lines that a bridge has passed over. */
static void absorb(linker *l, const bridge *span)
{
    const ph_lines *lines = l->lines;
    const int64_t end = span->last + span->frames + LONGEST_OVERLAP;
    for (size_t i = first_starting_from(lines, span->last - LONGEST_OVERLAP);
         i < lines->count && lines->items[i].first < end; i++)
        if (l->next[i] < 0 && !l->states[i].continues && ph_line_last(&lines->items[i]) <= end &&
            lies_along(&lines->items[i], span))
            l->states[i].absorbed = true;
}

static void fill_bridge(const bridge *span, ph_line *joined)
{
    for (int64_t step = 1; step < span->frames; step++) {
        const int64_t frame = span->last + step;
        const double share = (double)step / (double)span->frames;
        const double row = bridge_row(span, frame);
        joined->points[frame - joined->first] = (ph_ridge_point){
            (float)row, (float)(row - bridge_row(span, frame - 1)),
            (float)(span->from->amplitude * (1 - share) + span->to->amplitude * share), 0,
            bridge_spread};
    }
}

/* The last points before a link are bent toward whatever broke the line. */
static void widen_errors_around(ph_line *line, int64_t frame)
{
    enum { REACH = 5 };
    for (int64_t step = 1 - REACH; step < REACH; step++) {
        const int64_t i = frame + step - line->first;
        const float error = 1.5F * (1 - fabsf((float)step) / REACH);
        if (i >= 0 && i < line->count)
            line->points[i].spread = fmaxf(line->points[i].spread, error);
    }
}

static bool add_joined(const linker *l, size_t head, ph_lines *result)
{
    const ph_line *lines = l->lines->items;
    size_t tail = head;
    while (l->next[tail] >= 0)
        tail = (size_t)l->next[tail];
    if (!ph_lines_add(result, lines[head].first, ph_line_last(&lines[tail]) - lines[head].first + 1,
                      NULL))
        return false;
    ph_line *joined = &result->items[result->count - 1];
    for (int64_t i = (int64_t)head; i >= 0; i = l->next[i])
        memcpy(joined->points + (lines[i].first - joined->first), lines[i].points,
               (size_t)lines[i].count * sizeof *joined->points);
    for (size_t i = head; i != tail; i = (size_t)l->next[i]) {
        const bridge span = bridge_between(l, i, (size_t)l->next[i]);
        fill_bridge(&span, joined);
        widen_errors_around(joined, span.last);
        widen_errors_around(joined, span.last + span.frames);
    }
    return true;
}

static bool choose_links(linker *l, const linking_round *round)
{
    const size_t count = l->lines->count;
    for (size_t i = 0; i < count; i++) {
        line_state *state = &l->states[i];
        state->takes_part = l->lines->items[i].count >= round->shortest;
        if (state->takes_part && !state->has_headings) {
            state->has_headings = true;
            ph_line_heading(&l->lines->items[i], -1, end_bend, &state->head);
            ph_line_heading(&l->lines->items[i], 1, end_bend, &state->tail);
        }
    }
    for (size_t i = 0; i < count; i++)
        if (l->states[i].takes_part && !add_pairings(l, i, round->reward))
            return false;
    return ph_assign(l->pairings, l->pairing_count, (int64_t)count, l->next);
}

static bool join(linker *l, ph_lines *result)
{
    const size_t count = l->lines->count;
    for (size_t i = 0; i < count; i++)
        if (l->next[i] >= 0)
            l->states[l->next[i]].continues = true;
    for (size_t i = 0; i < count; i++) {
        const bridge span =
            l->next[i] >= 0 ? bridge_between(l, i, (size_t)l->next[i]) : (bridge){0};
        if (span.frames > 1)
            absorb(l, &span);
    }
    for (size_t i = 0; i < count; i++) {
        line_state *state = &l->states[i];
        if (state->continues || state->absorbed)
            continue;
        if (!add_joined(l, i, result))
            return false;
        state->has_headings &= l->next[i] < 0;
        l->states[result->count - 1] = *state;
    }
    return true;
}

bool ph_link_lines(const ph_skeleton *skeleton, const float *gap_frames, int rows, ph_lines *lines)
{
    line_state *states = ph_alloc(lines->count, sizeof *states);
    bool ok = states;
    for (size_t i = 0; ok && i < sizeof rounds / sizeof *rounds; i++) {
        linker l = {.skeleton = skeleton,
                    .gap_frames = gap_frames,
                    .rows = rows,
                    .lines = lines,
                    .states = states,
                    .next = ph_alloc(lines->count, sizeof *l.next)};
        ph_lines result = {0};
        ok = l.next && choose_links(&l, &rounds[i]) && join(&l, &result);
        ph_free(l.next);
        ph_free(l.pairings);
        ph_lines_free(lines);
        *lines = result;
    }
    ph_free(states);
    return ok;
}
