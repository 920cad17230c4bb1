#include "tracks/ridges/ridges.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"

enum { AMPLITUDE, EVIDENCE, FINE, COARSE, BROAD, SCRATCH, STAGES };
enum {
    HISTORY = 20,
    MARGIN = 16, /* rows of zeros on each side of a frame */
    SCALES = 3,
    SHADOW = 2,       /* strides around a finer point in which a coarser one is the same line */
    NEIGHBOURHOOD = 4 /* pixels each way that set the level of a picture without evidence */
};

typedef struct {
    int stage, stride, delay; /* of its smoothing */
    float normaliser;         /* makes a thin line's curvature there its sum */
    float weakest;            /* of 1 for a certain line: a wider scale gathers more haze */
} scale;

static const scale scales[SCALES] = {
    {FINE, 1, 2, 4.2F, 0.07F}, {COARSE, 2, 6, 36.0F, 0.2F}, {BROAD, 4, 14, 300.0F, 0.25F}};

/* Frangi's beta: how much curvature along a ridge makes it a blob. */
static const float blobness = 0.6F;
/* Rows a frame. Anything steeper is a click, which no track can follow. */
static const float steepest = 12;
/* A line that is steeper than this ripples along its rows, for so many times its slope each way. */
static const float rippling_slope = 2, ripple_reach = 3;

static float *stage_frame(const ph_ridges *ridges, int stage, int64_t frame)
{
    const size_t slot =
        (size_t)stage * HISTORY + (size_t)((frame + 2 * (int64_t)HISTORY) % HISTORY);
    return ridges->memory + slot * ((size_t)ridges->rows + (size_t)2 * MARGIN) + MARGIN;
}

bool ph_ridges_open(ph_ridges *ridges, int rows)
{
    *ridges = (ph_ridges){.rows = rows};
    ridges->memory = ph_alloc((size_t)rows + (size_t)2 * MARGIN, sizeof(float[STAGES][HISTORY]));
    ridges->found = ph_alloc((size_t)rows + 1, 3 * sizeof *ridges->found);
    return ridges->memory && ridges->found;
}

void ph_ridges_close(ph_ridges *ridges)
{
    ph_free(ridges->memory);
    ph_free(ridges->found);
    ph_skeleton_free(&ridges->skeleton);
    *ridges = (ph_ridges){0};
}

static void binomial(const float *const taps[5], int count, float *restrict sum)
{
    for (int i = 0; i < count; i++)
        sum[i] = (taps[0][i] + taps[4][i] + 4 * (taps[1][i] + taps[3][i]) + 6 * taps[2][i]) / 16;
}

/* Makes one frame of a scale from the stage before it, margins included as far as they matter. */
static void smooth(const ph_ridges *ridges, const scale *to, int64_t frame)
{
    float *across_time = stage_frame(ridges, SCRATCH, 0);
    const float *taps[5];
    for (int k = 0; k < 5; k++)
        taps[k] =
            stage_frame(ridges, to->stage - 1, frame + (int64_t)(k - 2) * to->stride) - MARGIN;
    binomial(taps, ridges->rows + 2 * MARGIN, across_time - MARGIN);
    for (int k = 0; k < 5; k++)
        taps[k] = across_time + (ptrdiff_t)(k - 2) * to->stride - MARGIN / 2;
    binomial(taps, ridges->rows + MARGIN, stage_frame(ridges, to->stage, frame) - MARGIN / 2);
}

/* Frangi's measure and the ridge's slope, from the Hessian's eigenvalues and eigenvectors. */
static float vesselness(const ph_ridges *ridges, const scale *at, int64_t frame, int row,
                        float *slope)
{
    const int s = at->stride;
    const float *before = stage_frame(ridges, at->stage, frame - s) + row;
    const float *now = stage_frame(ridges, at->stage, frame) + row;
    const float *after = stage_frame(ridges, at->stage, frame + s) + row;
    const float tt = before[0] + after[0] - 2 * now[0];
    const float rr = now[-s] + now[s] - 2 * now[0];
    /* Differences over two pixels understate a thin line's mixed derivative by about a quarter. */
    const float tr = (after[s] - after[-s] - before[s] + before[-s]) / 3;
    const float half_gap = sqrtf((tt - rr) * (tt - rr) / 4 + tr * tr);
    const float across = (tt + rr) / 2 - half_gap;
    const float along = (tt + rr) / 2 + half_gap;
    if (!(across < 0) || fabsf(tr) >= steepest * (tt - across))
        return 0;
    *slope = tr / (tt - across);
    const float roundness = fminf(along, 0) / (across * blobness);
    return -across * expf(-roundness * roundness / 2) * at->normaliser /
           ((float)(s * s) * PH_CERTAIN_EVIDENCE);
}

