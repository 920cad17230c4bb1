#include "pitch/rules.h"

/* With `low_latency`: what is left of 0.08 s; and for notes, as long as an onset takes to find. */
enum { SHORT_LAG = 5, SHORT_LAG_OF_NOTES = 12 };

/* Set on tests/bench/pitch.py and labelled.py. A frame of clear evidence is worth 7. */
static const ph_rules RULES[] = {
    /* A leap and its return take about seven frames: shorter ones are slips. A certain line has 2/3
     * of its share of the sound at its partials, and in noise at 0 dB that share may be a fifth. */
    [PH_FOLLOW_LOUDEST] = {false, true, 32, 0.25F, 24, 0.12F, 0, 0.1F, 5},
    /* In a crowd the model sees a little of a voice everywhere, and the line has to stand above
     * that. It discounts hum and echo by itself. */
    [PH_FOLLOW_VOICE] = {true, false, 32, 0.25F, 24, 0.33F, 0.6F, 0.02F, 2},
    /* It crosses a gap of a hundred frames, sooner than stop or go to a line an octave away. */
    [PH_FOLLOW_LINE] = {false, false, PH_LONGEST_LAG, 8, INFINITY, 0.08F, 0, 0.1F, 200},
};

ph_rules ph_rules_for(const ph_plan *plan)
{
    ph_rules rules = RULES[plan->opts.follow];
    if (plan->opts.low_latency)
        rules.lag = plan->analysis == PH_NOTES ? SHORT_LAG_OF_NOTES : SHORT_LAG;
    return rules;
}
