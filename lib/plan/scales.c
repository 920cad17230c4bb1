#include "plan/scales.h"

#include "plan/defaults.h"

/* A shorter scale must be this much cheaper. Speech and drums gain up to 1.1 from one. Longer
 * scales get no such chance: steady tones always prefer them, but the long members see those. */
#define LEAST_GAIN 1.25
/* A regular swing, or a keyed carrier, is also a comb, and about as cheap under any longer window.
 * Costs within this ratio count as equal, and the shorter scale wins. */
#define FLAT_COST 1.15
/* A longer scale is taken only if less than the first share of the energy stands above the noise,
 * and then the shortest at which the second does. */
#define HIDDEN_SHARE 0.3
#define SEEN_SHARE 0.7
/* The noise of a rumble falls by this ratio from one octave to the next. */
#define RUMBLE_FALL 100.0
/* A cell belongs to a region if it has this share of the strongest cell's energy. */
#define REGION_SHARE 0.003

enum { REGION_GAP = 4, STEPS = PH_MOST_SHORTER + PH_MOST_LONGER + 1 };

/* What stands in a view at each step from `first`. */
typedef struct {
    int first;
    double unit;
    ph_standing at[STEPS];
} ladder;

static ladder measure_steps(const ph_scale_view *v, int first, int last)
{
    ladder l = {.first = first, .unit = v->survey->unit};
    for (int cell = v->first; cell < v->end; cell++) {
        const double cycles = ph_cell_middle(v->survey, cell) * v->time_scale;
        const double window = ph_survey_window(
            v->survey, v->width
                           ? v->width
                           : v->time_scale * ph_wavelet_width(cycles, PH_NETWORK_ROWS_PER_OCTAVE));
        for (int step = first; step <= last; step++) {
            const ph_standing part = ph_survey_at(v->survey, cell, window + step / 2.0);
            l.at[step - first].energy += part.energy;
            l.at[step - first].cost += part.cost;
        }
    }
    return l;
}

static double energy_at(const ladder *l, int step)
{
    return l->at[step - l->first].energy;
}

static double most_energy(const ladder *l, int from, int to)
{
    double most = 0;
    for (int step = from; step <= to; step++)
        most = fmax(most, energy_at(l, step));
    return most;
}

/* What sinks into the noise, of the energy `most`, costs as the faintest pixels do. A smaller loss
 * may only be the error of joining cells that have different windows. */
static double cost_at(const ladder *l, int step, double most)
{
    return l->at[step - l->first].cost + fmax(0, SEEN_SHARE * most - energy_at(l, step)) / l->unit;
}

/* Of the steps up to `last`. `*gain` is the cost at `present` over its own. */
static int cheapest_step(const ladder *l, int last, int present, double *gain)
{
    const double most = most_energy(l, l->first, last), before = cost_at(l, present, most);
    int best = present;
    for (int step = l->first; step <= last; step++)
        best = cost_at(l, step, most) < cost_at(l, best, most) ? step : best;
    *gain = most > 0 ? before / cost_at(l, best, most) : 1;
    return best;
}

int ph_choose_step(const ph_scale_view *v, int lowest, int highest, bool outright)
{
    const int nearest = lowest > 0 ? lowest : highest < 0 ? highest : 0;
    const int shortest = lowest > nearest - PH_MOST_SHORTER ? lowest : nearest - PH_MOST_SHORTER;
    const int longest = highest < nearest + PH_MOST_LONGER ? highest : nearest + PH_MOST_LONGER;
    const ladder l = measure_steps(v, shortest, longest);
    double gain;
    const int last = outright ? longest : nearest;
    const int cheapest = cheapest_step(&l, last, nearest, &gain);
    const double seen = most_energy(&l, shortest, last);
    int step = shortest;
    while (step < cheapest && cost_at(&l, step, seen) >= FLAT_COST * cost_at(&l, cheapest, seen))
        step++;
    if (outright ? seen > 0 : v->width && step < nearest - 1)
        return step;
    if (gain >= LEAST_GAIN)
        return cheapest;
    const double most = most_energy(&l, nearest, longest);
    const int all = 4 * PH_SURVEY_WINDOWS; /* it may stand under the longest window of all */
    if (most == 0)
        return measure_steps(v, all, all).at[0].energy > 0 ? longest : nearest;
    step = nearest;
    if (energy_at(&l, nearest) < HIDDEN_SHARE * most)
        while (energy_at(&l, step) < SEEN_SHARE * most)
            step++;
    return step;
}

