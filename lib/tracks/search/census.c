#include "tracks/search/census.h"

#include <stdlib.h>

#include "base/memory.h"

typedef struct {
    const ph_track *track;
    int32_t index;
    double frequency;
    int64_t first, end; /* steps */
} member;

static int by_frequency(const void *left, const void *right)
{
    const member *a = left;
    const member *b = right;
    if (a->frequency != b->frequency)
        return a->frequency < b->frequency ? -1 : 1;
    return a->index - b->index;
}

/* Members come in about the right order, so each entry moves only a little way down. */
static void enter(ph_census *census, const member *m, int64_t *ends)
{
    enum { BLOCK = 256 };
    double frequencies[BLOCK];
    double amplitudes[BLOCK];
    for (int64_t first = m->first; first < m->end; first += BLOCK) {
        const int64_t count = m->end - first < BLOCK ? m->end - first : BLOCK;
        const double time = (double)first * census->step;
        ph_spline_sample(&m->track->phase, 1, time, census->step, count, frequencies);
        ph_spline_sample(&m->track->amplitude, 0, time, census->step, count, amplitudes);
        for (int64_t i = 0; i < count; i++) {
            const ph_census_entry entry = {(float)frequencies[i], (float)amplitudes[i], m->index};
            int64_t at = ends[first + i]++;
            for (; at > census->starts[first + i] &&
                   census->entries[at - 1].frequency > entry.frequency;
                 at--)
                census->entries[at] = census->entries[at - 1];
            census->entries[at] = entry;
        }
    }
}

static member member_of(const ph_census *census, const ph_track *track, int32_t index)
{
    member m = {.track = track, .index = index};
    if (track->phase.knots) {
        m.frequency = ph_spline_value(&track->phase, 1, (track->start + track->end) / 2);
        m.first = (int64_t)fmax(0, ceil(track->start / census->step));
        m.end = (int64_t)fmin((double)census->steps, floor(track->end / census->step) + 1);
    }
    return m;
}

bool ph_census_take(ph_census *census, const ph_track *tracks, size_t stride, int32_t count,
                    double step, int64_t length)
{
    census->step = step;
    census->steps = 1 + (int64_t)((double)length / step);
    ph_free(census->starts);
    census->starts = ph_alloc((size_t)census->steps + 1, 2 * sizeof *census->starts);
    member *members = ph_alloc((size_t)count, sizeof *members);
    bool ok = census->starts && members;
    if (ok) {
        int64_t *ends = census->starts + census->steps + 1;
        for (int32_t i = 0; i < count; i++) {
            members[i] = member_of(census, (const void *)((const char *)tracks + i * stride), i);
            for (int64_t s = members[i].first; s < members[i].end; s++)
                census->starts[s + 1]++;
        }
        for (int64_t s = 0; s < census->steps; s++) {
            ends[s] = census->starts[s];
            census->starts[s + 1] += census->starts[s];
        }
        qsort(members, (size_t)count, sizeof *members, by_frequency);
        ok = ph_reserve(&census->entries, &census->capacity,
                        (size_t)census->starts[census->steps] + 1, sizeof *census->entries);
        for (int32_t i = 0; ok && i < count; i++)
            enter(census, &members[i], ends);
    }
    ph_free(members);
    return ok;
}

const ph_census_entry *ph_census_near(const ph_census *census, double time, double frequency,
                                      double reach, int *count)
{
    int64_t step = time > 0 ? (int64_t)(time / census->step + 0.5) : 0;
    step = step < census->steps ? step : census->steps - 1;
    const ph_census_entry *first = census->entries + census->starts[step];
    const ph_census_entry *end = census->entries + census->starts[step + 1];
    const float lowest = (float)(frequency - reach);
    ptrdiff_t left = end - first;
    for (; left > 1; left -= left / 2)
        first += first[left / 2 - 1].frequency < lowest ? left / 2 : 0;
    first += left && first->frequency < lowest;
    *count = 0;
    while (first + *count < end && first[*count].frequency <= frequency + reach)
        ++*count;
    return first;
}

double ph_census_power(const ph_census *census, double time, double frequency, double reach,
                       const int32_t ignored[2])
{
    int count = 0;
    const ph_census_entry *near = ph_census_near(census, time, frequency, reach, &count);
    double sum = 0;
    for (int i = 0; i < count; i++)
        if (near[i].track != ignored[0] && near[i].track != ignored[1])
            sum += near[i].amplitude * near[i].amplitude *
                   ph_nearness(near[i].frequency - frequency, reach);
    return sum;
}

void ph_census_free(ph_census *census)
{
    ph_free(census->starts);
    ph_free(census->entries);
    *census = (ph_census){0};
}
