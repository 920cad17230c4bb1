/* The constellation's inner loops, which work on all members at once. */
#ifndef PH_CLAWT_LANES_H
#define PH_CLAWT_LANES_H

#include <stdbool.h>

#include "clawt/wavelets.h"
#include "os/cpu.h"
#include "os/numbers.h"

enum { PH_RUN = 32 }; /* frames are made, kept and used in runs of this many, or fewer if live */

/* The room that so many frames of a row take: at least a vector of AVX2. */
static inline size_t ph_kept_frames(size_t count)
{
    return count > 8 ? count : 8;
}

typedef struct {
    float real[PH_LANES], imaginary[PH_LANES];
} ph_point;

/* One row's bins in its block's spectrum. */
typedef struct {
    int first_bin, bins;
    double centre_bin, sharpness;
    size_t offset; /* of its kernel among the stored ones, in bins */
} ph_row;

/* Some frames of a transformed row. */
typedef struct {
    ph_point *points;
    const int32_t *places; /* of each frame among the points */
    int count;
    float scale; /* from the points to amplitudes */
    float floor; /* below this, in the points' unit, is rounding error */
} ph_row_run;

/* What the second version of the features keeps of a run of one row. */
enum { PH_CUE_INPUTS = 8 };
typedef struct {
    float isotropic[PH_RUN], longest[PH_RUN]; /* amplitudes, for offsets along the rows */
    /* The rest are from -1 to 1, in steps of 1 / INT16_MAX. */
    int16_t share[PH_RUN]; /* the isotropic member's, of the largest */
    int16_t isotropic_lag[PH_RUN], shortest_lag[PH_RUN]; /* offsets along the frames */
    int16_t cosine[PH_RUN], sine[PH_RUN]; /* of twice the members' angles, averaged by power */
} ph_cues;

/* The third version keeps cues[cue][frame], and looks this many rows each way. */
enum { PH_REASSIGNED_INPUTS = 12, PH_KEPT_CUES = 9, PH_OFFSET_ROWS = 2 };

/* A run of one row. */
typedef struct {
    const float *largest;
    const void *kept;
} ph_cell;

typedef struct {
    ph_cell below, own, above;
    float width_squared; /* of the isotropic member, in pixels */
} ph_cue_row;

/* Where a run of one row goes in the network's input, and what gives its loudness. */
typedef struct {
    const float *largest, *inverse_level;
    void *input;
    size_t count, stride; /* frames, and values from one to the next */
    ph_number_type type;
} ph_input_run;

/* How logits become amplitudes. Masks below `gate`, and amplitudes below `quietest` times the
 * level, fade to nothing. */
typedef struct {
    float headroom, gate, quietest, level;
} ph_fade;

typedef struct {
    /* Fills kernel[bin][lane]. */
    void (*kernel)(const ph_wavelets *wavelets, const ph_row *row, int16_t *kernel);
    /* Multiplies `bins` complex bins by the kernel, and folds them modulo `size`. As many bins
     * again must lie after the kernel. */
    void (*fold)(const float *spectrum, const int16_t *kernel, int bins, int size,
                 ph_point *points);
    /* In place, leaving the frames in bit-reversed order. turns[k] is exp(2 pi j k / size). */
    void (*inverse_fft)(ph_point *points, int size, const float *turns);
    /* Fills amplitudes[frame][lane]. */
    void (*amplitudes)(const ph_row_run *run, float *amplitudes);
    /* Fills shapes[frame][lane], the network's view of each member beside the largest, and that
     * largest amplitude. */
    void (*shapes)(const ph_row_run *run, void *shapes, bool half, float *largest);
    /* Copies the shapes to the input, with their loudness in the spare lane. */
    void (*input)(const void *shapes, const ph_input_run *run);
    /* The same two steps for the second version. It reads a frame more on each side of the run. */
    void (*cues)(const ph_row_run *run, float width_squared, ph_cues *cues, float *largest);
    void (*cue_input)(const ph_cue_row *row, const ph_input_run *run);
    /* And for the third. */
    void (*reassigned)(const ph_row_run *run, float width, int16_t *cues, float *largest);
    void (*reassigned_input)(const ph_cue_row *row, const ph_input_run *run);
    /* Turns a frame's logits into its mask, and its ceiling into its picture. It works in whole
     * vectors, and reads one logit more at each end. */
    void (*apply_mask)(const ph_fade *fade, const float *logits, const float *ceiling, int rows,
                       float *masks, float *picture);
} ph_lanes;

extern const ph_lanes ph_lanes_plain, ph_lanes_avx2, ph_lanes_avx512;

const ph_lanes *ph_lanes_for(ph_cpu cpu);

#endif
