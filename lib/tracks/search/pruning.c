/* Cuts away the stretches of parts that the signal does not bear out. */
#include "tracks/search/repairs.h"

#include "base/context.h"
#include "base/memory.h"
#include "tracks/search/hearing.h"

/* The chi-square that a part must earn in each wavelet's width, to be worth going on with. */
static const double cost_of_width = 0.75;
/* Fewer turns than this have no frequency to speak of. */
static const double fewest_turns = 2;
/* In one over the wavelet's width, and as a share of its power: what a part hides beside it. */
static const double masking_reach = 8, masking_share = 0.03;
/* So many widths before and after too, at this share of that: its fades are poorly fitted. */
static const double masking_lag = 2, lagged_share = 0.5;
/* A part gives way only to one within this reach, and in stretches of about so many widths. */
static const double supplanting_reach = 5, shortest_remnant = 1.5;

enum { OFF, ON };

static void charge_knots(const ph_spline *spline, const ph_hearing *h, double *profits)
{
    for (int64_t i = spline->degree + 1; i < spline->count; i++) {
        const double point = (spline->knots[i] - h->first) / h->step + 0.5;
        if (spline->knots[i] > spline->knots[i - 1] && point >= 0 && point < (double)h->count)
            profits[(int64_t)point] -= PH_COST_OF_COEFFICIENT / 2;
    }
}

/* Viterbi's best choice of the points to keep, when each run of them costs `entry`. */
static void choose_points(const double *profits, int64_t count, double entry, double *const came[2],
                          double *kept)
{
    double best[2] = {0, -INFINITY};
    for (int64_t i = 0; i < count; i++) {
        came[OFF][i] = best[ON] > best[OFF];
        came[ON][i] = best[ON] >= best[OFF] - entry;
        const double on = (came[ON][i] != 0 ? best[ON] : best[OFF] - entry) + profits[i];
        best[OFF] = best[came[OFF][i] != 0];
        best[ON] = on;
    }
    int state = best[ON] > best[OFF];
    for (int64_t i = count - 1; i >= 0; i--) {
        kept[i] = state;
        state = came[state][i] != 0;
    }
}

static bool take_run(ph_mixture *mixture, const ph_track *model, const ph_hearing *h, int64_t first,
                     int64_t end)
{
    const double from = first ? floor(ph_hearing_time(h, first) - h->step / 2) + 0.5 : model->start;
    const double to =
        end < h->count ? floor(ph_hearing_time(h, end) - h->step / 2) + 0.5 : model->end;
    if (to - from <= 2 * mixture->stride)
        return true;
    ph_track piece;
    if (!ph_track_cut(model, from, to, &piece) || !ph_mixture_add(mixture, &piece, 0))
        return false;
    ph_mixture_subtract(mixture, &mixture->parts[mixture->count - 1]);
    return true;
}

static int64_t end_of_run(const double *kept, int64_t first, int64_t count)
{
    int64_t end = first;
    while (end < count && kept[end] == kept[first])
        end++;
    return end;
}

/* Splits a part into the runs of points at which `kept` is not 0. */
static bool keep_runs(ph_mixture *mixture, int32_t index, const ph_hearing *h, const double *kept)
{
    if (kept[0] != 0 && end_of_run(kept, 0, h->count) == h->count)
        return true;
    ph_part whole = mixture->parts[index];
    mixture->parts[index] = (ph_part){0};
    bool ok = true;
    for (int64_t first = 0, end = 0; ok && first < h->count; first = end) {
        end = end_of_run(kept, first, h->count);
        ok = kept[first] == 0 || take_run(mixture, &whole.model, h, first, end);
    }
    ph_mixture_drop(mixture, &whole);
    return ok;
}

/* What is much fainter than a part close by is most likely that part's misfit. */
static void add_masking(const ph_mixture *mixture, int32_t index, ph_hearing *h)
{
    double masking = 0;
    for (int64_t i = 0; i < h->count; i++) {
        if (i % 2 == 0) {
            const double width = ph_mixture_width(mixture, h->frequency[i]);
            masking = 0;
            for (int side = -1; side <= 1; side++) {
                const double time = ph_hearing_time(h, i) + side * masking_lag * width;
                const double power =
                    ph_census_power(&mixture->census, time, h->frequency[i], masking_reach / width,
                                    (int32_t[]){index, index});
                masking = fmax(masking, side ? lagged_share * power : power);
            }
        }
        h->noise[i] += masking_share * masking;
    }
}

