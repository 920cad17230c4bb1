#include "pipeline/fit.h"

#include <stdlib.h>

#include "base/context.h"
#include "base/memory.h"

/* A shorter scale must be this much cheaper. Speech and drums gain up to 1.1 from one. Longer
 * scales get no such chance: steady tones always prefer them, but the long members see those. */
#define LEAST_GAIN 1.25
/* A longer scale is taken only if less than the first share of the energy stands above the noise,
 * and then the shortest at which the second does. */
#define HIDDEN_SHARE 0.3
#define SEEN_SHARE 0.7
/* The time scale must reach all but this share of the energy at each end of the spectrum. */
#define CORE_SHARE 0.15
/* An edge of the default band moves if these shares lie beyond it. Most recordings have rumble. */
#define SHARE_BELOW 0.06
#define SHARE_ABOVE 0.003
/* It then leaves out no more than this, and stands off by this ratio. */
#define SHARE_LEFT_OUT 0.001
#define BAND_MARGIN 1.3
/* A window of two cycles. A shorter one would take a drum's thud for a sweep. */
#define SHORTEST_CYCLES 0.2
#define EMPTY_MARGIN 3.0
#define LEAST_FRAMES 64.0
/* A cell belongs to a region if it has this share of the strongest cell's energy. */
#define REGION_SHARE 0.003

/* A step doubles the time scale of logarithmic rows, and so a window's variance. */
enum { MOST_SHORTER = 6, MOST_LONGER = 8, MOST_LONGER_IF_LINEAR = 4, REGION_GAP = 4 };

typedef struct {
    const ph_scales *scales;
    double time_scale; /* at step 0 */
    double width;      /* of the isotropic window at step 0 on linear rows, in seconds, or 0 */
    int first, end;    /* cells */
} view;

static double cell_middle(const ph_scales *scales, int cell)
{
    return (scales->edges[cell] + scales->edges[cell + 1]) / 2;
}

static ph_standing standing_in(const view *v, int cell, int step)
{
    const double cycles = cell_middle(v->scales, cell) * v->time_scale;
    const double width =
        v->width ? v->width : v->time_scale * ph_wavelet_width(cycles, PH_NETWORK_ROWS_PER_OCTAVE);
    return ph_scales_at(v->scales, cell, width * exp2(step / 2.0));
}

static ph_standing standing_at(const view *v, int step)
{
    ph_standing sum = {0};
    for (int cell = v->first; cell < v->end; cell++) {
        const ph_standing part = standing_in(v, cell, step);
        sum.energy += part.energy;
        sum.cost += part.cost;
    }
    return sum;
}

static double most_energy(const view *v, int from, int to)
{
    double most = 0;
    for (int step = from; step <= to; step++)
        most = fmax(most, standing_at(v, step).energy);
    return most;
}

/* What sinks into the noise, of the energy `most`, costs as the faintest pixels do. A smaller loss
 * may only be the error of joining cells that have different windows. */
static double cost_at(const view *v, int step, double most)
{
    const ph_standing standing = standing_at(v, step);
    return standing.cost + fmax(0, SEEN_SHARE * most - standing.energy) / v->scales->unit;
}

/* Of the steps from `from` to `to`. `*gain` is the cost at `present` over its own. */
static int cheapest_step(const view *v, int from, int to, int present, double *gain)
{
    const double most = most_energy(v, from, to), before = cost_at(v, present, most);
    int best = present;
    for (int step = from; step <= to; step++)
        best = cost_at(v, step, most) < cost_at(v, best, most) ? step : best;
    *gain = most > 0 ? before / cost_at(v, best, most) : 1;
    return best;
}

/* One curve wants the scale that shows it most compactly, with no leaning to the usual one. */
static int choose_step(const view *v, int lowest, int highest, const phast_opts *opts)
{
    const int nearest = lowest > 0 ? lowest : highest < 0 ? highest : 0;
    const int shortest = lowest > nearest - MOST_SHORTER ? lowest : nearest - MOST_SHORTER;
    const int more = v->width ? MOST_LONGER_IF_LINEAR : MOST_LONGER;
    const int longest = highest < nearest + more ? highest : nearest + more;
    double gain;
    if (opts->follow == PH_FOLLOW_LINE)
        return cheapest_step(v, shortest, longest, nearest, &gain);
    int step = cheapest_step(v, shortest, nearest, nearest, &gain);
    if (gain >= LEAST_GAIN)
        return step;
    const double most = most_energy(v, nearest, longest);
    step = nearest;
    if (standing_at(v, nearest).energy < HIDDEN_SHARE * most)
        while (standing_at(v, step).energy < SEEN_SHARE * most)
            step++;
    return step;
}

/* What stands in each cell under the longer half of the windows, which place it best, less drift.
 */