/* Wu's weights put a line's place in their centre, which smoothing keeps and makes a bell of. */
static float offset_of_peak(const float *peak)
{
    const float least = 1e-3F * peak[0];
    const float below = logf(fmaxf(peak[-1], least) / peak[0]);
    const float above = logf(fmaxf(peak[1], least) / peak[0]);
    return below + above < 0 ? (below - above) / (2 * (below + above)) : 0;
}

/* Wu's weights sum to the amplitude at each step along the major axis. */
static float amplitude_of_peak(const ph_ridges *ridges, const scale *at, int64_t frame, int row,
                               float slope)
{
    const float *smoothed = stage_frame(ridges, at->stage, frame);
    const float *amplitudes = stage_frame(ridges, AMPLITUDE, frame);
    const int reach = 3 * at->stride + (int)fabsf(slope);
    float sum = amplitudes[row];
    for (int step = -1; step <= 1; step += 2)
        for (int r = row + step; r >= 0 && r < ridges->rows && (r - row) * step <= reach;
             r += step) {
            const bool valley = smoothed[r + step] > smoothed[r];
            sum += valley ? amplitudes[r] / 2 : amplitudes[r];
            if (valley)
                break;
        }
    return sum / fmaxf(1, fabsf(slope));
}

/* By mean shift, so that every ripple of a line gives the same place. */
static float centre_of_ripples(const float *smoothed, int rows, float row, float slope)
{
    const float reach = ripple_reach * fabsf(slope);
    for (int pass = 0; pass < 4; pass++) {
        float mass = 0, moment = 0;
        for (int r = (int)fmaxf(ceilf(row - reach), 0); r < rows && (float)r < row + reach; r++) {
            const float offset = (float)r - row;
            const float weight = smoothed[r] * (1 - offset * offset / (reach * reach));
            mass += weight;
            moment += weight * offset;
        }
        row += moment / mass;
    }
    return row;
}

/* Of points that are on one line, the strongest stays. Returns the new count. */
static int add_point(ph_ridge_point *points, int count, ph_ridge_point point)
{
    for (; count; count--) {
        const ph_ridge_point *last = &points[count - 1];
        const float slope = fmaxf(fabsf(point.slope), fabsf(last->slope));
        if (point.row - last->row >= ripple_reach / 2 * slope)
            break;
        point = last->strength > point.strength ? *last : point;
    }
    points[count] = point;
    return count + 1;
}

static int find_points(const ph_ridges *ridges, const scale *at, int64_t frame,
                       ph_ridge_point *points)
{
    const float *smoothed = stage_frame(ridges, at->stage, frame);
    const float least_peak = at->weakest / at->normaliser;
    int count = 0;
    for (int row = 0; row < ridges->rows; row++) {
        const float *here = smoothed + row;
        if (here[0] < least_peak || here[0] <= here[-1] || here[0] < here[1])
            continue;
        float slope = 0;
        const float strength = fminf(1, vesselness(ridges, at, frame, row, &slope));
        if (strength < at->weakest)
            continue;
        const float spread = 0.2F * (float)at->stride * sqrtf((1 + slope * slope) / strength);
        float place = (float)row + offset_of_peak(here);
        if (fabsf(slope) > rippling_slope)
            place = centre_of_ripples(smoothed, ridges->rows, place, slope);
        const float amplitude = amplitude_of_peak(ridges, at, frame, row, slope);
        count =
            add_point(points, count, (ph_ridge_point){place, slope, amplitude, strength, spread});
    }
    return count;
}

