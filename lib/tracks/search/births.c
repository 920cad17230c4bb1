#include "tracks/search/births.h"

#include <stdlib.h>

#include "base/memory.h"
#include "spline/splice.h"
#include "tracks/fit/cost.h"
#include "tracks/fit/spans.h"
#include "tracks/fit/splines.h"
#include "tracks/fit/tuning.h"
#include "tracks/search/encounters.h"

enum { MOST_SPANS = 16 };

void ph_propose(ph_mixture *mixture, ph_track *track, const ph_scale *scale,
                ph_proposals *proposals)
{
    if (!track->phase.knots ||
        !ph_allocated(mixture, ph_reserve(&proposals->items, &proposals->capacity,
                                          proposals->count + 1, sizeof *proposals->items))) {
        ph_track_free(track);
        return;
    }
    ph_proposal *p = &proposals->items[proposals->count++];
    *p = (ph_proposal){*track, *scale, 0, INFINITY, -INFINITY};
    *track = (ph_track){0};
    ph_spline_widen_slopes(&p->track.phase, &p->lowest, &p->highest);
    p->energy = ph_spline_energy(&p->track.amplitude);
}

void ph_proposals_free(ph_proposals *proposals)
{
    for (size_t i = 0; i < proposals->count; i++)
        ph_track_free(&proposals->items[i].track);
    ph_free(proposals->items);
    *proposals = (ph_proposals){0};
}

static int by_falling_energy(const void *left, const void *right)
{
    const ph_proposal *a = left;
    const ph_proposal *b = right;
    const double keys[][2] = {{b->energy, a->energy},
                              {a->track.start, b->track.start},
                              {a->lowest, b->lowest},
                              {a->track.parent, b->track.parent}};
    for (size_t i = 0; i < sizeof keys / sizeof *keys; i++)
        if (keys[i][0] != keys[i][1])
            return keys[i][0] < keys[i][1] ? -1 : 1;
    return 0;
}

void ph_sort_proposals(ph_proposals *proposals)
{
    if (proposals->count)
        qsort(proposals->items, proposals->count, sizeof *proposals->items, by_falling_energy);
}

void ph_discount_later_proposals(ph_mixture *mixture, const ph_proposals *proposals, size_t index)
{
    const ph_proposal *own = &proposals->items[index];
    const double reach = 2 * PH_ENCOUNTER_REACH / mixture->envelope.width;
    for (const ph_proposal *p = own + 1; p < proposals->items + proposals->count; p++)
        if (p->track.start < own->track.end && p->track.end > own->track.start &&
            p->lowest < own->highest + reach && p->highest > own->lowest - reach)
            ph_envelope_discount_near(mixture, &p->track);
}

static bool try_birth(ph_mixture *mixture, const ph_proposals *proposals, size_t index)
{
    const ph_proposal *p = &proposals->items[index];
    ph_component *probe = ph_mixture_probe(mixture, &p->track, &p->scale);
    if (!probe)
        return false;
    ph_fit fit = ph_fit_anew(mixture, probe);
    /* A wide sweep may bend as quickly as its highest cycles pass. */
    const double widths =
        ph_scale_width(&p->scale, p->highest) / ph_scale_width(&p->scale, p->lowest);
    fit.shortest *= fmin(widths * widths, 1);
    ph_envelope_load(mixture, probe);
    ph_discount_later_proposals(mixture, proposals, index);
    /* Smoothing over a width keeps out any neighbour that the picture resolved. */
    ph_envelope_capture(mixture, fit.span, probe->width);
    ph_span spans[MOST_SPANS];
    const int count =
        ph_paying_spans(mixture, fit.span, (ph_span){probe->from, probe->to}, spans, MOST_SPANS);
    ph_component_free(probe);
    bool born = false;
    for (int i = 0; i < count; i++) {
        ph_edit edit = {.mixture = mixture};
        fit.span = spans[i];
        ph_edit_add(&edit, ph_fit_component(mixture, &fit));
        if (ph_edit_decide(&edit) > 0) {
            edit.added[0]->refits = PH_REFITS;
            edit.added[0]->unsettled = spans[i];
            born = true;
        }
    }
    return born;
}

void ph_try_births(ph_mixture *mixture, ph_proposals *proposals)
{
    size_t left = 0;
    ph_sort_proposals(proposals);
    for (size_t i = 0; i < proposals->count; i++)
        if (!mixture->out_of_memory && try_birth(mixture, proposals, i))
            ph_track_free(&proposals->items[i].track);
        else
            proposals->items[left++] = proposals->items[i];
    proposals->count = left;
}
