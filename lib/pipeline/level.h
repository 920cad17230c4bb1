/* The level beside which the network sees loudness: the loudest coefficient nearby, or an older
 * one that has faded. */
#ifndef PH_PIPELINE_LEVEL_H
#define PH_PIPELINE_LEVEL_H

#include "clawt/lanes.h"

enum {
    PH_FIRST_FRAME = -8 * PH_RUN,  /* no run starts further before the signal */
    PH_LEVEL_MEMORY = 16 * PH_RUN, /* frames after which a peak is forgotten */
    PH_LEVEL_RUNS = 256            /* peaks that are kept */
};

typedef struct {
    int first;   /* frame: as far before the signal as its network looks */
    int run;     /* frames that share a peak */
    int ahead;   /* frames that must be known past a run's end: two runs, or none */
    int64_t end; /* the frame at which the next run starts */
    float peaks[PH_LEVEL_RUNS];
} ph_level;

/* Starts again, early enough to know the level from `frame` on. */
void ph_level_reset(ph_level *level, int64_t frame);
/* Takes the next run's peak. */
void ph_level_add(ph_level *level, float peak);
/* For a run's count of frames from any frame. */
void ph_level_read(const ph_level *level, int64_t frame, float levels[PH_RUN]);

#endif
