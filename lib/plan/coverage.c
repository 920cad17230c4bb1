#include "plan/coverage.h"

#include "plan/scales.h"

/* Of the signal's power. Less may be the noise's own peaks. */
static const double least_standing = 0.02;
static const double warned_share = 0.5;
/* A narrow hump of steady noise stands too, since it may be a line that wanders, but it is not
 * missed. A cell counts if it has so many times the steady noise's power. */
static const double least_over_steady = 2;

/* Of the signal's power. A steep edge may cross the cell, so it takes its neighbours' noise. */
static double steady_share(const ph_survey *survey, int cell)
{
    const double *noise = survey->noise + cell;
    const double most = fmax(*noise, fmax(noise[-(cell > 0)], noise[cell + 1 < PH_SURVEY_CELLS]));
    return most * (survey->edges[cell + 1] - survey->edges[cell]) / survey->rate *
           (survey->is_complex ? 1 : 2);
}

double ph_standing_power(const ph_survey *survey, const ph_signal *signal, bool linear)
{
    double energies[PH_SURVEY_CELLS], most = 0;
    ph_standing_spectrum(survey, linear && signal->is_complex, energies);
    for (int cell = 0; cell < PH_SURVEY_CELLS; cell++)
        energies[cell] *= energies[cell] > least_over_steady * steady_share(survey, cell);
    for (int w = 0; w < survey->windows; w++) {
        double sum = 0;
        for (int cell = 0; cell < PH_SURVEY_CELLS; cell++)
            sum += fmin(survey->standing[w][cell].energy, energies[cell]);
        most = fmax(most, sum);
    }
    return most > least_standing ? most * survey->power * (survey->is_complex ? 1 : 2) : NAN;
}

double ph_frame_power(const float *frame, int rows, int reach)
{
    enum { WAYS = 8 }; /* independent sums, which vectorise */
    double sum = 0;
    for (int apart = 0; apart <= reach; apart++) {
        double sums[WAYS] = {0};
        int row = apart;
        for (; row + WAYS <= rows; row += WAYS)
            for (int way = 0; way < WAYS; way++)
                sums[way] += (double)frame[row + way] * frame[row + way - apart];
        for (; row < rows; row++)
            sums[0] += (double)frame[row] * frame[row - apart];
        for (int way = 0; way < WAYS; way++)
            sum += (apart ? 2 : 1) * sums[way];
    }
    return sum;
}

void ph_record_share(phast_info *info, double held, double standing)
{
    info->share = isnan(held / standing) ? NAN : round(100 * fmin(held / standing, 1)) / 100;
    if (info->share < warned_share)
        ph_warn(
            info,
            "the lines hold only %.0f%% of the energy above the noise: the rest is too broad to "
            "be a line at this time scale, and a spectrogram (--underlay) shows it",
            100 * info->share);
}
