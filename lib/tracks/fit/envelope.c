#include "tracks/fit/envelope.h"

#include <string.h>

#include "base/memory.h"
#include "fft/turns.h"
#include "tracks/fit/tuning.h"

static void copy_floats(float *to, const float *from, ph_span span, int offset)
{
    memcpy(to + span.first, from + span.first - offset,
           (size_t)(span.end - span.first) * sizeof *to);
}

void ph_envelope_copy(ph_mixture *mixture, const ph_component *component, ph_span span, double turn)
{
    ph_envelope *e = &mixture->envelope;
    const ph_component *c = component;
    for (int i = span.first; i < span.end; i++) {
        e->phase[i] = c->phase[i - c->from] + turn;
        e->imaginary[i] = 0;
    }
    copy_floats(e->real, c->amplitude, span, c->from);
    copy_floats(e->amplitude, c->amplitude, span, c->from);
    copy_floats(e->weight, c->weight, span, c->from);
    copy_floats(e->length_price, c->length_price, span, c->from);
    e->scale = c->scale;
    e->width = c->width;
    e->from = span.first;
    e->to = span.end;
}

void ph_envelope_load(ph_mixture *mixture, const ph_component *component)
{
    const ph_envelope *e = &mixture->envelope;
    ph_envelope_copy(mixture, component, (ph_span){component->from, component->to}, 0);
    ph_component_demodulate(component, &mixture->residual, e->from, e->to, e->real, e->imaginary);
    for (int i = component->first; i < component->end; i++)
        e->real[i] += e->amplitude[i];
}

void ph_envelope_discount_near(ph_mixture *mixture, const ph_track *neighbour)
{
    const ph_envelope *e = &mixture->envelope;
    const int stride = ph_scale_stride(&e->scale);
    const int first = (int)fmax(e->from, neighbour->start + 0.5);
    const int count = ((int)fmin(e->to - 1, neighbour->end) - first) / stride;
    if (count < 1)
        return;
    double *frequencies = ph_scratch(mixture, 0);
    double *amplitudes = ph_scratch(mixture, 1);
    ph_spline_sample(&neighbour->phase, 1, first + stride / 2.0, stride, count, frequencies);
    ph_spline_sample(&neighbour->amplitude, 0, first + stride / 2.0, stride, count, amplitudes);
    for (int k = 0, n = first; k < count; k++, n += stride) {
        const double own = (e->phase[n + stride] - e->phase[n]) / stride;
        const double distance =
            (frequencies[k] - own) * ph_scale_width(&e->scale, own) / ph_neighbour_reach;
        const double near = amplitudes[k] * (1 - distance * distance);
        for (int i = n; fabs(distance) < 1 && i < n + stride; i++)
            e->weight[i] /= (float)(1 + e->weight[i] * ph_neighbour_noise * near * near / 2);
    }
}

static int place_points(ph_span span, int stride, bool fine_ends, double *times)
{
    const int last = span.end - 1;
    const int depth = fine_ends ? (int)fmin(stride, (last - span.first - 1) / 2.0) : 0;
    const int offsets[] = {0, depth / 4, depth / 2, depth};
    const int gap = (stride + 1) / 2;
    int count = 0;
    for (int k = 0; k < 4; k++)
        if (!k || offsets[k] > offsets[k - 1])
            times[count++] = span.first + offsets[k];
    for (int n = (span.first + depth + gap + stride - 1) / stride * stride; n <= last - depth - gap;
         n += stride)
        times[count++] = n;
    for (int k = 3; k >= 0; k--)
        if (!k || offsets[k] > offsets[k - 1])
            times[count++] = last - offsets[k];
    return count;
}

/* Each sample is shared between its two nearest points. That triangle lets in far less of whatever
 * the points alias than a plain mean would. Only the error is averaged, so that nothing blurs. */
ph_means ph_envelope_means(const ph_mixture *mixture, ph_span span, bool fine_ends)
{
    const ph_envelope *e = &mixture->envelope;
    ph_means p = {0, ph_scratch(mixture, 0), ph_scratch(mixture, 1), ph_scratch(mixture, 2),
                  ph_scratch(mixture, 3)};
    p.count = place_points(span, ph_scale_stride(&e->scale), fine_ends, p.times);
    float carried[3] = {0};
    for (int k = 0; k < p.count; k++) {
        const int first = (int)p.times[k];
        const int end = k + 1 < p.count ? (int)p.times[k + 1] : first + 1;
        const float step = 1 / (float)(end - first);
        float sums[3] = {carried[0], carried[1], carried[2]};
        carried[0] = carried[1] = carried[2] = 0;
        for (int n = first; n < end; n++) {
            const float later = e->weight[n] * step * (float)(n - first);
            const float values[3] = {1, e->real[n] - e->amplitude[n], e->imaginary[n]};
            for (int i = 0; i < 3; i++) {
                sums[i] += (e->weight[n] - later) * values[i];
                carried[i] += later * values[i];
            }
        }
        const float inverse = 1 / sums[0];
        p.weights[k] = sums[0];
        p.real[k] = e->amplitude[first] + sums[1] * inverse;
        p.imaginary[k] = sums[2] * inverse;
    }
    return p;
}

