#include "pitch/voicing.h"

#include <math.h>

/* Keeps the logarithm of an empty frame finite, and one such frame from ending a note. */
static const float LEAST_ODDS = 0.125F;
/* What is recent fades by this much a frame: 4 dB a second at the picture's time scale. */
static const float FADE = 0.9984F;
static const float HELD_SHARE = 0.76F; /* of its mean likeness to a voice, that a line keeps */
static const float RIVAL_FRAMES = 100; /* over which other lines are averaged */

/* The mask ignores loudness, so an echo or hum in a pause would count as a voice. */
static float frame_log_odds(const ph_rules *rules, const ph_crossing *crossing,
                            const ph_voicing *voicing)
{
    float strength = crossing->amplitude > 0 ? crossing->strength : 0;
    if (crossing->amplitude < rules->faint * voicing->loudest)
        strength *= crossing->amplitude / (rules->faint * voicing->loudest);
    const float even = rules->even_strength + rules->rival_share * voicing->rivals;
    return logf(fmaxf(strength / even, LEAST_ODDS));
}

/* What one frame's log-odds say about its neighbour's, in a chain of two states. */
static float carry(const ph_rules *rules, float log_odds, double from_row, double to_row)
{
    const float most = rules->switch_cost;
    return ph_is_leap(rules, from_row, to_row) ? 0 : fminf(most, fmaxf(-most, log_odds));
}

static bool breaks_before(const ph_rules *rules, double row, const ph_crossing *crossing)
{
    return crossing->presence < rules->even_strength / 2 || ph_is_leap(rules, row, crossing->row);
}

/* The model only looks back, so its latest word on a line is the best informed. */
static void carry_back(const ph_rules *rules, ph_crossing *crossings, int count)
{
    float likeness = 0;
    for (int i = count - 1; i >= 0; i--) {
        ph_crossing *c = &crossings[i];
        if (i == count - 1 || breaks_before(rules, c->row, c + 1))
            likeness = c->presence > 0 ? c->strength / c->presence : 0;
        c->strength = fmaxf(c->strength, likeness * c->presence);
    }
}

/* The model knows a voice by its movement, and forgets it in a held note. So a line stays nearly as
 * much of a voice as it has been on average, until it breaks. */
static void hold_notes(const ph_rules *rules, ph_voicing *voicing, ph_crossing *crossings,
                       int count)
{
    const float kept = breaks_before(rules, voicing->row, crossings) ? 0 : FADE;
    voicing->strength = kept * voicing->strength + crossings->strength;
    voicing->presence = kept * voicing->presence + crossings->presence;
    carry_back(rules, crossings, count);
    double row = voicing->row;
    for (ph_crossing *c = crossings; c < crossings + count && !breaks_before(rules, row, c); c++) {
        const float likeness = HELD_SHARE * voicing->strength / voicing->presence;
        c->strength = fmaxf(c->strength, likeness * c->presence);
        row = c->row;
    }
}

float ph_voicing_step(const ph_rules *rules, ph_voicing *voicing, ph_crossing *crossings, int count)
{
    if (rules->of_voice)
        hold_notes(rules, voicing, crossings, count);
    voicing->loudest *= FADE;
    for (int i = 0; i < count; i++)
        if (crossings[i].strength > rules->even_strength)
            voicing->loudest = fmaxf(voicing->loudest, crossings[i].amplitude);
    voicing->frames = fminf(voicing->frames + 1, RIVAL_FRAMES);
    voicing->rivals += (crossings[count - 1].elsewhere - voicing->rivals) / voicing->frames;
    float ahead = 0;
    for (int i = count - 1; i > 0; i--)
        ahead = carry(rules, ahead + frame_log_odds(rules, &crossings[i], voicing),
                      crossings[i].row, crossings[i - 1].row);
    voicing->log_odds = carry(rules, voicing->log_odds, voicing->row, crossings->row) +
                        frame_log_odds(rules, crossings, voicing);
    voicing->row = crossings->row;
    return 1 / (1 + expf(-(voicing->log_odds + ahead)));
}
