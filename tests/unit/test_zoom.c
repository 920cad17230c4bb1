#include <complex.h>
#include <math.h>

#include "signal/zoom.h"
#include "suite.h"

enum { RATE = 8000, LENGTH = 80001 };

static const struct {
    bool is_complex;
    double centre, low, high;
    double inside, outside; /* the tones, from the centre */
    double most_rate;
} cases[] = {{false, 0, 995, 1005, 1004.9, 1003 + 31.25, 40},
             {false, 0, 0, 6, 5.5, 3 + 31.25, 50},
             {false, 0, 3900, 3990, 3901, 3945 - 250, 360},
             {true, 0, -3001, -2990, -3000, -2995 + 31.25, 44},
             {true, 1e6, 1e6 - 5, 1e6 + 5, -4, 2000 + 2, 40},
             {false, 0, 100, 3000, 2999, 0, RATE}};

static double complex tone(double hertz, double time)
{
    return cexp(I * (2 * M_PI * hertz * time + 1));
}

/* Each outer tone lies where the lower rate would fold it into the band. */
START_TEST(a_band_keeps_its_waveform_and_loses_aliases)
{
    static float samples[2 * LENGTH];
    const size_t parts = cases[_i].is_complex ? 2 : 1;
    const double outer_gain = cases[_i].outside ? 10 : 0;
    for (size_t i = 0; i < LENGTH; i++) {
        const double time = (double)i / RATE;
        const double complex value =
            tone(cases[_i].inside, time) + outer_gain * tone(cases[_i].outside, time);
        samples[parts * i + parts - 1] = (float)cimag(value);
        samples[parts * i] = (float)creal(value);
    }
    const ph_signal signal = {.samples = samples,
                              .length = LENGTH,
                              .channels = 1,
                              .rate = RATE,
                              .is_complex = cases[_i].is_complex,
                              .centre = cases[_i].centre};
    phast_ctx *ctx;
    ph_signal band;
    phast_ctx_create(&ctx);
    ck_assert_int_eq(ph_signal_zoom(ctx, &signal, 0, cases[_i].low, cases[_i].high, &band),
                     PHAST_OK);
    ck_assert_double_le(band.rate, cases[_i].most_rate);
    ck_assert_int_eq(band.length, (int64_t)ceil(LENGTH * band.rate / RATE));
    /* A smooth window picks out the band, and the tone's amplitude and phase in it. */
    const double hertz[] = {cases[_i].inside, cases[_i].outside};
    for (int which = 0; which < 2; which++) {
        double complex sum = 0;
        double weights = 0;
        for (int64_t i = 0; i < band.length; i++) {
            const double weight = pow(sin(M_PI * (double)i / (double)band.length), 8);
            const double complex value = band.is_complex
                                             ? band.samples[2 * i] + I * band.samples[2 * i + 1]
                                             : 2 * band.samples[i];
            sum += weight * value /
                   tone(hertz[which] + signal.centre - band.centre, (double)i / band.rate);
            weights += weight;
        }
        ck_assert_double_lt(cabs(sum / weights - (which == 0)), 1e-5);
    }
    ph_signal_clear(&band);
    phast_ctx_free(ctx);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_band_keeps_its_waveform_and_loses_aliases, 0,
                        sizeof cases / sizeof *cases);
}
