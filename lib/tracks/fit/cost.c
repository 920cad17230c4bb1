#include "tracks/fit/cost.h"

#include "base/memory.h"
#include "tracks/fit/tuning.h"

/* The noise is looked up once for so many samples. */
enum { BLOCK = 8 };
/* A fall smaller than this is rounding. */
static const double least_fall = 0.01;

static ph_stiffness in_samples(double chirp_price, double bend_price, double width)
{
    const double cube = width * width * width;
    return (ph_stiffness){chirp_price * cube, bend_price * cube * width * width};
}

ph_stiffness ph_phase_stiffness(double width, double bend_discount)
{
    return in_samples(ph_chirp_price, ph_bend_price + ph_first_bend_price / bend_discount, width);
}

/* How much a track bends is not known beforehand, so most of the price grows only as a logarithm:
 * a kink costs much in a smooth track, and little in one with vibrato. Sets the bend discount. */
static double price_of_bending(ph_component *c)
{
    const ph_stiffness roughness = ph_spline_roughness(&c->track.phase);
    const ph_stiffness units = in_samples(1, 1, c->width);
    const double bending = units.third * roughness.third;
    const double freedom = 1 + (c->end - c->first) / (ph_bend_length * c->width);
    c->bend_discount = 1 + ph_first_bend_price * bending / freedom;
    return freedom * log(c->bend_discount) + ph_bend_price * bending +
           ph_chirp_price * units.second * roughness.second;
}

double ph_length_price(const ph_mixture *mixture, const ph_scale *scale, ph_noise_level level,
                       double frequency, double amplitude)
{
    const double loudness = level.nearby * level.weight;
    if (!(frequency >= mixture->residual.low && frequency <= mixture->residual.high))
        return ph_outside_price + ph_outside_share * loudness;
    const double mask = ph_masking * level.nearby;
    const double masked = mask > 0 ? mask / (mask + amplitude * amplitude) : 0;
    return mixture->strictness * ph_width_price *
           (1 + masked * masked * masked * mask * level.weight / 2) /
           ph_scale_width(scale, frequency);
}

/* A rest, or a tail, is far under the track's peak and lost in the noise. Returns the price of all.
 */
static double price_rests(const ph_mixture *mixture, const ph_component *c)
{
    const int first = c->first - c->from, last = c->end - c->from - BLOCK;
    const float *amplitude = c->amplitude + BLOCK / 2;
    const float price = (float)(mixture->strictness * ph_rest_price / c->width);
    float peak = 0;
    for (int n = first; n <= last; n += BLOCK)
        peak = amplitude[n] > peak ? amplitude[n] : peak;
    double sum = 0;
    for (int n = first; n <= last; n += BLOCK) {
        if (amplitude[n] >= ph_rest_level * peak ||
            amplitude[n] * amplitude[n] * c->weight[n] * c->width > ph_rest_noise)
            continue;
        for (int i = n; i < n + BLOCK; i++)
            c->length_price[i] += price;
        sum += BLOCK * price;
    }
    return sum;
}

void ph_set_price(const ph_mixture *mixture, ph_component *component)
{
    ph_component *c = component;
    double length_price = 0;
    double weight = 0;
    /* A fade is not masked, so near an end and past it the amplitude is read further in. */
    const int inset = (int)fmin(c->width / 2, (c->end - 1 - c->first) / 2.0);
    const int earliest = c->first + inset, latest = c->end - 1 - inset;
    for (int first = c->from, end = 0; first < c->to; first = end) {
        end = first - first % BLOCK + BLOCK < c->to ? first - first % BLOCK + BLOCK : c->to;
        const int middle = (first + end) / 2;
        const float frequency = c->frequency[middle - c->from];
        const ph_noise_level level = ph_noise_at(&mixture->noise, middle, frequency);
        const int heard = middle < earliest ? earliest : middle > latest ? latest : middle;
        const float price = (float)ph_length_price(mixture, &c->scale, level, frequency,
                                                   c->amplitude[heard - c->from]);
        for (int i = first - c->from; i < end - c->from; i++) {
            c->weight[i] = level.weight;
            c->length_price[i] = price;
        }
        const int inside = (end < c->end ? end : c->end) - (first > c->first ? first : c->first);
        length_price += inside > 0 ? (double)inside * price : 0;
        weight += inside > 0 ? (double)inside * level.weight : 0;
    }
    c->mean_weight = weight / (c->end - c->first);
    c->price = mixture->strictness * ph_track_price +
               ph_coefficient_price * (double)c->track.amplitude.count;
    c->bend_discount = INFINITY;
    if (c->scale.beat == 0)
        c->price += length_price + price_rests(mixture, c) +
                    ph_coefficient_price * (double)c->track.phase.count + price_of_bending(c);
}

void ph_mixture_enter_stage(ph_mixture *mixture, int stage)
{
    mixture->stage = stage;
    ph_noise_measure(&mixture->noise, &mixture->accepted, ph_tolerances[stage], mixture->faintest);
    for (size_t i = 0; i < mixture->count; i++)
        ph_set_price(mixture, mixture->components[i]);
}

