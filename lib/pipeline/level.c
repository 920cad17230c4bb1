#include "pipeline/level.h"

#include <math.h>
#include <string.h>

#define FADE 0.8F /* 2 dB a run */
#define LEAST_LEVEL 1e-36F

enum { HELD_RUNS = 4 }; /* before a peak starts to fade */

static size_t place_of(int64_t frame)
{
    return (size_t)((frame - PH_FIRST_FRAME) / PH_RUN % PH_LEVEL_RUNS);
}

void ph_level_reset(ph_level *level, int64_t frame)
{
    const int64_t from = frame - (PH_LEVEL_MEMORY + 3) * PH_RUN;
    level->end = from > PH_FIRST_FRAME ? from : PH_FIRST_FRAME;
    memset(level->peaks, 0, sizeof level->peaks);
}

void ph_level_add(ph_level *level, float peak)
{
    level->peaks[place_of(level->end)] = peak;
    level->end += PH_RUN;
}

/* At the start of a run. */
static float level_at(const ph_level *level, int64_t frame)
{
    const int64_t newest = level->ahead / PH_RUN - 1;
    float found = LEAST_LEVEL, weight = 1;
    for (int64_t run = newest; run >= -PH_LEVEL_MEMORY && frame + run * PH_RUN >= PH_FIRST_FRAME;
         run--) {
        weight *= newest - run < HELD_RUNS ? 1 : FADE;
        found = fmaxf(found, weight * level->peaks[place_of(frame + run * PH_RUN)]);
    }
    return found;
}

void ph_level_read(const ph_level *level, int64_t frame, float levels[PH_RUN])
{
    double value = 0, growth = 1;
    for (int i = 0; i < PH_RUN; i++) {
        const int64_t within = (frame + i) & (PH_RUN - 1), start = frame + i - within;
        if (!i || !within) {
            const double last = level_at(level, start + PH_RUN);
            /* With no sight ahead, the run's own peak may come at its start. */
            value = fmax(level_at(level, start), level->ahead ? 0 : last);
            growth = pow(last / value, 1.0 / PH_RUN);
            value *= pow(growth, (double)within);
        }
        levels[i] = (float)value;
        value *= growth;
    }
}
