/* Ridge points, chained from frame to frame into lines. All lengths here are in pixels.
 * Functions that return bool fail only for want of memory. */
#ifndef PH_TRACKS_RIDGES_LINES_H
#define PH_TRACKS_RIDGES_LINES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    float row, slope; /* rows a frame */
    float amplitude;
    float strength; /* 1 where the line is certain, 0 where it was only bridged */
    float spread;   /* the row's standard error */
} ph_ridge_point;

/* A point for each of `count` frames from `first`. */
typedef struct {
    int64_t first, count;
    ph_ridge_point *points;
} ph_line;

typedef struct {
    size_t count, capacity;
    ph_line *items;
} ph_lines;

static inline int64_t ph_line_last(const ph_line *line)
{
    return line->first + line->count - 1;
}

/* `points` may be NULL, for zeros. */
bool ph_lines_add(ph_lines *lines, int64_t first, int64_t count, const ph_ridge_point *points);
void ph_lines_free(ph_lines *lines);

/* Every ridge point of an image, and the one that continues each. Starts zeroed. */
typedef struct {
    int64_t frames;
    size_t count, capacity, link_capacity, start_capacity;
    ph_ridge_point *points;
    struct ph_skeleton_link {
        int64_t previous, next; /* -1 for none */
    } * links;
    int64_t *starts; /* frame j's points are starts[j] up to starts[j + 1], by rising row */
} ph_skeleton;

/* Adds the next frame. A point continues one that predicts it to within about `reach` rows. */
bool ph_skeleton_add_frame(ph_skeleton *skeleton, const ph_ridge_point *points, int count,
                           float reach);
/* The point nearest to `row` in a frame, or -1. */
int64_t ph_skeleton_nearest(const ph_skeleton *skeleton, int64_t frame, float row);
/* Breaks the chains wherever two meet or touch, since either may then continue the other. */
void ph_skeleton_cut_junctions(ph_skeleton *skeleton);
/* Adds the chains of `shortest` points or more, in order of their first frames. */
bool ph_skeleton_lines(const ph_skeleton *skeleton, int shortest, ph_lines *lines);
/* Adds the frames from `first` on to `later`, and then drops those from `end` on. */
bool ph_skeleton_part(ph_skeleton *skeleton, int64_t first, int64_t end, float reach,
                      ph_skeleton *later);
void ph_skeleton_free(ph_skeleton *skeleton);

#endif