static ph_component *priced(ph_mixture *mixture, ph_track *track, const ph_scale *scale,
                            double margin)
{
    ph_component *component = ph_component_create(&mixture->residual, track, scale, margin);
    if (ph_allocated(mixture, component))
        ph_set_price(mixture, component);
    return component;
}

ph_component *ph_mixture_component(ph_mixture *mixture, ph_track *track, const ph_scale *scale)
{
    return priced(mixture, track, scale, ph_reach_of_an_end);
}

ph_component *ph_mixture_course(ph_mixture *mixture, ph_track *track, const ph_scale *scale)
{
    return priced(mixture, track, scale, 0);
}

ph_component *ph_mixture_probe(ph_mixture *mixture, const ph_track *track, const ph_scale *scale)
{
    ph_track silent = {.order = 1, .start = track->start, .end = track->end};
    if (ph_allocated(mixture,
                     ph_spline_copy(&track->phase, &silent.phase) &&
                         ph_spline_uniform(&silent.amplitude, 1, track->start, track->end, 1)))
        return ph_mixture_component(mixture, &silent, scale);
    ph_track_free(&silent);
    return NULL;
}

ph_component *ph_mixture_add_silent(ph_mixture *mixture, const ph_track *track,
                                    const ph_scale *scale)
{
    if (!ph_allocated(mixture, ph_reserve(&mixture->components, &mixture->capacity,
                                          mixture->count + 1, sizeof(ph_component *))))
        return NULL;
    ph_component *component = ph_mixture_probe(mixture, track, scale);
    if (component)
        mixture->components[mixture->count++] = component;
    return component;
}

void ph_edit_remove(ph_edit *edit, ph_component *component)
{
    edit->removed[edit->removed_count++] = component;
    ph_component_add(component, &edit->mixture->residual, 1);
}

void ph_edit_add(ph_edit *edit, ph_component *component)
{
    if (!component || edit->added_count == PH_LARGEST_EDIT) {
        ph_component_free(component);
        return;
    }
    edit->added[edit->added_count++] = component;
    ph_component_add(component, &edit->mixture->residual, -1);
}

ph_component *ph_edit_retract(ph_edit *edit, int index)
{
    ph_component *component = edit->added[index];
    edit->added[index] = edit->added[--edit->added_count];
    ph_component_add(component, &edit->mixture->residual, 1);
    return component;
}

void ph_edit_replace(ph_edit *edit, int index, ph_component *component)
{
    if (!component)
        return;
    ph_component_add(edit->added[index], &edit->mixture->residual, 1);
    ph_component_add(component, &edit->mixture->residual, -1);
    ph_component_free(edit->added[index]);
    edit->added[index] = component;
}

/* |new|^2 - |old|^2 is the inner product of their difference, which is the edit's components, with
 * their sum. Each component can so be weighted by the noise along its own course. */
double ph_edit_change(const ph_edit *edit)
{
    const ph_mixture *m = edit->mixture;
    double change = 0;
    for (int i = 0; i < edit->removed_count; i++)
        change += ph_component_correlate(edit->removed[i], &m->residual, &m->accepted) -
                  edit->removed[i]->price;
    for (int i = 0; i < edit->added_count; i++)
        change += edit->added[i]->price -
                  ph_component_correlate(edit->added[i], &m->residual, &m->accepted);
    return change;
}

void ph_edit_abandon(ph_edit *edit)
{
    while (edit->added_count)
        ph_component_free(ph_edit_retract(edit, edit->added_count - 1));
    while (edit->removed_count)
        ph_component_add(edit->removed[--edit->removed_count], &edit->mixture->residual, -1);
}

static void drop(ph_mixture *mixture, ph_component *component)
{
    size_t place = 0;
    while (mixture->components[place] != component)
        place++;
    mixture->components[place] = mixture->components[--mixture->count];
    ph_component_add(component, &mixture->accepted, 1);
}

ph_track ph_mixture_withdraw(ph_mixture *mixture, ph_component *component)
{
    const ph_track track = component->track;
    ph_component_add(component, &mixture->residual, 1);
    drop(mixture, component);
    component->track = (ph_track){0};
    ph_component_free(component);
    return track;
}

double ph_edit_decide(ph_edit *edit)
{
    ph_mixture *m = edit->mixture;
    const double fall = -ph_edit_change(edit);
    if (!(fall > least_fall) ||
        !ph_allocated(m, ph_reserve(&m->components, &m->capacity, m->count + PH_LARGEST_EDIT,
                                    sizeof(ph_component *)))) {
        ph_edit_abandon(edit);
        return 0;
    }
    while (edit->removed_count) {
        drop(m, edit->removed[--edit->removed_count]);
        ph_component_free(edit->removed[edit->removed_count]);
    }
    for (int i = 0; i < edit->added_count; i++) {
        m->components[m->count++] = edit->added[i];
        ph_component_add(edit->added[i], &m->accepted, -1);
    }
    return fall;
}
