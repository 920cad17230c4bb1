/* Where components meet, the picture merges, drops or swaps their lines, but the waveform still
 * holds each one's phase. So followers set out from the parts and go through the whole signal. */
#include "tracks/search/repairs.h"

#include <stdlib.h>
#include <string.h>

#include "base/context.h"
#include "base/memory.h"
#include "tracks/search/follower.h"

/* In slices: how much of a part's unsteady start is passed over, how near its end a follower may
 * still set out, and how much must lie between. */
static const double unsteady_start = 2, unpromising_end = 8, shortest_seed = 8;
/* A slice's worth of a seed must have this share of the noise's power. */
static const double weakest_seed = 0.5;
/* In radians a sample: a seed is taken as it begins if no follower is within the first of these,
 * and later if its sound is left over and none is within the second. */
static const double clear_distance = 0.05, least_distance = 0.02;
/* How quickly the mean of what is left over forgets, and the share of the seed that it must be. */
static const double leftover_rate = 0.2, least_leftover = 0.5;
/* Followers further apart than this are filtered separately. */
static const double group_reach = 0.3;

typedef struct {
    const ph_track *track;
    int64_t first, last; /* slices */
    double leftover;
} seed;

typedef struct {
    ph_mixture *mixture;
    int direction;
    int64_t index, groups_named;
    ph_slice slice;
    seed *seeds; /* by first slice; those from `passed` up to `begun` may be taken */
    int32_t seed_count, passed, begun;
    ph_follower **followers;
    size_t count, capacity;
    ph_track *found;
    size_t found_count, found_capacity;
} journey;

static int by_first_slice(const void *left, const void *right)
{
    const seed *a = left;
    const seed *b = right;
    if (a->first != b->first)
        return a->first < b->first ? -1 : 1;
    return (a->track > b->track) - (a->track < b->track);
}

/* Leaves the bands holding the whole signal. */
static void gather_seeds(journey *j)
{
    const ph_mixture *mixture = j->mixture;
    for (int32_t i = 0; i < mixture->count; i++) {
        const ph_track *model = &mixture->parts[i].model;
        ph_mixture_exchange(mixture, model, 1, model->start, model->end);
        mixture->parts[i].subtracted = false;
        const double lead =
            j->direction > 0 ? model->start - mixture->start : mixture->end - model->end;
        const double first = lead / PH_SLICE_SAMPLES + unsteady_start;
        const double last = (lead + model->end - model->start) / PH_SLICE_SAMPLES - unpromising_end;
        if (last - first >= shortest_seed)
            j->seeds[j->seed_count++] = (seed){model, (int64_t)first, (int64_t)last, 0};
    }
    qsort(j->seeds, (size_t)j->seed_count, sizeof *j->seeds, by_first_slice);
}

static bool is_followed(const journey *j, double frequency, double reach)
{
    for (size_t i = 0; i < j->count; i++)
        if (fabs(j->followers[i]->frequency - frequency) < reach)
            return true;
    return false;
}

static bool needs_follower(const journey *j, seed *s)
{
    const double time = j->slice.time;
    double phase[PH_MAX_ORDER];
    ph_spline_powers(&s->track->phase, ph_spline_piece(&s->track->phase, time), time, phase);
    ph_wave wave;
    if (!ph_wave_make(&j->slice, phase[0], phase[1], &wave))
        return false;
    s->leftover += leftover_rate * (creal(ph_slice_hear(&j->slice, &wave)) - s->leftover);
    const double amplitude = ph_spline_value(&s->track->amplitude, 0, time);
    const bool begins = j->index == s->first;
    if (!begins && s->leftover < least_leftover * amplitude)
        return false;
    const double noise = ph_mixture_noise(j->mixture, time, phase[1]) / PH_SLICE_SAMPLES;
    const double chance = sqrt(noise / 2 * leftover_rate / (2 - leftover_rate));
    return amplitude * amplitude > weakest_seed * noise &&
           (begins || s->leftover > least_leftover * amplitude + chance) &&
           !is_followed(j, phase[1], begins ? clear_distance : least_distance);
}

static bool take_seeds(journey *j)
{
    while (j->begun < j->seed_count && j->seeds[j->begun].first <= j->index)
        j->begun++;
    for (int32_t i = j->passed; i < j->begun; i++) {
        seed *s = &j->seeds[i];
        if (s->last < j->index) {
            *s = j->seeds[j->passed++];
        } else if (needs_follower(j, s)) {
            ph_follower *f =
                ph_reserve(&j->followers, &j->capacity, j->count + 1, sizeof(ph_follower *))
                    ? ph_follower_create(s->track, j->slice.time, j->direction)
                    : NULL;
            if (!f)
                return false;
            s->leftover = 0;
            if (ph_follower_carries_on(f, &j->slice))
                j->followers[j->count++] = f;
            else
                ph_follower_free(f);
        }
    }
    return true;
}

