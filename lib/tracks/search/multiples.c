#include "tracks/search/multiples.h"

#include "spline/splice.h"
#include "tracks/search/inharmonicity.h"

enum { MOST_PARTIALS = 100, LOW_PARTIALS = 12 };

/* The share of its frequency by which an order may stray, over so many cycles. */
static const double furthest_stray = 0.05, straying_cycles = 4;

void ph_range_of_multiples(ph_given_kind kind, const phast_opts *opts, double *least, double *most)
{
    *least = kind == PH_FIT_ORDERS ? INFINITY : 1;
    *most = kind == PH_FIT_PARTIALS       ? MOST_PARTIALS
            : kind == PH_FIT_LOW_PARTIALS ? LOW_PARTIALS
                                          : 1;
    for (int i = 0; kind == PH_FIT_ORDERS && i < opts->orders.count; i++) {
        *least = fmin(*least, opts->orders.values[i]);
        *most = fmax(*most, opts->orders.values[i]);
    }
}

/* The least difference between two orders, or 1. */
static double closest_orders(const ph_list *orders)
{
    double gap = 1;
    for (int i = 0; i < orders->count; i++)
        for (int k = 0; k < orders->count; k++)
            if (orders->values[i] > orders->values[k])
                gap = fmin(gap, orders->values[i] - orders->values[k]);
    return gap;
}

void ph_propose_multiples(phast_ctx *ctx, ph_mixture *mixture, const ph_track *guide,
                          ph_given_kind kind, const phast_opts *opts, ph_proposals *courses)
{
    const bool listed = kind == PH_FIT_ORDERS;
    const double shift = mixture->scale.shift;
    const double length = guide->end - guide->start;
    const double frequency = shift + (ph_spline_value(&guide->phase, 0, guide->end) -
                                      ph_spline_value(&guide->phase, 0, guide->start)) /
                                         length;
    ph_scale scale = mixture->scale;
    scale.beat =
        fmin(length, 2 * M_PI / fabs(frequency * (listed ? closest_orders(&opts->orders) : 1)));
    const ph_string string = kind == PH_FIT_PARTIALS && !mixture->residual.is_complex
                                 ? ph_measure_string(ctx, mixture, guide)
                                 : (ph_string){1, 0};
    const int count = listed                    ? opts->orders.count
                      : kind == PH_FIT_PARTIALS ? MOST_PARTIALS
                                                : LOW_PARTIALS;
    for (int i = 0; i < count; i++) {
        const double order = listed ? opts->orders.values[i] : i + 1;
        const double ratio = ph_partial_ratio(string, order);
        const double place = ratio * frequency - shift;
        if (!listed && (place < mixture->residual.low || place > mixture->residual.high))
            continue;
        ph_track track;
        if (!ph_allocated(mixture, ph_track_copy(guide, &track)))
            return;
        track.order = order;
        ph_spline_rescale(&track.phase, 1, 0, ratio);
        ph_spline_add_line(&track.phase, 0, (ratio - 1) * shift, 0);
        /* Only so that the lower orders are fitted first. */
        ph_spline_rescale(&track.amplitude, 1, 0, 1 / (1 + order));
        ph_propose(mixture, &track, &scale, courses);
    }
}

void ph_keep_to_order(ph_mixture *mixture, const ph_component *order)
{
    const ph_envelope *e = &mixture->envelope;
    const ph_component *c = order;
    double *departures = ph_scratch(mixture, 0);
    for (int n = c->first; n < c->end; n++)
        departures[n] = e->phase[n] - c->phase[n - c->from];
    double kept = departures[c->first];
    for (int n = c->first; n < c->end; n++) {
        const double frequency = fabs(c->frequency[n - c->from] + c->scale.shift);
        const int reach = (int)fmax(1, fmin(M_PI * straying_cycles / frequency, c->end - c->first));
        const int from = n - reach > c->first ? n - reach : c->first;
        const int to = n + reach < c->end ? n + reach : c->end - 1;
        if (fabs(departures[to] - departures[from]) > furthest_stray * frequency * (to - from))
            e->real[n] = e->imaginary[n] = e->amplitude[n] = 0;
        /* Whole turns change nothing, and the rest is made up where nothing sounds. */
        if (e->amplitude[n] > 0)
            kept += remainder(departures[n] - kept, 2 * M_PI);
        e->phase[n] = c->phase[n - c->from] + kept;
    }
}
