#include "tracks/search/comparison.h"

#include "base/context.h"
#include "base/memory.h"
#include "tracks/fit/cost.h"
#include "tracks/fit/tuning.h"
#include "tracks/search/source.h"

/* Takes a set from some bands, and adds its components to the mixture's. */
static void subtract(ph_mixture *m, const phast_tracks *set, const ph_subbands *bands)
{
    const ph_scale scale = ph_mixture_scale(m, set->info.opts.time_scale, &set->grid);
    for (int32_t i = 0; i < set->count; i++) {
        ph_track track;
        ph_mixture_import(m, &set->items[i], &track);
        if (!track.phase.count)
            continue;
        ph_component *c = ph_component_create(bands, &track, &scale, 0);
        if (ph_allocated(m, c))
            ph_component_add(m->components[m->count++] = c, bands, -1);
    }
}

/* As ph_edit_change. The noise is the geometric mean of what the two sets leave, so that neither
 * is favoured. */
static double change_in(ph_mixture *m, const phast_tracks *present, const phast_tracks *next)
{
    const size_t pixels = (size_t)m->noise.columns * (size_t)m->noise.spectra.bins;
    float *weights = ph_alloc(pixels, sizeof *weights);
    m->components = ph_alloc((size_t)present->count + (size_t)next->count, sizeof(ph_component *));
    double change = 0, prices = 0;
    if (ph_allocated(m, weights && m->components)) {
        subtract(m, present, &m->accepted);
        const size_t removed = m->count;
        subtract(m, next, &m->residual);
        ph_noise_measure(&m->noise, &m->residual, ph_tolerances[PH_STAGES - 1], m->faintest);
        for (size_t i = 0; i < pixels; i++)
            weights[i] = sqrtf(m->noise.weights[i]);
        ph_noise_measure(&m->noise, &m->accepted, ph_tolerances[PH_STAGES - 1], m->faintest);
        for (size_t i = 0; i < pixels; i++) {
            m->noise.weights[i] = weights[i] * sqrtf(m->noise.weights[i]);
            m->noise.nearby[i] = 0; /* what masks a track depends on the scale */
        }
        for (size_t i = 0; i < m->count; i++) {
            ph_component *c = m->components[i];
            ph_set_price(m, c);
            prices += i < removed ? -c->price : c->price;
            change +=
                (i < removed ? 1 : -1) * ph_component_correlate(c, &m->residual, &m->accepted);
        }
    }
    ph_free(weights);
    if (next->info.opts.time_scale >= present->info.opts.time_scale)
        return change + prices;
    /* A shorter scale blurs the noise's spectrum, so it may not win by explaining less. */
    double more_left = 0;
    for (ptrdiff_t i = 0; i < (ptrdiff_t)2 * m->residual.count * m->residual.length; i++)
        more_left += m->residual.values[i] * m->residual.values[i] -
                     m->accepted.values[i] * m->accepted.values[i];
    return more_left > 0 ? fabs(change) : change + fmax(prices, 0);
}

phast_status ph_cost_change(phast_ctx *ctx, const ph_plan *plan, const phast_tracks *present,
                            const phast_tracks *next, double *change)
{
    phast_opts finer = plan->opts;
    finer.time_scale = fmin(present->info.opts.time_scale, next->info.opts.time_scale);
    ph_source source;
    phast_status status =
        ph_source_open(ctx, &plan->signal, &finer, finer.fmin, finer.fmax, &source);
    source.whole.noise = plan->noise;
    *change = 0;
    ph_window window = {0};
    for (int64_t index = 0; !status && isfinite(window.own_end); index++) {
        window = ph_nth_window(&source.whole, index);
        ph_mixture mixture;
        status = ph_window_mixture(ctx, &window, &next->grid, &mixture);
        if (!status && mixture.numbers)
            *change += change_in(&mixture, present, next);
        if (!status)
            status = mixture.out_of_memory ? PH_NO_MEMORY(ctx) : ph_progress(ctx, 0);
        ph_mixture_close(&mixture);
    }
    ph_source_close(&source);
    return status;
}
