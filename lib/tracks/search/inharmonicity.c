#include "tracks/search/inharmonicity.h"

/* The spectrum holds at least and at most so many cycles, and so many partials are matched. */
enum { FEWEST_CYCLES = 12, MOST_CYCLES = 64, PARTIALS = 30, TUNINGS = 40, STIFFNESSES = 100 };

/* The guide may be off by this share. */
static const double widest_tuning = 0.012;
/* From a guitar's lowest string to a piano's highest. */
static const double least_inharmonicity = 1e-5, most_inharmonicity = 1e-2;
/* A stiff string must match so many times better than a harmonic series. */
static const double least_advantage = 1.1;

/* `fundamental` is in bins. */
static double match(const ph_spectra *spectra, double fundamental, const double *ratios)
{
    double sum = 0;
    for (int n = 0; n < PARTIALS; n++) {
        const double place = fundamental * ratios[n] - spectra->first_bin;
        if (!(place >= 0 && place < spectra->bins - 1))
            continue;
        const float *level = spectra->powers + (int)place;
        sum += level[0] + (place - (int)place) * (level[1] - level[0]);
    }
    return sum;
}

static double best_tuning(const ph_spectra *spectra, double fundamental, ph_string *string)
{
    double ratios[PARTIALS];
    for (int n = 0; n < PARTIALS; n++)
        ratios[n] = ph_partial_ratio((ph_string){1, string->inharmonicity}, n + 1);
    double best = 0;
    for (int i = -TUNINGS; i <= TUNINGS; i++) {
        const double tuning = 1 + widest_tuning * i / TUNINGS;
        const double score = match(spectra, fundamental * tuning, ratios);
        if (score > best)
            best = score, string->tuning = tuning;
    }
    return best;
}

static ph_string best_string(const ph_spectra *spectra, double fundamental)
{
    /* Roots of the magnitudes, so that the faint high partials have a say. */
    for (int bin = 0; bin < spectra->bins; bin++)
        spectra->powers[bin] = sqrtf(sqrtf(spectra->powers[bin]));
    ph_string best = {1, 0};
    double most = least_advantage * best_tuning(spectra, fundamental, &(ph_string){1, 0});
    for (int i = 0; i <= STIFFNESSES; i++) {
        ph_string tried = {1, least_inharmonicity * pow(most_inharmonicity / least_inharmonicity,
                                                        (double)i / STIFFNESSES)};
        const double score = best_tuning(spectra, fundamental, &tried);
        if (score > most)
            most = score, best = tried;
    }
    return best;
}

ph_string ph_measure_string(phast_ctx *ctx, ph_mixture *mixture, const ph_track *guide)
{
    const double length = guide->end - guide->start;
    const double first_phase = ph_spline_value(&guide->phase, 0, guide->start);
    const double cycle =
        2 * M_PI * length / (ph_spline_value(&guide->phase, 0, guide->end) - first_phase);
    int size = 16;
    while (2 * size <= length && 2 * size <= MOST_CYCLES * cycle)
        size *= 2;
    ph_string string = {1, 0};
    if (!(cycle > 0) || size < FEWEST_CYCLES * cycle)
        return string;
    ph_spectra spectra;
    if (ph_allocated(mixture, !ph_spectra_open(ctx, &mixture->residual, size, &spectra))) {
        const double advance = ph_spline_value(&guide->phase, 0, guide->start + 0.75 * size) -
                               ph_spline_value(&guide->phase, 0, guide->start + 0.25 * size);
        ph_take_spectrum(&spectra, &mixture->residual, (int)(guide->start + 0.5));
        string = best_string(&spectra, advance / M_PI);
    }
    ph_spectra_close(&spectra);
    return string;
}
