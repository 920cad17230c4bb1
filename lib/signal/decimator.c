#include "signal/decimator.h"

#include <math.h>
#include <string.h>

#include "base/context.h"
#include "base/memory.h"
#include "fft/turns.h"
#include "signal/kaiser.h"

/* The half-band filter passes this share of its output's rate each side of 0 Hz. */
#define PASSBAND 0.25
/* With its length, this Kaiser window stops by more than 120 dB. */
#define KAISER_BETA 13.4

enum {
    REACH = PH_DECIMATOR_DELAY,
    TAPS = (REACH + 1) / 2, /* on each side; the even ones are 0 */
    CAPACITY = PH_DECIMATOR_STEP + 6 * REACH
};

/* The input of one halving, from REACH samples before its next output. */
typedef struct {
    float parts[2][CAPACITY];
    int count;
    bool started; /* the samples before the first have been filled in */
} stage;

struct ph_decimator {
    ph_decimation plan;
    float taps[TAPS];
    int64_t shifted; /* samples */
    float offset;
    stage stages[]; /* and one more, for the output */
};

static int halvings_for(double edge, int most)
{
    int halvings = 0;
    while (halvings < most && ldexp(edge, halvings + 1) <= PASSBAND)
        halvings++;
    return halvings;
}

ph_decimation ph_plan_decimation(bool complex_input, double low, double high, int most_halvings)
{
    const int most = most_halvings < PH_MAX_HALVINGS ? most_halvings : PH_MAX_HALVINGS;
    const int unshifted = halvings_for(fmax(fabs(low), fabs(high)), most);
    const int shifted = halvings_for((high - low) / 2, most);
    if (shifted == unshifted || (!complex_input && low <= 0))
        return (ph_decimation){.complex_input = complex_input, .halvings = unshifted};
    return (ph_decimation){complex_input, shifted, true, unshifted, (low + high) / 2};
}

bool ph_same_decimation(const ph_decimation *a, const ph_decimation *b)
{
    return a->complex_input == b->complex_input && a->halvings == b->halvings &&
           a->shifts == b->shifts && a->before_shift == b->before_shift && a->shift == b->shift;
}

phast_status ph_decimator_create(phast_ctx *ctx, const ph_decimation *plan,
                                 ph_decimator **decimator)
{
    ph_decimator *made = ph_alloc(1, sizeof *made + (size_t)(plan->halvings + 1) * sizeof(stage));
    *decimator = made;
    if (!made)
        return PH_NO_MEMORY(ctx);
    made->plan = *plan;
    for (int tap = 0; tap < TAPS; tap++) {
        const double away = 2 * tap + 1, x = away / (REACH + 0.5);
        const double window = ph_kaiser(x, KAISER_BETA);
        made->taps[tap] = (float)((tap % 2 ? -window : window) / (M_PI * away));
    }
    ph_decimator_reset(made);
    return PHAST_OK;
}

void ph_decimator_free(ph_decimator *decimator)
{
    ph_free(decimator);
}

void ph_decimator_reset(ph_decimator *decimator)
{
    decimator->shifted = 0;
    for (int i = 0; i <= decimator->plan.halvings; i++) {
        decimator->stages[i].count = REACH;
        decimator->stages[i].started = false;
    }
}

/* Shifts the samples from `first` on. A real signal loses its first value, so that a large offset
 * does not become a tone that starts with a click. */
static void shift(ph_decimator *decimator, stage *samples, int first)
{
    const ph_decimation *plan = &decimator->plan;
    const int count = samples->count - first;
    float *restrict real = samples->parts[0] + first, *restrict imaginary =
                                                          samples->parts[1] + first;
    if (!plan->complex_input) {
        if (!decimator->shifted && count)
            decimator->offset = real[0];
        for (int i = 0; i < count; i++) {
            real[i] = 2 * (real[i] - decimator->offset);
            imaginary[i] = 0;
        }
    }
    const double step = ldexp(plan->shift, plan->before_shift), done = (double)decimator->shifted;
    for (int i = 0; i < count; i++) {
        const float turn = ph_fraction_of_turn(step * (done + i));
        const float cosine = ph_cosine_of_turns(turn), sine = ph_sine_of_turns(turn);
        const float turned = real[i] * cosine + imaginary[i] * sine;
        imaginary[i] = imaginary[i] * cosine - real[i] * sine;
        real[i] = turned;
    }
    decimator->shifted += count;
}