static bool retire(journey *j, size_t index)
{
    ph_follower *f = j->followers[index];
    j->count--;
    memmove(j->followers + index, j->followers + index + 1,
            (j->count - index) * sizeof(ph_follower *));
    const bool ok =
        !ph_follower_has_news(f) ||
        (ph_reserve(&j->found, &j->found_capacity, j->found_count + 1, sizeof *j->found) &&
         ph_follower_track(j->mixture, f, &j->found[j->found_count++]));
    ph_follower_free(f);
    return ok;
}

/* They are nearly in order already. */
static void sort_by_frequency(ph_follower **followers, size_t count)
{
    for (size_t i = 1; i < count; i++) {
        ph_follower *f = followers[i];
        size_t at = i;
        for (; at && followers[at - 1]->frequency > f->frequency; at--)
            followers[at] = followers[at - 1];
        followers[at] = f;
    }
}

/* A group ends at the first wide gap, or else at the widest that keeps it small enough. */
static int size_of_group(ph_follower *const *followers, size_t count)
{
    int size = 1;
    double widest = 0;
    for (int next = 1; next <= PH_LARGEST_GROUP && widest < group_reach; next++) {
        const double gap = (size_t)next < count
                               ? followers[next]->frequency - followers[next - 1]->frequency
                               : INFINITY;
        if (gap >= widest)
            widest = gap, size = next;
    }
    return size;
}

static bool cross_slice(journey *j)
{
    const ph_mixture *mixture = j->mixture;
    ph_slice_load(&j->slice,
                  j->direction > 0
                      ? (int64_t)(mixture->start + 0.5) + j->index * PH_SLICE_SAMPLES
                      : (int64_t)(mixture->end + 0.5) - (j->index + 1) * PH_SLICE_SAMPLES);
    bool ok = true;
    for (size_t i = j->count; ok && i-- > 0;)
        ok = ph_follower_carries_on(j->followers[i], &j->slice) || retire(j, i);
    ok = ok && take_seeds(j);
    sort_by_frequency(j->followers, j->count);
    for (size_t first = 0; ok && first < j->count;) {
        const int size = size_of_group(j->followers + first, j->count - first);
        ok =
            ph_followers_advance(mixture, &j->slice, j->followers + first, size, ++j->groups_named);
        first += (size_t)size;
    }
    return ok;
}

static phast_status travel(journey *j)
{
    phast_ctx *ctx = j->mixture->ctx;
    const int64_t slices = (int64_t)(j->mixture->end - j->mixture->start) / PH_SLICE_SAMPLES;
    phast_status status = PHAST_OK;
    gather_seeds(j);
    for (; !status && j->index < slices; j->index++)
        status = cross_slice(j) ? ph_progress(ctx, (double)j->index / (double)slices)
                                : PH_NO_MEMORY(ctx);
    while (j->count)
        if (!retire(j, j->count - 1) && !status)
            status = PH_NO_MEMORY(ctx);
    return status;
}

static phast_status follow(ph_mixture *mixture, int direction)
{
    journey j = {.mixture = mixture,
                 .direction = direction,
                 .slice = {&mixture->bands,
                           ph_alloc((size_t)mixture->bands.count, sizeof(ph_slice_band)), 0},
                 .seeds = ph_alloc((size_t)mixture->count, sizeof(seed))};
    ph_mixture_compact(mixture);
    phast_status status = j.slice.bands && j.seeds ? travel(&j) : PH_NO_MEMORY(mixture->ctx);
    if (!status && !ph_supplant_parts(mixture, j.found, (int32_t)j.found_count))
        status = PH_NO_MEMORY(mixture->ctx);
    while (j.found_count)
        ph_track_free(&j.found[--j.found_count]);
    ph_free(j.found);
    ph_free(j.followers);
    ph_free(j.seeds);
    ph_free(j.slice.bands);
    return status ? status : ph_weld_parts(mixture);
}

phast_status ph_follow_forward(ph_mixture *mixture)
{
    return follow(mixture, 1);
}

phast_status ph_follow_backward(ph_mixture *mixture)
{
    return follow(mixture, -1);
}