/* Adds to the sharp points those blurred ones that are not the same lines, in order of row. */
static int merge(const ph_ridge_point *sharp, int sharp_count, const ph_ridge_point *blurred,
                 int blurred_count, int reach, ph_ridge_point *merged)
{
    int count = 0;
    int next = 0;
    for (int i = 0; i < blurred_count; i++) {
        const float shadow = (float)reach + fabsf(blurred[i].slope);
        while (next < sharp_count && sharp[next].row < blurred[i].row - shadow)
            merged[count++] = sharp[next++];
        if (next == sharp_count || sharp[next].row > blurred[i].row + shadow)
            merged[count++] = blurred[i];
    }
    while (next < sharp_count)
        merged[count++] = sharp[next++];
    return count;
}

/* The fine scale parts close lines, and each wider one adds those too blurred for it. */
static bool search(ph_ridges *ridges, int64_t frame)
{
    ph_ridge_point *points = ridges->found;
    ph_ridge_point *blurred = points + ridges->rows + 1;
    ph_ridge_point *merged = blurred + ridges->rows + 1;
    int count = find_points(ridges, scales, frame, points);
    for (const scale *at = scales + 1; at < scales + SCALES; at++) {
        const int blurred_count = find_points(ridges, at, frame, blurred);
        count = merge(points, count, blurred, blurred_count, SHADOW * at->stride, merged);
        memcpy(points, merged, (size_t)count * sizeof *points);
    }
    return ph_skeleton_add_frame(&ridges->skeleton, points, count, PH_RIDGE_REACH);
}

/* Beyond its ends the image is empty. */
static bool advance(ph_ridges *ridges)
{
    const int64_t newest = ridges->pushed++;
    for (const scale *at = scales; at < scales + SCALES; at++)
        smooth(ridges, at, newest - at->delay);
    return newest < PH_RIDGE_DELAY || search(ridges, newest - PH_RIDGE_DELAY);
}

bool ph_ridges_push(ph_ridges *ridges, const float *frame, int planes)
{
    float *amplitudes = stage_frame(ridges, AMPLITUDE, ridges->pushed);
    float *evidence = stage_frame(ridges, EVIDENCE, ridges->pushed);
    for (ptrdiff_t row = 0; row < ridges->rows; row++) {
        amplitudes[row] = frame[planes * row];
        evidence[row] = frame[planes * row + 1];
    }
    return advance(ridges);
}

bool ph_ridges_finish(ph_ridges *ridges)
{
    for (int i = 0; i < PH_RIDGE_DELAY; i++) {
        memset(stage_frame(ridges, EVIDENCE, ridges->pushed), 0,
               (size_t)ridges->rows * sizeof(float));
        if (!advance(ridges))
            return false;
    }
    return true;
}

static float larger(float a, float b)
{
    return a > b ? a : b;
}

void ph_evidence_of_picture(const float *picture, int64_t frames, int rows, int64_t index,
                            float floor, float *scratch, float *frame)
{
    for (int row = 0; row < rows; row++)
        scratch[row] = floor;
    for (int64_t j = index - NEIGHBOURHOOD; j <= index + NEIGHBOURHOOD; j++) {
        if (j < 0 || j >= frames)
            continue;
        const float *values = picture + j * rows;
        scratch[rows - 1] = larger(scratch[rows - 1], values[rows - 1]);
        for (int row = 0; row + 1 < rows; row++)
            scratch[row] = larger(scratch[row], values[row] + values[row + 1]);
    }
    for (ptrdiff_t row = 0; row < rows; row++) {
        float level = scratch[row];
        for (ptrdiff_t r = row - NEIGHBOURHOOD; r < row + NEIGHBOURHOOD; r++)
            level = r >= 0 && r < rows ? larger(level, scratch[r]) : level;
        const float amplitude = larger(picture[index * rows + row], 0);
        frame[2 * row] = amplitude;
        frame[2 * row + 1] = amplitude > 0 ? PH_CERTAIN_EVIDENCE * fminf(1, amplitude / level) : 0;
    }
}
