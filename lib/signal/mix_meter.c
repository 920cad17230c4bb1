#include "signal/mix_meter.h"

/* A mix this far (13 dB) below what unrelated channels would give has cancelled. */
#define CANCELLED_SHARE 0.05
/* A share of the phase rotation that a complex tone would have. Two real channels reach it only if
 * they are a quarter cycle apart. */
#define QUADRATURE_SHARE 0.9

static double energy(const float *samples, int64_t count)
{
    double sum = 0;
    for (int64_t i = 0; i < count; i++)
        sum += (double)samples[i] * samples[i];
    return sum;
}

static void add_pairs(ph_mix_meter *meter, const float *pairs, int64_t count)
{
    double left = meter->last[0], right = meter->last[1], turning = 0, change = 0;
    for (int64_t i = 0; i < 2 * count; i += 2) {
        turning += left * pairs[i + 1] - right * pairs[i];
        change +=
            (pairs[i] - left) * (pairs[i] - left) + (pairs[i + 1] - right) * (pairs[i + 1] - right);
        left = pairs[i];
        right = pairs[i + 1];
    }
    meter->turning += turning;
    meter->change += change;
    meter->last[0] = left;
    meter->last[1] = right;
}

void ph_mix_meter_add(ph_mix_meter *meter, const ph_signal *signal, int64_t from, int64_t count,
                      const float *mixed)
{
    const int64_t channels = signal->channels, width = channels * ph_signal_parts(signal);
    const float *samples = signal->samples + from * width;
    meter->mixed += energy(mixed, count * ph_signal_parts(signal));
    meter->unrelated += energy(samples, count * width) / (double)(channels * channels);
    if (channels == 2 && !signal->is_complex)
        add_pairs(meter, samples, count);
}

void ph_mix_meter_warn(const ph_mix_meter *meter, phast_info *info)
{
    if (meter->mixed < CANCELLED_SHARE * meter->unrelated)
        ph_warn(info, "the channels cancel when they are mixed: pick one with channel");
    /* A tone of energy E and frequency w turns by E sin(w), and changes by 4 E sin(w/2)^2. */
    const double both = 4 * meter->unrelated;
    const double of_tone = meter->change * (both - meter->change / 4);
    if (of_tone > 0 && fabs(meter->turning) > QUADRATURE_SHARE * sqrt(of_tone))
        ph_warn(info,
                "the two channels are a quarter cycle apart, and mixing them loses the sign of "
                "each frequency: if they are I and Q, give them as complex samples (--iq)");
}
