#include "rhythm/form.h"

#include "model/model.h"
#include "rhythm/semitones.h"

/* A stretch of 2 s has gaps if this share of its blocks of 10 ms are 40 dB under the loudest. */
#define BLOCK_SECONDS 0.01
#define GAP_LEVEL 0.01F
#define GAP_SHARE 0.15
/* Strokes are bare if this share of the stretches that are not silent have gaps. */
#define BARE_SHARE 0.8
enum { BLOCKS = 200, SAMPLES_SEEN = 64 };

/* Every so many samples of a block tell its level well enough. */
static float block_level(const ph_signal *signal, int channel, int64_t first, int64_t length)
{
    float level = 0;
    for (int64_t i = 0; i < length; i += 1 + length / SAMPLES_SEEN) {
        float sample;
        ph_signal_read(signal, channel, first + i, 1, &sample);
        level = fmaxf(level, fabsf(sample));
    }
    return level;
}

/* Whether it is separate strokes with silence between, as a metronome's are. Their rises are exact
 * at any tempo, where the beat model would take a quick beat for the half of a slower one. */
static bool is_bare(const ph_signal *signal, int channel)
{
    const int64_t block = llround(BLOCK_SECONDS * signal->rate);
    double sounding = 0, gapped = 0;
    for (int64_t first = 0; first < signal->length; first += BLOCKS * block) {
        float levels[BLOCKS], loudest = 0;
        int count = 0, gaps = 0;
        for (; count < BLOCKS && first + count * block < signal->length; count++) {
            levels[count] = block_level(signal, channel, first + count * block, block);
            loudest = fmaxf(loudest, levels[count]);
        }
        for (int i = 0; i < count; i++)
            gaps += levels[i] < GAP_LEVEL * loudest;
        sounding += loudest > 0 ? count : 0;
        gapped += gaps >= GAP_SHARE * count ? count : 0;
    }
    return gapped > BARE_SHARE * sounding;
}

int ph_onset_form(const ph_signal *signal, const phast_opts *opts, bool for_beats)
{
    if (opts->onset_form != PH_ONSETS_BEST)
        return opts->onset_form;
    /* A model that was given is there to be used. */
    if (opts->model && opts->model->kind != PH_MODEL_RHYTHM)
        return opts->model->kind == PH_MODEL_BEAT ? PH_ONSETS_LEARNT : PH_ONSETS_BANDS;
    const bool learnt = for_beats && !opts->from_onsets && ph_semitones_suit(signal, opts) &&
                        !is_bare(signal, opts->channel);
    return learnt ? PH_ONSETS_LEARNT : PH_ONSETS_BANDS;
}
