#include "tracks/search/peaks.h"

#include "base/memory.h"
#include "tracks/fit/cost.h"
#include "tracks/fit/tuning.h"
#include "tracks/ridges/extraction.h"

/* Spectra overlap so many times, and a line runs through at least as many, as a click does not. */
enum { OVERLAP = 4, SHORTEST_LINE = 4 };

static ph_ridge_point peak_at(const ph_spectra *spectra, int bin)
{
    const float *power = spectra->powers + bin;
    const float below = logf(power[-1] / power[0] + 1e-3F);
    const float above = logf(power[1] / power[0] + 1e-3F);
    const float offset = (below - above) / (2 * fminf(below + above, -0.01F));
    return (ph_ridge_point){.row = (float)bin + offset,
                            .amplitude =
                                sqrtf(PH_SPECTRUM_BANDWIDTH * power[0] / (float)spectra->size),
                            .strength = 1,
                            .spread = ph_peak_spread};
}

static bool stands_out(const ph_mixture *m, int sample, int bin)
{
    const ph_spectra *spectra = &m->noise.spectra;
    const float frequency =
        2 * (float)M_PI * (float)(spectra->first_bin + bin) / (float)spectra->size;
    const ph_noise_level level = ph_noise_at(&m->noise, sample, frequency);
    if (spectra->powers[bin] * level.weight < 2 * ph_least_peak * m->strictness)
        return false;
    const double power = PH_SPECTRUM_BANDWIDTH * spectra->powers[bin] / spectra->size;
    /* Until the last stage, what is faint may be what a stiff neighbour has yet to follow. */
    if (m->stage + 1 < PH_STAGES && power < ph_masking * level.nearby)
        return false;
    return power * level.weight >
           ph_least_return * ph_length_price(m, &m->scale, level, frequency, 0);
}

static bool find_peaks(const ph_mixture *m, const phast_grid *grid, ph_skeleton *skeleton)
{
    const ph_spectra *spectra = &m->noise.spectra;
    const float *powers = spectra->powers;
    ph_ridge_point *points = ph_alloc((size_t)spectra->bins, sizeof *points);
    bool ok = points != NULL;
    for (int frame = 0; ok && frame < grid->frames; frame++) {
        const int sample = frame * (int)grid->hop;
        int count = 0;
        ph_take_spectrum(spectra, &m->residual, sample - spectra->size / 2);
        for (int bin = 1; bin + 1 < spectra->bins; bin++)
            if (powers[bin] > powers[bin - 1] && powers[bin] >= powers[bin + 1] &&
                stands_out(m, sample, bin))
                points[count++] = peak_at(spectra, bin);
        ok = ph_skeleton_add_frame(skeleton, points, count, ph_peak_reach);
    }
    ph_free(points);
    return ok;
}

void ph_propose_peaks(ph_mixture *mixture, ph_proposals *proposals)
{
    const ph_spectra *spectra = &mixture->noise.spectra;
    const int hop = spectra->size / OVERLAP;
    /* In turns a sample, and samples. */
    const phast_grid grid = {.unit = PHAST_UNIT_HERTZ,
                             .scale = PHAST_SCALE_LINEAR,
                             .rows = spectra->bins,
                             .first_row = (double)spectra->first_bin / spectra->size,
                             .row_step = 1.0 / spectra->size,
                             .frames = 1 + (mixture->residual.length - 1) / hop,
                             .hop = hop};
    ph_skeleton skeleton = {0};
    ph_lines lines = {0};
    bool ok = find_peaks(mixture, &grid, &skeleton) &&
              ph_skeleton_lines(&skeleton, SHORTEST_LINE, &lines);
    for (size_t i = 0; ok && i < lines.count; i++) {
        ph_track track;
        ok = ph_track_along_line(&lines.items[i], &grid, &track);
        track.start -= 0.5;
        track.end += 0.5;
        ph_propose(mixture, &track, &mixture->scale, proposals);
    }
    ph_allocated(mixture, ok);
    ph_lines_free(&lines);
    ph_skeleton_free(&skeleton);
}
