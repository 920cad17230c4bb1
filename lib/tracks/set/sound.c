/* A track's waveform, sample by sample. */
#include "fft/turns.h"
#include "tracks/set/track.h"

enum { BLOCK = 512 };

/* In samples: a span that was rounded to a sample's time still holds that sample. */
static const double edge_slack = 1e-6;

/* A track fades out over this share of the band below half the rate, so as not to click. */
static const float fade_share = 0.02F;

static void add_block(const ph_track *track, double gain, double start, double step, int count,
                      float *sound)
{
    double phases[BLOCK + 1];
    double amplitudes[BLOCK];
    ph_spline_sample(&track->phase, 0, start, step, count + 1, phases);
    ph_spline_sample(&track->amplitude, 0, start, step, count, amplitudes);
    for (int i = 0; i < count; i++) {
        const float advance = fabsf((float)(phases[i + 1] - phases[i]));
        const float headroom = (1 - advance * (float)M_1_PI) / fade_share;
        const float audible = (fabsf(headroom) - fabsf(headroom - 1) + 1) / 2; /* within 0 and 1 */
        const float turns = ph_fraction_of_turn(phases[i] * (0.5 / M_PI));
        sound[i] += audible * (float)(gain * amplitudes[i]) * ph_cosine_of_turns(turns);
    }
}

void ph_track_add_sound(const ph_track *track, double gain, double start, double rate,
                        int64_t length, float *sound)
{
    const double from = fmax(0, ceil((track->start - start) * rate - edge_slack));
    const double to = fmin((double)length, floor((track->end - start) * rate + edge_slack) + 1);
    if (!(from < to))
        return;
    const int64_t end = (int64_t)to;
    for (int64_t first = (int64_t)from; first < end; first += BLOCK)
        add_block(track, gain, start + (double)first / rate, 1 / rate,
                  end - first < BLOCK ? (int)(end - first) : BLOCK, sound + first);
}