static double spectrum_of(const ph_scales *scales, bool drift, double *energies)
{
    const int longest = scales->windows - 1;
    double total = 0;
    for (int cell = 0; cell < PH_SCALE_CELLS; cell++) {
        energies[cell] = 0;
        for (int w = longest; w >= 0 && (drift || scales->edges[cell + 1] > scales->slowest); w--) {
            /* A window must be long enough to tell this cell from its neighbours. */
            const double bandwidth = 1 / (2 * M_PI * ldexp(scales->shortest, w));
            if (w == longest || bandwidth < scales->edges[cell + 1] - scales->edges[cell])
                energies[cell] = fmax(energies[cell], scales->standing[w][cell].energy);
        }
        total += energies[cell];
    }
    return total;
}

/* The cell that `amount` of the energy reaches into, from the lowest or from the highest. */
static int cell_after(const double *energies, double amount, bool from_top)
{
    int passed = 0;
    while (passed < PH_SCALE_CELLS - 1 &&
           (amount -= energies[from_top ? PH_SCALE_CELLS - 1 - passed : passed]) >= 0)
        passed++;
    return from_top ? PH_SCALE_CELLS - 1 - passed : passed;
}

typedef struct {
    double low, high;
} band;

/* Leaves out at most these shares at its ends. */
static band band_holding(const ph_scales *scales, bool linear, double below, double above)
{
    double energies[PH_SCALE_CELLS];
    const double total = spectrum_of(scales, linear, energies);
    if (!(total > 0))
        return (band){NAN, NAN};
    return (band){scales->edges[cell_after(energies, below * total, false)],
                  scales->edges[cell_after(energies, above * total, true) + 1]};
}

/* So that it reads well in a result. */
static double three_digits(double value, double (*rounding)(double))
{
    const int exponent = (int)floor(log10(value)) - 2;
    const double unit = pow(10, abs(exponent));
    return exponent < 0 ? rounding(value * unit) / unit : rounding(value / unit) * unit;
}

static phast_status resolve(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                            phast_opts *resolved)
{
    phast_info info;
    ph_layout layout;
    ph_info_init(&info, opts);
    const phast_status status =
        ph_layout_resolve(ctx, opts->harmonic ? PH_INNER_PARTIALS : PH_INNER_PADDED, signal->rate,
                          signal->length, &info, &layout);
    *resolved = info.opts;
    return status;
}

static double fit_time_scale(const ph_signal *signal, const ph_scales *scales,
                             const phast_opts *opts, double usual)
{
    const band core = band_holding(scales, false, CORE_SHARE, CORE_SHARE);
    /* fmin and fmax pass over NaN, which is what an option that is not given holds. */
    const double low = fmin(opts->fmin, core.low / BAND_MARGIN);
    const double high = fmax(opts->fmax, fmin(core.high * BAND_MARGIN, signal->rate / 2));
    const double duration = (double)signal->length / signal->rate;
    const double median = band_holding(scales, false, 0.5, 0.5).high;
    const double shortest = fmax(fmax(PH_FIT_FEWEST_CYCLES / low, 0.25 / signal->rate),
                                 fmin(SHORTEST_CYCLES / median, usual));
    const double longest = fmin(PH_FIT_MOST_CYCLES / high, fmax(duration / LEAST_FRAMES, usual));
    /* The band's ends are not so sharp that a few percent should move the scale. */
    const int lowest = (int)ceil(log2(shortest / usual) - 0.05),
              highest = (int)floor(log2(longest / usual) + 0.05);
    if (isnan(core.low) || lowest > highest)
        return usual;
    const view whole = {.scales = scales, .time_scale = usual, .end = PH_SCALE_CELLS};
    return ldexp(usual, choose_step(&whole, lowest, highest, opts));
}

/* The band is widened and not narrowed, since what is faint may still be wanted. Only a short
 * scale, which is much work, drops the rows that lie far below everything. */
static phast_status fit_log(phast_ctx *ctx, const ph_signal *signal, const ph_scales *scales,
                            phast_opts *opts, phast_opts *resolved)
{
    phast_status status = PHAST_OK;
    const double usual = resolved->time_scale;
    if (isnan(opts->time_scale)) {
        opts->time_scale = fit_time_scale(signal, scales, opts, resolved->time_scale);
        status = resolve(ctx, signal, opts, resolved);
    }
    const band needed = band_holding(scales, false, SHARE_BELOW, SHARE_ABOVE);
    const band held = band_holding(scales, false, SHARE_LEFT_OUT, SHARE_LEFT_OUT);
    if (isnan(opts->fmin) && needed.low / BAND_MARGIN < resolved->fmin) {
        const double low = fmax(fmax(held.low, needed.low / 2) / BAND_MARGIN,
                                PH_FIT_FEWEST_CYCLES / resolved->time_scale);
        opts->fmin = fmin(resolved->fmin, three_digits(low, ceil));
    }
    const double empty = fmin(held.low, resolved->fmax) / EMPTY_MARGIN;
    if (isnan(opts->fmin) && resolved->time_scale < 0.4 * usual && empty > resolved->fmin)
        opts->fmin = three_digits(empty, floor);
    if (isnan(opts->fmax) && !opts->harmonic && needed.high > resolved->fmax) {
        const double high =
            fmin(held.high * BAND_MARGIN, PH_FIT_MOST_CYCLES / resolved->time_scale);
        opts->fmax = fmax(resolved->fmax, fmin(three_digits(high, floor), signal->rate / 2));
    }
    return status ? status : resolve(ctx, signal, opts, resolved);
}

