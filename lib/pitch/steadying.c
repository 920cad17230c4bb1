#include "pitch/steadying.h"

#include <math.h>
#include <string.h>

/* Of a bilateral filter, which leaves steps and quick glides alone. */
static const double FRAMES_SD = 2, ROWS_SD = 2;

double ph_steady_row(ph_steadying *steadying, const ph_crossing *crossings, int count)
{
    /* As far each way, or a glide would flatten at the signal's ends. */
    const int reach = steadying->count < count ? steadying->count : count - 1;
    double sum = 0, moment = 0;
    for (int i = -reach; i <= reach; i++) {
        const ph_crossing *other = i < 0 ? &steadying->past[-i - 1] : &crossings[i];
        const double offset = other->row - crossings->row;
        const double frames = i / FRAMES_SD, rows = offset / ROWS_SD;
        const double weight = pow(other->amplitude, 4) * exp(-(frames * frames + rows * rows) / 2);
        sum += weight;
        moment += weight * offset;
    }
    memmove(steadying->past + 1, steadying->past, sizeof steadying->past - sizeof *crossings);
    steadying->past[0] = *crossings;
    steadying->count += steadying->count < PH_STEADYING_REACH;
    return crossings->row + (crossings->amplitude > 0 ? moment / sum : 0);
}