/* A weighted point: its weight, and that times its value. */
typedef struct {
    double weight, real, imaginary;
} weighted;

/* The sum within `reach` of each point, as a difference of running sums. */
static void box(weighted *points, weighted *sums, int count, int reach)
{
    for (int i = 0; i < count; i++)
        sums[i + 1] = (weighted){sums[i].weight + points[i].weight, sums[i].real + points[i].real,
                                 sums[i].imaginary + points[i].imaginary};
    for (int i = 0; i < count; i++) {
        const weighted *low = &sums[i > reach ? i - reach : 0];
        const weighted *high = &sums[i + reach < count ? i + reach + 1 : count];
        points[i] = (weighted){high->weight - low->weight, high->real - low->real,
                               high->imaginary - low->imaginary};
    }
}

/* Three boxes are nearly a Gaussian as wide as their reach. Returns Stein's estimate of the risk.
 */
static double smooth(const ph_means *p, int reach, weighted *points, weighted *sums)
{
    for (int i = 0; i < p->count; i++)
        points[i] =
            (weighted){p->weights[i], p->weights[i] * p->real[i], p->weights[i] * p->imaginary[i]};
    for (int pass = 0; pass < 3; pass++)
        box(points, sums, p->count, reach);
    double risk = ph_price_of_freedom * p->count / (2.5 * (reach + 0.5));
    for (int i = 0; i < p->count; i++) {
        const double inverse = points[i].weight > 0 ? 1 / points[i].weight : 0;
        points[i].real *= inverse;
        points[i].imaginary *= inverse;
        const double x = points[i].real - p->real[i];
        const double y = points[i].imaginary - p->imaginary[i];
        risk += p->weights[i] / 2 * (x * x + y * y);
    }
    return risk;
}

/* Returns one of the first two of the three arrays in `memory`. */
static const weighted *smooth_best(const ph_means *p, int reach, weighted *memory)
{
    weighted *best = memory;
    weighted *tried = best + p->count;
    weighted *sums = tried + p->count;
    double least = smooth(p, reach, best, sums);
    while (reach < p->count) {
        reach += (reach + 1) * 2 / 3;
        const double risk = smooth(p, reach, tried, sums);
        if (risk > least + 2 * ph_price_of_freedom)
            break;
        if (risk < least) {
            weighted *beaten = best;
            best = tried;
            tried = beaten;
            least = risk;
        }
    }
    return best;
}

/* Along straight lines from the first of each pair to the second. */
static void turn_back(const ph_envelope *e, ph_span span, const double angles[2],
                      const double sizes[2])
{
    const double step = 1.0 / (span.end - span.first);
    for (int n = span.first; n < span.end; n++) {
        const double share = (n - span.first) * step;
        const double angle = angles[0] + share * (angles[1] - angles[0]);
        const float turns = ph_fraction_of_turn(angle * (0.5 / M_PI));
        const float cosine = ph_cosine_of_turns(turns);
        const float sine = ph_sine_of_turns(turns);
        const float real = e->real[n];
        e->real[n] = real * cosine + e->imaginary[n] * sine;
        e->imaginary[n] = e->imaginary[n] * cosine - real * sine;
        e->phase[n] += angle;
        e->amplitude[n] = (float)(sizes[0] + share * (sizes[1] - sizes[0]));
    }
}

void ph_envelope_capture(ph_mixture *mixture, ph_span span, double narrowest)
{
    const ph_envelope *e = &mixture->envelope;
    const ph_means p = ph_envelope_means(mixture, span, false);
    weighted *memory = ph_alloc(3 * (size_t)p.count + 1, sizeof *memory);
    if (!ph_allocated(mixture, memory))
        return;
    const double reach = fmin(fmax(narrowest / ph_scale_stride(&e->scale), 1), p.count);
    const weighted *best = smooth_best(&p, (int)reach, memory);
    double *angles = p.real;
    double *sizes = p.imaginary;
    double turns = 0;
    float before = 0;
    for (int i = 0; i < p.count; i++) {
        const float angle = atan2f((float)best[i].imaginary, (float)best[i].real);
        turns += (before - angle > M_PI) - (angle - before > M_PI);
        angles[i] = angle + 2 * M_PI * turns;
        sizes[i] = sqrt(best[i].real * best[i].real + best[i].imaginary * best[i].imaginary);
        before = angle;
    }
    ph_free(memory);
    const double nothing[2] = {0, 0};
    const int last = p.count - 1;
    turn_back(e, (ph_span){e->from, span.first}, (double[]){angles[0], angles[0]}, nothing);
    for (int i = 0; i < last; i++)
        turn_back(e, (ph_span){(int)p.times[i], (int)p.times[i + 1]}, angles + i, sizes + i);
    turn_back(e, (ph_span){span.end - 1, e->to}, (double[]){angles[last], angles[last]}, nothing);
    e->amplitude[span.end - 1] = (float)sizes[last];
}