/* Where `at` falls when the samples from `first` to `last` are mirrored about their ends. */
static int mirrored(int at, int first, int last)
{
    while (last > first && (at < first || at > last))
        at = 2 * (at < first ? first : last) - at;
    return last > first ? at : first;
}

/* A mirror image continues the signal with no step, whatever its offset. */
static void extend(stage *samples, bool ended)
{
    const int first = samples->started ? 0 : REACH, last = samples->count - 1;
    if (last < first || (!ended && last < 2 * REACH))
        return;
    for (int part = 0; part < 2; part++) {
        float *values = samples->parts[part];
        for (int i = 0; i < first; i++)
            values[i] = values[mirrored(i, first, last)];
        for (int i = last + 1; ended && i <= last + REACH; i++)
            values[i] = values[mirrored(i, first, last)];
    }
    samples->count += ended ? REACH : 0;
    samples->started = true;
}

static void filter(const float *taps, const float *input, int count, float *restrict output)
{
    /* REACH is odd, so the centres are the odd samples and the other taps fall on the even. */
    float even[CAPACITY / 2 + 1];
    for (size_t i = 0; i < (size_t)count + REACH; i++)
        even[i] = input[2 * i];
    for (size_t i = 0; i < (size_t)count; i++) {
        float sum = 0;
        for (size_t tap = TAPS; tap-- > 0;)
            sum += taps[tap] * (even[i + TAPS - 1 - tap] + even[i + TAPS + tap]);
        output[i] = sum + 0.5F * input[2 * i + REACH];
    }
}

static void halve(const float *taps, stage *from, int parts, stage *to)
{
    if (!from->started || from->count <= 2 * REACH)
        return;
    const int count = (from->count - 2 * REACH + 1) / 2;
    from->count -= 2 * count;
    for (int part = 0; part < parts; part++) {
        float *input = from->parts[part];
        filter(taps, input, count, to->parts[part] + to->count);
        memmove(input, input + 2 * (size_t)count, (size_t)from->count * sizeof *input);
    }
    to->count += count;
}

/* The first stage's samples from `first` on are new. */
static int run(ph_decimator *decimator, int first, bool ended, float *output)
{
    const ph_decimation *plan = &decimator->plan;
    size_t parts = plan->complex_input ? 2 : 1;
    stage *samples = decimator->stages;
    for (int i = 0; i < plan->halvings; i++, samples++) {
        if (plan->shifts && i == plan->before_shift) {
            shift(decimator, samples, first);
            parts = 2;
        }
        if (ended || !samples->started)
            extend(samples, ended);
        first = samples[1].count;
        halve(decimator->taps, samples, (int)parts, samples + 1);
    }
    const int count = samples->count - REACH;
    for (size_t part = 0; part < parts; part++)
        for (size_t i = 0; i < (size_t)count; i++)
            output[i * parts + part] = samples->parts[part][REACH + i];
    samples->count = REACH;
    return count;
}

int ph_decimator_write(ph_decimator *decimator, const float *input, int count, float *output)
{
    stage *samples = decimator->stages;
    const int first = samples->count;
    if (!decimator->plan.complex_input)
        memcpy(samples->parts[0] + first, input, (size_t)count * sizeof *input);
    for (size_t i = 0; decimator->plan.complex_input && i < (size_t)count; i++) {
        samples->parts[0][(size_t)first + i] = input[2 * i];
        samples->parts[1][(size_t)first + i] = input[2 * i + 1];
    }
    samples->count += count;
    return run(decimator, first, false, output);
}

int ph_decimator_end(ph_decimator *decimator, float *output)
{
    return run(decimator, decimator->stages[0].count, true, output);
}
