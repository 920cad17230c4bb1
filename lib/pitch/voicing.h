/* How likely it is that a voice sounds, from what the melody's path crosses. */
#ifndef PH_PITCH_VOICING_H
#define PH_PITCH_VOICING_H

#include "pitch/rules.h"

/* Zero is the state before the first frame. */
typedef struct {
    float log_odds;           /* of a voice in the last frame, given the frames up to it */
    double row;               /* of the last frame */
    float loudest;            /* the amplitude of recent voices, fading */
    float strength, presence; /* summed along the last frame's line, fading */
    float rivals;             /* the mean strength on other lines, */
    float frames;             /* over so many */
} ph_voicing;

/* Moves on a frame, to `crossings[0]`, and gives its confidence. The others are those ahead.
 * Their strengths are raised where a voice holds a note. */
float ph_voicing_step(const ph_rules *rules, ph_voicing *voicing, ph_crossing *crossings,
                      int count);

#endif
