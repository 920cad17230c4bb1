/* What a melody and notes are read from: PH_PRODUCT_EVIDENCE. */
#ifndef PH_PITCH_EVIDENCE_H
#define PH_PITCH_EVIDENCE_H

#include "plan/plan.h"

/* The planes of a row. Those after the mask are a harmonic model's, which may lack the last or all.
 */
enum { PH_AMPLITUDE, PH_MASK, PH_VOICE, PH_ONSET, PH_HELD, PH_EVIDENCE_PLANES };

/* One frame, as the pipeline gives it. */
typedef struct {
    const float *values;
    int32_t rows;
    int planes;
} ph_column;

/* What a frame holds across one line. */
typedef struct {
    double row;      /* fractional */
    float strength;  /* the plane that is followed, summed across the line */
    float amplitude; /* the picture, likewise */
    /* Where a path follows a voice: */
    float presence;  /* of a line of any kind */
    float elsewhere; /* the voice's plane in the rest of the frame */
} ph_crossing;

/* The plan of the pipeline that gives it, with a frame a time scale, and how many planes it has. */
phast_status ph_evidence_plan(phast_ctx *ctx, const ph_plan *plan, ph_plan *evidence, int *planes);

static inline float ph_column_at(const ph_column *column, int32_t row, int plane)
{
    return column->values[(size_t)row * (size_t)column->planes + (size_t)plane];
}

/* Reads the line of `plane` that lies within `reach` rows of `centre`. */
ph_crossing ph_column_cross(const ph_column *column, int plane, int32_t centre, int32_t reach);

#endif
