/* Follows each note's line from its onset, a frame at a time. Times are in frames. */
#ifndef PH_NOTES_FOLLOWER_H
#define PH_NOTES_FOLLOWER_H

#include "notes/onsets.h"

typedef struct {
    float row, amplitude, strength;
} ph_note_point;

typedef struct {
    double start;
    int64_t first; /* the frame of its first point */
    float chance;  /* of its onset; 0 if it had none */
    float row;     /* its usual one, once it has ended */
    float peak;    /* amplitude */
    size_t count, capacity;
    ph_note_point *points;
} ph_note;

typedef struct ph_note_follower ph_note_follower;

/* The evidence's `plane` says where lines are. NULL if memory runs out. */
ph_note_follower *ph_note_follower_create(int32_t rows, int plane, double sensitivity);
void ph_note_follower_free(ph_note_follower *follower);
/* These two give false if memory runs out. */
bool ph_note_follower_feed(ph_note_follower *follower, const float *frame);
bool ph_note_follower_end(ph_note_follower *follower);
/* The notes that have ended, in no order. They stay the follower's. */
ph_note *ph_note_follower_notes(ph_note_follower *follower, size_t *count);

#endif
