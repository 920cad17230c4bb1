/* Shifts a band of one channel to 0 Hz and lowers its rate, as the samples arrive. It halves the
 * rate again and again, so the work is about the same for any band. Output i is at the time of
 * input i * 2^halvings, and does not depend on how the input was cut. */
#ifndef PH_SIGNAL_DECIMATOR_H
#define PH_SIGNAL_DECIMATOR_H

#include <stdbool.h>

#include <phast/phast.h>

enum {
    PH_MAX_HALVINGS = 46,
    PH_DECIMATOR_STEP = 1024, /* the most samples that go in or come out at once */
    PH_DECIMATOR_DELAY = 17   /* outputs that wait for later input */
};

typedef struct {
    bool complex_input;
    int halvings;
    /* A real band near 0 Hz stays real. Any other is shifted, after the first `before_shift`
     * halvings, by `shift` cycles a sample of the input. */
    bool shifts;
    int before_shift;
    double shift;
} ph_decimation;

static inline bool ph_decimation_is_complex(const ph_decimation *plan)
{
    return plan->complex_input || plan->shifts;
}

/* How many samples come out, of at least one that go in. */
static inline int64_t ph_decimated_length(const ph_decimation *plan, int64_t length)
{
    return ((length - 1) >> plan->halvings) + 1;
}

/* Keeps `low` to `high`, in cycles a sample, flat and 120 dB clear of aliases. What lies outside
 * is attenuated or folded. A real component of amplitude A becomes a complex one of amplitude A. */
ph_decimation ph_plan_decimation(bool complex_input, double low, double high, int most_halvings);
bool ph_same_decimation(const ph_decimation *a, const ph_decimation *b);

typedef struct ph_decimator ph_decimator;

phast_status ph_decimator_create(phast_ctx *ctx, const ph_decimation *plan,
                                 ph_decimator **decimator);
void ph_decimator_free(ph_decimator *decimator);
void ph_decimator_reset(ph_decimator *decimator);
/* Takes `count` samples, and returns how many it gave. `output` may be `input`. */
int ph_decimator_write(ph_decimator *decimator, const float *input, int count, float *output);
/* Gives the last outputs, at most 2 * PH_DECIMATOR_DELAY. */
int ph_decimator_end(ph_decimator *decimator, float *output);

#endif
