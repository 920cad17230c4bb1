#include "tracks/search/repairs.h"

#include "base/context.h"
#include "base/memory.h"
#include "tracks/search/knots.h"

/* How far two parts may differ at their joint: in frames, in one over the wavelet's width, in
 * radians, and in the logarithm of the amplitude. */
static const double widest_gap = 2, most_detuning = 1, most_lead = 1.5, most_rise = 1.2;

/* The longer of the two keeps its span. */
static double joint_of(const ph_track *a, const ph_track *b)
{
    return a->end - a->start > b->end - b->start ? a->end : b->start;
}

/* Below 1 if `b` carries on from `a`. */
static double mismatch(const ph_mixture *mixture, const ph_track *a, const ph_track *b)
{
    const double joint = joint_of(a, b);
    const double frequency = ph_spline_value(&a->phase, 1, joint);
    const double detuning = (ph_spline_value(&b->phase, 1, joint) - frequency) *
                            ph_mixture_width(mixture, frequency) / most_detuning;
    if (fabs(detuning) > 1 || joint <= a->start || joint >= b->end)
        return INFINITY;
    const double lead =
        remainder(ph_spline_value(&b->phase, 0, joint) - ph_spline_value(&a->phase, 0, joint),
                  2 * M_PI) /
        most_lead;
    const double rise = log((fabs(ph_spline_value(&b->amplitude, 0, joint)) + 1e-30) /
                            (fabs(ph_spline_value(&a->amplitude, 0, joint)) + 1e-30)) /
                        most_rise;
    return detuning * detuning + lead * lead + rise * rise;
}

/* The result takes the place of the second. */
static bool weld(ph_mixture *mixture, ph_part *first, ph_part *second)
{
    const ph_track *a = &first->model;
    const ph_track *b = &second->model;
    const double joint = joint_of(a, b);
    const double turns = round(
        (ph_spline_value(&a->phase, 0, joint) - ph_spline_value(&b->phase, 0, joint)) / (2 * M_PI));
    const ph_cutting phases[] = {{&a->phase, a->start, joint, 0},
                                 {&b->phase, joint, b->end, 2 * M_PI * turns}};
    const ph_cutting amplitudes[] = {{&a->amplitude, a->start, joint, 0},
                                     {&b->amplitude, joint, b->end, 0}};
    ph_track whole = {.order = 1, .start = a->start, .end = b->end};
    if (!ph_splice(phases, 2, &whole.phase) || !ph_splice(amplitudes, 2, &whole.amplitude)) {
        ph_track_free(&whole);
        return false;
    }
    const ph_track *changed = joint == a->end ? b : a;
    if (a->end != b->start)
        ph_mixture_exchange(mixture, changed, a->end > b->start ? 1 : -1, fmin(a->end, b->start),
                            fmax(a->end, b->start));
    ph_part_free(first);
    ph_part_free(second);
    *second = (ph_part){.model = whole, .subtracted = true};
    return true;
}

/* The part that best carries on from that of the opening `index`, or NULL. */
static ph_part *find_sequel(const ph_mixture *mixture, const ph_rank *openings, int32_t index)
{
    const ph_track *model = &mixture->parts[openings[index].part].model;
    const double reach = widest_gap * mixture->stride;
    const int32_t count = mixture->count;
    int32_t next = index + 1;
    for (int32_t step = count; step; step /= 2)
        while (next + step <= count && openings[next + step - 1].key < model->end - reach)
            next += step;
    ph_part *best = NULL;
    double least = 1;
    for (; next < count && openings[next].key <= model->end + reach; next++) {
        ph_part *part = &mixture->parts[openings[next].part];
        const bool taken = part->model.start != openings[next].key;
        const double cost = taken ? INFINITY : mismatch(mixture, model, &part->model);
        if (cost < least)
            least = cost, best = part;
    }
    return best;
}

phast_status ph_weld_parts(ph_mixture *mixture)
{
    ph_mixture_compact(mixture);
    ph_rank *openings = ph_alloc((size_t)mixture->count, sizeof *openings);
    if (!openings)
        return PH_NO_MEMORY(mixture->ctx);
    for (int32_t i = 0; i < mixture->count; i++)
        openings[i] = (ph_rank){mixture->parts[i].model.start, i};
    ph_sort_ranks(openings, mixture->count);
    bool ok = true;
    for (int32_t i = 0; ok && i < mixture->count; i++) {
        ph_part *sequel = find_sequel(mixture, openings, i);
        ok = !sequel || weld(mixture, &mixture->parts[openings[i].part], sequel);
    }
    ph_free(openings);
    return ok ? PHAST_OK : PH_NO_MEMORY(mixture->ctx);
}
