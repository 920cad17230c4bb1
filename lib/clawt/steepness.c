#include "clawt/steepness.h"

enum { FRAME_STEP = 4 }; /* a sample of the frames tells as much */

static double squared_power(const ph_row_run *run, const ph_point *point, int lane)
{
    const double real = (double)point->real[lane] * run->scale;
    const double imaginary = (double)point->imaginary[lane] * run->scale;
    const double power = real * real + imaginary * imaginary;
    return power * power;
}

void ph_steepness_add(ph_steepness *sums, const ph_row_run *run)
{
    for (int frame = 0; frame < run->count; frame += FRAME_STEP) {
        const ph_point *point = run->points + run->places[frame];
        sums->shortest += squared_power(run, point, PH_SHORT_LANE);
        sums->longest += squared_power(run, point, PH_LONG_LANE);
    }
}

double ph_steepness_ratio(const ph_steepness *sums, int count)
{
    ph_steepness all = {0};
    for (int i = 0; i < count; i++) {
        all.shortest += sums[i].shortest;
        all.longest += sums[i].longest;
    }
    /* The windows have equal sums, and this gives them equal energies. */
    const double lengths = PH_ELONGATION * PH_ELONGATION;
    return all.longest > 0 ? all.shortest / (all.longest * lengths * lengths) : 0;
}
