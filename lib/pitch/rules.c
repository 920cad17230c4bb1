#include "pitch/rules.h"

/* With `low_latency`: what is left of a quarter of a second. */
enum { SHORT_LAG = 24 };

/* Set on tests/bench/pitch.py. A frame of clear evidence is worth 7. */
static const ph_rules RULES[] = {
    /* A leap and its return take about seven frames: shorter ones are slips. A certain line has 2/3
     * of its share of the sound at its partials, and in noise at 0 dB that share may be a fifth. */
    [PH_FOLLOW_LOUDEST] = {PH_MASK, 32, 0.25F, 24, 0.08F, 2},
    [PH_FOLLOW_VOICE] = {PH_VOICE, 32, 0.25F, 24, 0.3F, 2},
    /* It crosses a gap of a hundred frames, sooner than stop or go to a line an octave away. */
    [PH_FOLLOW_LINE] = {PH_MASK, PH_LONGEST_LAG, 8, INFINITY, 0.08F, 200},
};

ph_rules ph_rules_for(const phast_opts *opts)
{
    ph_rules rules = RULES[opts->follow];
    if (opts->low_latency)
        rules.lag = SHORT_LAG;
    return rules;
}
