#include "pitch/rules.h"

/* With `low_latency`: what is left of a quarter of a second. */
enum { SHORT_LAG = 24 };
/* The voice's own plane is a probability, which need only beat the chance of no voice at all. */
static const float EVEN_CHANCE = 0.4F;

/* Set on tests/bench/pitch.py. A frame of clear evidence is worth 7. */
static const ph_rules RULES[] = {
    /* A leap and its return take about seven frames: shorter ones are slips. A certain line has 2/3
     * of its share of the sound at its partials, and in noise at 0 dB that share may be a fifth. */
    [PH_FOLLOW_LOUDEST] = {PH_MASK, true, 32, 0.25F, 24, 0.08F, 2},
    [PH_FOLLOW_VOICE] = {PH_MASK, false, 32, 0.25F, 24, 0.08F, 2},
    /* It crosses a gap of a hundred frames, sooner than stop or go to a line an octave away. */
    [PH_FOLLOW_LINE] = {PH_MASK, true, PH_LONGEST_LAG, 8, INFINITY, 0.08F, 200},
};

ph_rules ph_rules_for(const ph_evidence *evidence)
{
    const phast_opts *opts = &evidence->opts;
    ph_rules rules = RULES[opts->follow];
    if (opts->follow == PH_FOLLOW_VOICE && !ph_evidence_lacks_voice(evidence)) {
        rules.plane = PH_VOICE;
        rules.even_strength = EVEN_CHANCE;
    }
    if (opts->low_latency)
        rules.lag = SHORT_LAG;
    return rules;
}
