/* A melody's voiced frames as Praat's PitchTier. */
#ifndef CLI_OUTPUT_PITCH_TIER_H
#define CLI_OUTPUT_PITCH_TIER_H

#include "output/file.h"

#define PITCH_TIER_FORMAT "PitchTier"

/* Zero is an empty one. The file begins with its count, so the points wait here. */
typedef struct {
    double (*points)[2];
    int64_t count, capacity;
} PitchTier;

void pitch_tier_add(PitchTier *tier, double time, double hertz);
/* `start` and `end` are the times that it spans. */
bool pitch_tier_write(const PitchTier *tier, Output *output, double start, double end);
void pitch_tier_free(PitchTier *tier);

#endif