/* The default band is all that there is, so it is narrowed if most of it is empty. */
static phast_status fit_linear(phast_ctx *ctx, const ph_signal *signal, const ph_scales *scales,
                               phast_opts *opts, phast_opts *resolved)
{
    const band held = band_holding(scales, true, SHARE_LEFT_OUT / 100, SHARE_LEFT_OUT / 100);
    const double width = held.high - held.low;
    phast_status status = PHAST_OK;
    if (4 * width < resolved->fmax - resolved->fmin) {
        opts->fmin = isnan(opts->fmin) ? fmax(resolved->fmin, held.low - width / 2) : opts->fmin;
        opts->fmax = isnan(opts->fmax) ? fmin(resolved->fmax, held.high + width / 2) : opts->fmax;
        status = resolve(ctx, signal, opts, resolved);
    }
    if (status || !isnan(opts->time_scale) || !isnan(opts->row_step))
        return status;
    const double pixels = ph_linear_width(resolved->row_step * resolved->time_scale);
    const view whole = {
        .scales = scales, .width = pixels * resolved->time_scale, .end = PH_SCALE_CELLS};
    const double rows = (resolved->fmax - resolved->fmin) / resolved->row_step;
    const double frames = (double)signal->length / signal->rate / resolved->time_scale;
    const int lowest = (int)fmin(ceil(2 * log2(LEAST_FRAMES / fmax(rows, 1))), 0);
    const int highest = (int)fmax(floor(2 * log2(frames / LEAST_FRAMES)), 0);
    const int step = choose_step(&whole, lowest, highest, opts);
    if (step)
        opts->time_scale = resolved->time_scale * exp2(step / 2.0);
    if (step)
        opts->row_step = resolved->row_step / exp2(step / 2.0);
    return resolve(ctx, signal, opts, resolved);
}

phast_status ph_fit_grid(phast_ctx *ctx, const ph_signal *signal, phast_opts *opts,
                         ph_scales **scales)
{
    phast_opts chosen = *opts, resolved;
    ph_scales *measured = NULL;
    phast_status status = resolve(ctx, signal, opts, &resolved);
    const bool linear = resolved.axis == PH_AXIS_LINEAR;
    const bool open = isnan(opts->fmin) || isnan(opts->fmax) || isnan(opts->time_scale) || scales;
    if (!status && open && resolved.fmax > resolved.fmin)
        status = ph_measure_scales(ctx, signal, opts, linear, &measured);
    if (!status && measured)
        status = (linear ? fit_linear : fit_log)(ctx, signal, measured, &chosen, &resolved);
    opts->fit = true;
    opts->axis = resolved.axis;
    opts->fmin = resolved.fmin;
    opts->fmax = resolved.fmax;
    opts->time_scale = resolved.time_scale;
    opts->row_step = resolved.row_step;
    if (scales)
        *scales = measured;
    else
        ph_free(measured);
    return status;
}

static ph_region describe(view v, const double *energies, double longest)
{
    const double *edges = v.scales->edges;
    double energy = 0;
    for (int cell = v.first; cell < v.end; cell++)
        energy += energies[cell];
    int middle = v.first;
    for (double left = energy / 2; middle < v.end - 1 && (left -= energies[middle]) > 0;)
        middle++;
    ph_region region = {.low = edges[v.first] / BAND_MARGIN,
                        .high = edges[v.end] * BAND_MARGIN,
                        .power = energy * v.scales->power,
                        .median = cell_middle(v.scales, middle)};
    const double shortest = SHORTEST_CYCLES / region.median;
    const int lowest = (int)fmin(fmax(ceil(log2(shortest / v.time_scale)), -MOST_SHORTER), 0);
    longest = fmin(longest, PH_FIT_MOST_CYCLES / region.high);
    const int highest = (int)fmax(fmin(floor(log2(longest / v.time_scale)), MOST_LONGER), 0);
    region.time_scale = ldexp(v.time_scale, cheapest_step(&v, lowest, highest, 0, &region.gain));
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

int ph_find_regions(const ph_scales *scales, double time_scale, double longest,
                    ph_region regions[PH_MAX_REGIONS])
{
    double energies[PH_SCALE_CELLS], strongest = 0;
    spectrum_of(scales, false, energies);
    for (int cell = 0; cell < PH_SCALE_CELLS; cell++)
        strongest = fmax(strongest, energies[cell]);
    int count = 0;
    view v = {.scales = scales, .time_scale = time_scale};
    for (int cell = 0; cell <= PH_SCALE_CELLS; cell++) {
        if (v.end > v.first && (cell == PH_SCALE_CELLS || cell - v.end >= REGION_GAP)) {
            count = keep_strongest(describe(v, energies, longest), regions, count);
            v.first = v.end = 0;
        }
        if (cell < PH_SCALE_CELLS && energies[cell] > REGION_SHARE * strongest) {
            v.first = v.end > v.first ? v.first : cell;
            v.end = cell + 1;
        }
    }
    return count;
}
