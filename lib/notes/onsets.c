#include "notes/onsets.h"

#include <string.h>

#include "base/memory.h"

enum { HALF_THICKNESS = 3 }; /* rows: less than half a semitone */
enum { APART = 5 };          /* rows within which two onsets are one */
/* The trainer draws an onset this long, so that is what a certain one sums to. */
static const float ONSET_FRAMES = 3;

static int kept_frames(const ph_onset_window *window)
{
    return 2 * ph_onset_window_delay(window) + 1;
}

bool ph_onset_window_init(ph_onset_window *window, int32_t rows, int spread)
{
    *window = (ph_onset_window){.rows = rows, .spread = spread};
    const size_t pixels = (size_t)rows * (size_t)kept_frames(window);
    window->evidence = ph_alloc(pixels, PH_EVIDENCE_PLANES * sizeof(float));
    window->masses = ph_alloc(pixels, sizeof(float));
    window->scratch = ph_alloc((size_t)rows, sizeof(float));
    return window->evidence && window->masses && window->scratch;
}

void ph_onset_window_clear(ph_onset_window *window)
{
    ph_free(window->evidence);
    ph_free(window->masses);
    ph_free(window->scratch);
}

/* A mass needs `spread` frames after it, and a peak masses twice as far. */
int ph_onset_window_delay(const ph_onset_window *window)
{
    return 3 * window->spread;
}

static size_t offset_of(const ph_onset_window *window, int ahead)
{
    const int64_t frame = window->frames - 1 - ph_onset_window_delay(window) + ahead;
    return (size_t)((frame + kept_frames(window)) % kept_frames(window)) * (size_t)window->rows;
}

ph_column ph_onset_window_column(const ph_onset_window *window, int ahead)
{
    return (ph_column){window->evidence + offset_of(window, ahead) * PH_EVIDENCE_PLANES,
                       window->rows, PH_EVIDENCE_PLANES};
}

/* The plane holds each pixel's chance, so its sum round a pixel is the chance of an onset nearby.
 */
static void sum_masses(ph_onset_window *window, int ahead)
{
    float *sums = window->scratch, *masses = window->masses + offset_of(window, ahead);
    memset(sums, 0, (size_t)window->rows * sizeof *sums);
    for (int i = -window->spread; i <= window->spread; i++) {
        const ph_column column = ph_onset_window_column(window, ahead + i);
        for (int32_t row = 0; row < window->rows; row++)
            sums[row] += ph_column_at(&column, row, PH_ONSET) / ONSET_FRAMES;
    }
    for (int32_t row = 0; row < window->rows; row++) {
        masses[row] = 0;
        for (int32_t near = row - HALF_THICKNESS; near <= row + HALF_THICKNESS; near++)
            masses[row] += near >= 0 && near < window->rows ? sums[near] : 0;
    }
}

void ph_onset_window_push(ph_onset_window *window, const float *frame)
{
    window->frames++;
    const int delay = ph_onset_window_delay(window);
    float *kept = window->evidence + offset_of(window, delay) * PH_EVIDENCE_PLANES;
    for (size_t i = 0; i < (size_t)window->rows * PH_EVIDENCE_PLANES; i++)
        kept[i] = frame ? frame[i] : 0;
    sum_masses(window, delay - window->spread);
}

/* Of equal masses, the earliest and lowest is the peak. */
static bool is_peak(const ph_onset_window *window, int32_t row, float mass)
{
    for (int ahead = -2 * window->spread; ahead <= 2 * window->spread; ahead++) {
        const float *masses = window->masses + offset_of(window, ahead);
        for (int32_t near = row > APART ? row - APART : 0;
             near <= row + APART && near < window->rows; near++) {
            const bool earlier = ahead < 0 || (ahead == 0 && near < row);
            if (earlier ? masses[near] >= mass : masses[near] > mass)
                return false;
        }
    }
    return true;
}

bool ph_onset_at(const ph_onset_window *window, int32_t row, float least, ph_onset *onset)
{
    const float mass = window->masses[offset_of(window, 0) + (size_t)row];
    if (!(mass >= least) || !is_peak(window, row, mass))
        return false;
    *onset = (ph_onset){.chance = mass};
    for (int ahead = -window->spread; ahead <= window->spread; ahead++) {
        const ph_column column = ph_onset_window_column(window, ahead);
        const ph_crossing crossing = ph_column_cross(&column, PH_ONSET, row, HALF_THICKNESS);
        const double share = crossing.strength / ONSET_FRAMES / mass;
        onset->frame += share * ahead;
        onset->row += share * crossing.row;
    }
    return true;
}
