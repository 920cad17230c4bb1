#include "signal/energy.h"

#include <math.h>

/* It warns from this share of the energy. Music and speech have 5% or less outside their band. */
#define WARNED_SHARE 0.15
/* The edge that it suggests leaves out at most this share of what is left out now. */
#define STILL_LEFT_OUT 0.05
#define MARGIN_CELLS 2
#define DRIFT_CYCLES 2.0

enum { NOISE_CELLS = 5 * PH_CELLS_PER_OCTAVE, WAYS = 8 };

void ph_energy_reset(ph_energy *energy, double low, double high, int64_t block)
{
    *energy = (ph_energy){.low = low, .high = high, .block = block};
}

/* A cell's upper edge, in cycles a sample. */
static double cell_edge(double cell)
{
    return 0.5 * exp2(-cell / PH_CELLS_PER_OCTAVE);
}

/* The first bin at or above a frequency. Bin 0, the offset, belongs nowhere. */
static int64_t bin_at(const ph_energy *energy, double cycles)
{
    return (int64_t)fmax(1, ceil(fmin(cycles, 0.5) * (double)energy->block));
}

static double power(const float *spectrum, int64_t from, int64_t end)
{
    float sums[WAYS] = {0}; /* independent, so that they vectorise */
    int64_t i = 2 * from;
    for (; i + WAYS <= 2 * end; i += WAYS)
        for (int way = 0; way < WAYS; way++)
            sums[way] += spectrum[i + way] * spectrum[i + way];
    double sum = 0;
    for (; i < 2 * end; i++)
        sum += spectrum[i] * spectrum[i];
    for (int way = 0; way < WAYS; way++)
        sum += sums[way];
    return sum;
}

void ph_energy_add(ph_energy *energy, const float *spectrum, double scale)
{
    const double gain = scale * scale;
    int64_t end = bin_at(energy, 0.5);
    energy->below += gain * power(spectrum, 1, bin_at(energy, energy->low));
    energy->above += gain * power(spectrum, bin_at(energy, energy->high), end);
    for (int cell = 0; cell < PH_ENERGY_CELLS && end > 1; cell++) {
        const int64_t from = bin_at(energy, cell_edge(cell + 1));
        energy->cells[cell] += gain * power(spectrum, from, end);
        end = from;
    }
}

static double bins_between(const ph_energy *energy, double low, double high)
{
    return (double)(bin_at(energy, high) - bin_at(energy, low));
}

static double bins_in(const ph_energy *energy, int cell)
{
    return bins_between(energy, cell_edge(cell + 1), cell_edge(cell));
}

/* Per bin: the median over the highest octaves, which hold nearly all the bins. */
static double noise_level(const ph_energy *energy)
{
    double levels[NOISE_CELLS];
    for (int cell = 0; cell < NOISE_CELLS; cell++) {
        const double level = energy->cells[cell] / fmax(1, bins_in(energy, cell));
        int place = cell; /* sorted in place, since qsort may allocate and a stream must not */
        for (; place > 0 && levels[place - 1] > level; place--)
            levels[place] = levels[place - 1];
        levels[place] = level;
    }
    return levels[NOISE_CELLS / 2];
}

/* The edge beyond which no more than `allowed` stands above the noise. `direction` is 1 for the
 * upper edge, and -1 for the lower. */
static double edge_that_holds(const ph_energy *energy, double noise, double allowed, int direction)
{
    int cell = direction > 0 ? 0 : PH_ENERGY_CELLS - 1;
    for (int left = PH_ENERGY_CELLS - 1; left > 0; left--, cell += direction) {
        allowed -= energy->cells[cell] - noise * bins_in(energy, cell);
        if (allowed < 0)
            break;
    }
    return cell_edge(cell + 0.5 - direction * (MARGIN_CELLS + 0.5));
}

static double two_digits(double value)
{
    const double unit = pow(10, floor(log10(value)) - 1);
    return round(value / unit) * unit;
}

/* Drops the slowest bins, which hold drift and the steps where blocks pass the signal's ends. */
static ph_energy without_drift(const ph_energy *energy, int64_t length)
{
    ph_energy kept = *energy;
    const double slowest = fmin(DRIFT_CYCLES / (double)length, energy->low);
    const int first = (int)fmin(ceil(PH_CELLS_PER_OCTAVE * log2(0.5 / slowest)), PH_ENERGY_CELLS);
    for (int cell = first > 0 ? first : 0; cell < PH_ENERGY_CELLS; cell++) {
        kept.below -= kept.cells[cell];
        kept.cells[cell] = 0;
    }
    return kept;
}

void ph_energy_warn(const ph_energy *measured, double rate, int64_t length, const phast_opts *given,
                    phast_info *info)
{
    const ph_energy kept = without_drift(measured, length > 0 ? length : 1), *energy = &kept;
    double total = 0;
    for (int cell = 0; cell < PH_ENERGY_CELLS; cell++)
        total += energy->cells[cell];
    const double least = WARNED_SHARE * total;
    if (fmax(energy->below, energy->above) <= least)
        return;
    const double noise = noise_level(energy);
    const double below = energy->below - noise * bins_between(energy, 0, energy->low);
    const double above = energy->above - noise * bins_between(energy, energy->high, 0.5);
    if (isnan(given->fmin) && below > least)
        ph_warn(info, "%.0f%% of the energy lies below %.4g Hz, and is left out: give fmin %.12g",
                100 * energy->below / total, energy->low * rate,
                two_digits(rate * edge_that_holds(energy, noise, STILL_LEFT_OUT * below, -1)));
    if (isnan(given->fmax) && above > least)
        ph_warn(info, "%.0f%% of the energy lies above %.6g Hz, and is left out: give fmax %.12g",
                100 * energy->above / total, energy->high * rate,
                fmin(rate / 2,
                     two_digits(rate * edge_that_holds(energy, noise, STILL_LEFT_OUT * above, 1))));
}
