#include "pitch/steadying.h"

#include <math.h>
#include <string.h>

/* Of a bilateral filter, which leaves steps and quick glides alone. */
static const double FRAMES_SD = 1.75;
static const double ROWS_SD = 2;
/* A frame counts less only below this share of the loudest. Ripple would else tilt the mean. */
static const double FADING = 0.6;

static const ph_crossing *nearby(const ph_steadying *steadying, const ph_crossing *crossings, int i)
{
    return i < 0 ? &steadying->past[-i - 1] : &crossings[i];
}

double ph_steady_row(ph_steadying *steadying, const ph_crossing *crossings, int count)
{
    /* As far each way, or a glide would flatten at the signal's ends. */
    const int reach = steadying->count < count ? steadying->count : count - 1;
    double loudest = 0, sum = 0, moment = 0;
    for (int i = -reach; i <= reach; i++) {
        const double amplitude = nearby(steadying, crossings, i)->amplitude;
        loudest = amplitude > loudest ? amplitude : loudest;
    }
    for (int i = -reach; i <= reach; i++) {
        const ph_crossing *other = nearby(steadying, crossings, i);
        const double offset = other->row - crossings->row;
        const double frames = i / FRAMES_SD, rows = offset / ROWS_SD;
        const double weight = pow(fmin(other->amplitude, FADING * loudest), 4) *
                              exp(-(frames * frames + rows * rows) / 2);
        sum += weight;
        moment += weight * offset;
    }
    memmove(steadying->past + 1, steadying->past, sizeof steadying->past - sizeof *crossings);
    steadying->past[0] = *crossings;
    steadying->count += steadying->count < PH_STEADYING_REACH;
    return crossings->row + (crossings->amplitude > 0 ? moment / sum : 0);
}