static void drop_brief_runs(const ph_hearing *h, double *kept)
{
    for (int64_t first = 0, end = 0; first < h->count; first = end) {
        end = end_of_run(kept, first, h->count);
        const double turns = (h->phase[end - 1] - h->phase[first]) / (2 * M_PI);
        for (int64_t i = first; turns < fewest_turns && i < end; i++)
            kept[i] = 0;
    }
}

static bool prune(ph_mixture *mixture, int32_t index)
{
    const ph_track *model = &mixture->parts[index].model;
    ph_hearing h;
    bool ok = ph_hear(mixture, model, 0, &h);
    if (ok) {
        double *profits = h.spares[0];
        add_masking(mixture, index, &h);
        for (int64_t i = 0; i < h.count; i++)
            profits[i] = ph_hearing_gain(&h, i) / mixture->strictness -
                         cost_of_width * h.samples[i] / ph_mixture_width(mixture, h.frequency[i]);
        charge_knots(&model->phase, &h, profits);
        charge_knots(&model->amplitude, &h, profits);
        choose_points(profits, h.count, PH_COST_OF_PART, h.spares + 1, h.spares[3]);
        drop_brief_runs(&h, h.spares[3]);
        ok = keep_runs(mixture, index, &h, h.spares[3]);
    }
    ph_hearing_free(&h);
    return ok;
}

phast_status ph_prune_parts(ph_mixture *mixture)
{
    phast_status status = ph_mixture_take_census(mixture) ? PHAST_OK : PH_NO_MEMORY(mixture->ctx);
    for (int32_t i = 0, count = mixture->count; !status && i < count; i++)
        status = prune(mixture, i) ? ph_progress(mixture->ctx, (double)i / count)
                                   : PH_NO_MEMORY(mixture->ctx);
    return status;
}

/* Subtracts a part, but for the stretches whose sound those in the census have taken. */
static bool give_way(ph_mixture *mixture, int32_t index)
{
    ph_hearing h;
    bool ok = ph_hear(mixture, &mixture->parts[index].model, -1, &h);
    mixture->parts[index].subtracted = ok;
    double *profits = h.spares[0];
    bool loses = false;
    for (int64_t i = 0; ok && i < h.count; i++) {
        const double width = ph_mixture_width(mixture, h.frequency[i]);
        int rivals = 0;
        ph_census_near(&mixture->census, ph_hearing_time(&h, i), h.frequency[i],
                       supplanting_reach / width, &rivals);
        const double share_left = rivals ? h.real[i] / (h.amplitude[i] + 1e-30) : 1;
        profits[i] = fmax(-2, fmin(2, 2 * share_left - 1)) * h.samples[i] / width;
        loses |= profits[i] < 0;
    }
    if (loses) {
        choose_points(profits, h.count, shortest_remnant, h.spares + 1, h.spares[3]);
        ok = keep_runs(mixture, index, &h, h.spares[3]);
    }
    ph_hearing_free(&h);
    return ok;
}

bool ph_supplant_parts(ph_mixture *mixture, ph_track *tracks, int32_t count)
{
    const int32_t old = mixture->count;
    ph_rank *ranks = ph_alloc((size_t)old, sizeof *ranks);
    bool ok = ranks && ph_census_take(&mixture->census, tracks, sizeof *tracks, count,
                                      2 * mixture->stride, mixture->bands.length);
    for (int32_t i = 0; ok && i < count; i++) {
        ok = ph_mixture_add(mixture, &tracks[i], 0);
        if (ok)
            ph_mixture_subtract(mixture, &mixture->parts[mixture->count - 1]);
    }
    for (int32_t i = 0; ok && i < old; i++)
        ranks[i] = (ph_rank){-ph_track_peak(&mixture->parts[i].model), i};
    if (ok)
        ph_sort_ranks(ranks, old);
    for (int32_t i = 0; ok && i < old; i++)
        ok = give_way(mixture, ranks[i].part);
    ph_free(ranks);
    return ok;
}