/* It takes the longer windows, which place it best. */
void ph_standing_spectrum(const ph_survey *survey, bool drift, double *energies)
{
    const int longest = survey->windows - 1;
    for (int cell = 0; cell < PH_SURVEY_CELLS; cell++) {
        energies[cell] = 0;
        for (int w = longest; w >= 0 && (drift || survey->edges[cell + 1] > survey->slowest); w--) {
            /* A window must be long enough to tell this cell from its neighbours. */
            const double bandwidth = 1 / (2 * M_PI * ldexp(survey->shortest, w));
            if (w == longest || bandwidth < survey->edges[cell + 1] - survey->edges[cell])
                energies[cell] = fmax(energies[cell], survey->standing[w][cell].energy);
        }
    }
}

double ph_above_rumble(const ph_survey *survey, double lowest)
{
    double energies[PH_SURVEY_CELLS];
    ph_standing_spectrum(survey, false, energies);
    for (int cell = 0; cell < PH_SURVEY_CELLS; cell++) {
        if (survey->edges[cell + 1] <= lowest)
            continue;
        if (energies[cell] > 0 || 4 * lowest > survey->edges[PH_SURVEY_CELLS] ||
            ph_noise_density(survey, (ph_range){lowest / 2, lowest}) <=
                RUMBLE_FALL * ph_noise_density(survey, (ph_range){lowest, 2 * lowest}))
            break;
        lowest = survey->edges[cell + 1];
    }
    return lowest;
}

static ph_region describe(ph_scale_view v, const double *energies, double longest)
{
    const double *edges = v.survey->edges;
    double energy = 0;
    for (int cell = v.first; cell < v.end; cell++)
        energy += energies[cell];
    int middle = v.first;
    for (double left = energy / 2; middle < v.end - 1 && (left -= energies[middle]) > 0;)
        middle++;
    ph_region region = {.low = edges[v.first] / PH_BAND_MARGIN,
                        .high = edges[v.end] * PH_BAND_MARGIN,
                        .power = energy * v.survey->power,
                        .median = ph_cell_middle(v.survey, middle)};
    const double shortest = PH_SHORTEST_CYCLES / region.median;
    const int lowest = (int)fmin(fmax(ceil(log2(shortest / v.time_scale)), -PH_MOST_SHORTER), 0);
    longest = fmin(longest, PH_TONAL_MOST_CYCLES / region.high);
    const int highest = (int)fmax(fmin(floor(log2(longest / v.time_scale)), PH_MOST_LONGER), 0);
    const ladder l = measure_steps(&v, lowest, highest);
    region.time_scale = ldexp(v.time_scale, cheapest_step(&l, highest, 0, &region.gain));
    return region;
}

static int keep_strongest(ph_region region, ph_region *regions, int count)
{
    for (int i = 0; i < count; i++) {
        if (region.power > regions[i].power) {
            const ph_region weaker = regions[i];
            regions[i] = region;
            region = weaker;
        }
    }
    if (count < PH_MAX_REGIONS)
        regions[count++] = region;
    return count;
}

int ph_find_regions(const ph_survey *survey, double time_scale, double longest,
                    ph_region regions[PH_MAX_REGIONS])
{
    double energies[PH_SURVEY_CELLS], strongest = 0;
    ph_standing_spectrum(survey, false, energies);
    for (int cell = 0; cell < PH_SURVEY_CELLS; cell++)
        strongest = fmax(strongest, energies[cell]);
    int count = 0;
    ph_scale_view v = {.survey = survey, .time_scale = time_scale};
    for (int cell = 0; cell <= PH_SURVEY_CELLS; cell++) {
        if (v.end > v.first && (cell == PH_SURVEY_CELLS || cell - v.end >= REGION_GAP)) {
            count = keep_strongest(describe(v, energies, longest), regions, count);
            v.first = v.end = 0;
        }
        if (cell < PH_SURVEY_CELLS && energies[cell] > REGION_SHARE * strongest) {
            v.first = v.end > v.first ? v.first : cell;
            v.end = cell + 1;
        }
    }
    return count;
}
