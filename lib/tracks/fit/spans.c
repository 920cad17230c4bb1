#include "tracks/fit/spans.h"

#include "tracks/fit/tuning.h"

enum { OFF, ON, FEWEST_COEFFICIENTS = 5 };

static void measure_profits(const ph_envelope *e, ph_span span, int stride, double *profits)
{
    for (int first = span.first; first < span.end; first += stride) {
        float sum = 0;
        for (int n = first; n < first + stride && n < span.end; n++)
            sum += e->weight[n] * e->amplitude[n] * (2 * e->real[n] - e->amplitude[n]) -
                   e->length_price[n];
        *profits++ = sum;
    }
}

static void smooth_profits(double *profits, int count, double frames)
{
    const double share = 1 / (1 + frames);
    for (int i = 1; i < count; i++)
        profits[i] = profits[i - 1] + share * (profits[i] - profits[i - 1]);
    for (int i = count - 2; i >= 0; i--)
        profits[i] = profits[i + 1] + share * (profits[i] - profits[i + 1]);
}

/* Viterbi's best choice of the blocks to keep, when each run of them costs `entry`. The profits
 * are replaced by 1 or 0. */
static void choose_blocks(double *profits, int count, double entry, double *const came[2])
{
    double best[2] = {0, -INFINITY};
    for (int i = 0; i < count; i++) {
        const bool stops = best[ON] > best[OFF];
        const bool goes_on = best[ON] >= best[OFF] - entry;
        const double on = (goes_on ? best[ON] : best[OFF] - entry) + profits[i];
        came[OFF][i] = stops;
        came[ON][i] = goes_on;
        best[OFF] = best[stops];
        best[ON] = on;
    }
    int state = best[ON] > best[OFF];
    for (int i = count - 1; i >= 0; i--) {
        profits[i] = state;
        state = came[state][i] != 0;
    }
}

/* The last sample that sounds, going in `direction` from the present one, `edge`, up to `limit`. */
static int move_end(const ph_envelope *e, int edge, int direction, int depth, int limit)
{
    const int inner = edge - direction * depth;
    double level = 0;
    for (int i = 0; i <= depth; i++)
        level += e->real[inner + direction * i] / (float)(depth + 1);
    const double unpaid =
        sqrtf(e->length_price[edge == limit ? edge : edge + direction] / e->weight[edge]);
    const double least =
        fmax(unpaid, fmin(level / 2, ph_end_over_noise * sqrtf(2 / e->weight[edge])));
    int best = inner;
    double lead = 0;
    for (int n = inner + direction; n * direction <= limit * direction; n += direction) {
        lead += e->real[n] - least;
        if (lead > 0)
            best = n, lead = 0;
    }
    /* The fade takes a sample more. */
    return best == limit ? best : best + direction;
}

static ph_span move_ends(const ph_mixture *mixture, ph_span span, ph_span limits)
{
    const ph_envelope *e = &mixture->envelope;
    const int depth = (int)fmin(ph_inner_widths * e->width, (span.end - span.first - 1) / 2.0);
    ph_span moved = {move_end(e, span.first, -1, depth, limits.first),
                     move_end(e, span.end - 1, 1, depth, limits.end - 1) + 1};
    const double near = ph_edge_frames * e->scale.frame;
    if (limits.first == 0 && moved.first < near)
        moved.first = 0;
    if (limits.end == mixture->residual.length && moved.end > limits.end - near)
        moved.end = limits.end;
    return moved;
}

static bool is_long_enough(const ph_mixture *mixture, ph_span span)
{
    const ph_envelope *e = &mixture->envelope;
    return span.end - span.first >= fmax(PH_SHORTEST_SPAN, ph_least_widths * e->width) &&
           (mixture->residual.is_complex ||
            e->phase[span.end - 1] - e->phase[span.first] >= 2 * M_PI * ph_fewest_cycles);
}

int ph_paying_spans(const ph_mixture *mixture, ph_span within, ph_span limits, ph_span *spans,
                    int most)
{
    const ph_envelope *e = &mixture->envelope;
    const int stride = ph_scale_stride(&e->scale);
    const int blocks = (within.end - within.first + stride - 1) / stride;
    double *kept = ph_scratch(mixture, 0);
    measure_profits(e, within, stride, kept);
    smooth_profits(kept, blocks, ph_smoothing_widths * e->width / stride);
    choose_blocks(kept, blocks,
                  mixture->strictness * ph_track_price + FEWEST_COEFFICIENTS * ph_coefficient_price,
                  (double *[]){ph_scratch(mixture, 1), ph_scratch(mixture, 2)});
    int count = 0;
    for (int i = 0; i < blocks; i++) {
        if (kept[i] == 0)
            continue;
        const int first = within.first + i * stride;
        if (count < most && (!i || kept[i - 1] == 0))
            spans[count++].first = first;
        spans[count - 1].end = first + stride < within.end ? first + stride : within.end;
    }
    int long_enough = 0;
    for (int i = 0; i < count; i++) {
        const ph_span room = {limits.first, i + 1 < count ? spans[i + 1].first : limits.end};
        const ph_span moved = move_ends(mixture, spans[i], room);
        limits.first = moved.end;
        if (is_long_enough(mixture, moved))
            spans[long_enough++] = moved;
    }
    return long_enough;
}
