/* Stands in for the voice's plane, where the model has none. A voice never holds its pitch to a
 * fraction of a row, as hum, motors and most instruments do, so lines that are level are faded. */
#ifndef PH_PITCH_WAVERING_H
#define PH_PITCH_WAVERING_H

#include "pitch/evidence.h"

typedef struct ph_wavering ph_wavering;

/* With `prompt` it waits for no frames, and so is slower to know a level line. NULL if memory runs
 * out. */
ph_wavering *ph_wavering_create(int32_t rows, double time_scale, bool prompt);
void ph_wavering_free(ph_wavering *wavering);
void ph_wavering_reset(ph_wavering *wavering);
int ph_wavering_delay(const ph_wavering *wavering); /* in frames */
/* Takes a frame of the picture and the mask, or NULL after the last. Once the delay has passed it
 * gives the faded frame that far back, which is valid until the next call; before that, NULL. */
const float *ph_wavering_push(ph_wavering *wavering, const float *frame);

#endif
