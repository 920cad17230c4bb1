#include "tracks/search/encounters.h"

ph_span ph_next_encounter(const ph_component *a, const ph_component *b, int from)
{
    const ph_span none = {0, 0};
    const int end = a->end < b->end ? a->end : b->end;
    int n = a->first > b->first ? a->first : b->first;
    n = n > from ? n : from;
    /* The finer picture resolves less in frequency. */
    const ph_component *finer = a->scale.frame <= b->scale.frame ? a : b;
    const double widest_gap = 2 * PH_ENCOUNTER_REACH / finer->width;
    if (n >= end || a->lowest > b->highest + widest_gap || b->lowest > a->highest + widest_gap)
        return none;
    const int stride = ph_scale_stride(&finer->scale);
    int first = -1;
    for (; n < end; n += stride) {
        const double frequency = a->frequency[n - a->from];
        const double gap = fabs(frequency - b->frequency[n - b->from]);
        const bool close =
            gap < widest_gap && gap * ph_scale_width(&finer->scale, frequency) < PH_ENCOUNTER_REACH;
        if (close && first < 0)
            first = n;
        else if (!close && first >= 0)
            break;
    }
    return first < 0 ? none : (ph_span){first, n < end ? n : end};
}

double ph_level_in(const ph_component *component, ph_span span)
{
    const ph_component *c = component;
    const int least = (int)fmin(2 * c->width, c->end - c->first);
    const int first = (int)fmax(c->first, fmin(span.first, c->end - least));
    const int end = (int)fmin(c->end, fmax(span.end, first + least));
    float sum = 0;
    for (int n = first; n < end; n++)
        sum += c->amplitude[n - c->from] * c->amplitude[n - c->from];
    return sqrt(sum / (double)(end - first));
}
