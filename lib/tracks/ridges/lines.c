#include "tracks/ridges/lines.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"

/* Ridges closer than this, in rows, bend each other, and soon merge. */
static const float touching = 4.0F;
/* A chain that meets another makes no junction if it is this short, or this much weaker. */
enum { SHORTEST_BRANCH = 5 };
static const float weakest_branch = 0.15F;
/* Two chains that touch may have crossed if they part by this many rows in so many frames. */
static const float parting = 2.0F;
enum { PARTING_FRAMES = 16 };

bool ph_lines_add(ph_lines *lines, int64_t first, int64_t count, const ph_ridge_point *points)
{
    if (!ph_reserve(&lines->items, &lines->capacity, lines->count + 1, sizeof *lines->items))
        return false;
    ph_ridge_point *copy = ph_alloc((size_t)count, sizeof *copy);
    if (!copy)
        return false;
    if (points)
        memcpy(copy, points, (size_t)count * sizeof *copy);
    lines->items[lines->count++] = (ph_line){first, count, copy};
    return true;
}

void ph_lines_free(ph_lines *lines)
{
    for (size_t i = 0; i < lines->count; i++)
        ph_free(lines->items[i].points);
    ph_free(lines->items);
    *lines = (ph_lines){0};
}

int64_t ph_skeleton_nearest(const ph_skeleton *skeleton, int64_t frame, float row)
{
    if (frame < 0 || frame >= skeleton->frames)
        return -1;
    int64_t low = skeleton->starts[frame];
    int64_t high = skeleton->starts[frame + 1] - 1;
    if (high < low)
        return -1;
    const ph_ridge_point *points = skeleton->points;
    while (high - low > 1) {
        const int64_t middle = (low + high) / 2;
        *(points[middle].row <= row ? &low : &high) = middle;
    }
    return row - points[low].row <= points[high].row - row ? low : high;
}

static void continue_chains(ph_skeleton *skeleton, int64_t frame, float reach)
{
    for (int64_t i = skeleton->starts[frame]; i < skeleton->starts[frame + 1]; i++) {
        skeleton->links[i] = (struct ph_skeleton_link){-1, -1};
        const ph_ridge_point *now = &skeleton->points[i];
        const int64_t j = ph_skeleton_nearest(skeleton, frame - 1, now->row - now->slope);
        if (j < 0)
            continue;
        const ph_ridge_point *before = &skeleton->points[j];
        const float slope = (now->slope + before->slope) / 2;
        if (fabsf(now->row - before->row - slope) < reach + 0.4F * fabsf(slope) &&
            ph_skeleton_nearest(skeleton, frame, before->row + before->slope) == i) {
            skeleton->links[i].previous = j;
            skeleton->links[j].next = i;
        }
    }
}

bool ph_skeleton_add_frame(ph_skeleton *skeleton, const ph_ridge_point *points, int count,
                           float reach)
{
    const size_t total = skeleton->count + (size_t)count;
    if (!ph_reserve(&skeleton->points, &skeleton->capacity, total + 1, sizeof *points) ||
        !ph_reserve(&skeleton->links, &skeleton->link_capacity, total + 1,
                    sizeof *skeleton->links) ||
        !ph_reserve(&skeleton->starts, &skeleton->start_capacity, (size_t)skeleton->frames + 2,
                    sizeof *skeleton->starts))
        return false;
    memcpy(skeleton->points + skeleton->count, points, (size_t)count * sizeof *points);
    skeleton->count = total;
    skeleton->starts[++skeleton->frames] = (int64_t)total;
    continue_chains(skeleton, skeleton->frames - 1, reach);
    return true;
}

bool ph_skeleton_part(ph_skeleton *skeleton, int64_t first, int64_t end, float reach,
                      ph_skeleton *later)
{
    const int64_t *starts = skeleton->starts;
    for (int64_t frame = first; frame < skeleton->frames; frame++)
        if (!ph_skeleton_add_frame(later, skeleton->points + starts[frame],
                                   (int)(starts[frame + 1] - starts[frame]), reach))
            return false;
    for (int64_t i = starts[end - 1]; i < starts[end]; i++)
        skeleton->links[i].next = -1;
    skeleton->frames = end;
    skeleton->count = (size_t)starts[end];
    return true;
}

/* Follows a chain for up to |steps| frames, back if negative, and says how far it got. */
static int64_t follow(const ph_skeleton *skeleton, int64_t point, int steps, int *taken)
{
    for (*taken = 0; *taken < (steps < 0 ? -steps : steps); ++*taken) {
        const struct ph_skeleton_link link = skeleton->links[point];
        if ((steps < 0 ? link.previous : link.next) < 0)
            break;
        point = steps < 0 ? link.previous : link.next;
    }
    return point;
}

static float distance(const ph_skeleton *skeleton, int64_t a, int64_t b)
{
    return fabsf(skeleton->points[a].row - skeleton->points[b].row);
}

static bool are_comparable(const ph_ridge_point *a, const ph_ridge_point *b)
{
    return a->amplitude > weakest_branch * b->amplitude &&
           b->amplitude > weakest_branch * a->amplitude;
}

/* Whether the chain of `point` runs into that of `other` and ends there, going in `direction`. */
static bool runs_into(const ph_skeleton *skeleton, int64_t point, int64_t other, int direction)
{
    int taken = 0;
    follow(skeleton, point, direction, &taken);
    if (taken)
        return false;
    const int64_t inside = follow(skeleton, point, -direction * SHORTEST_BRANCH, &taken);
    return taken == SHORTEST_BRANCH &&
           are_comparable(&skeleton->points[inside], &skeleton->points[other]);
}

/* Whether two chains only draw apart from here, going in `direction`. */
static bool part(const ph_skeleton *skeleton, int64_t a, int64_t b, int direction)
{
    const float closest = distance(skeleton, a, b);
    for (int i = 0; i < PARTING_FRAMES; i++) {
        int a_moved = 0;
        int b_moved = 0;
        a = follow(skeleton, a, direction, &a_moved);
        b = follow(skeleton, b, direction, &b_moved);
        if (!a_moved || !b_moved || distance(skeleton, a, b) < closest)
            return false;
        if (distance(skeleton, a, b) > closest + parting)
            return true;
    }
    return false;
}

static void cut_after(ph_skeleton *skeleton, int64_t point)
{
    if (point < 0 || skeleton->links[point].next < 0)
        return;
    skeleton->links[skeleton->links[point].next].previous = -1;
    skeleton->links[point].next = -1;
}

/* A cut is first only noted, in the spread's sign, so that it is not taken for a chain's end. */
static void note_cut_after(ph_skeleton *skeleton, int64_t point)
{
    if (point >= 0)
        skeleton->points[point].spread = -fabsf(skeleton->points[point].spread);
}

static void note_junction(ph_skeleton *skeleton, int64_t a, int64_t b)
{
    if (runs_into(skeleton, a, b, 1))
        note_cut_after(skeleton, b);
    if (runs_into(skeleton, a, b, -1))
        note_cut_after(skeleton, skeleton->links[b].previous);
    if (are_comparable(&skeleton->points[a], &skeleton->points[b]) && part(skeleton, a, b, 1) &&
        part(skeleton, a, b, -1))
        note_cut_after(skeleton, a);
}

void ph_skeleton_cut_junctions(ph_skeleton *skeleton)
{
    ph_ridge_point *points = skeleton->points;
    for (int64_t frame = 0; frame < skeleton->frames; frame++)
        for (int64_t i = skeleton->starts[frame]; i + 1 < skeleton->starts[frame + 1]; i++) {
            const float steepest = fmaxf(fabsf(points[i].slope), fabsf(points[i + 1].slope));
            if (distance(skeleton, i, i + 1) > touching + 2 * steepest)
                continue;
            note_junction(skeleton, i, i + 1);
            note_junction(skeleton, i + 1, i);
        }
    for (size_t i = 0; i < skeleton->count; i++)
        if (points[i].spread < 0) {
            points[i].spread = -points[i].spread;
            cut_after(skeleton, (int64_t)i);
        }
}

static bool add_chain(const ph_skeleton *skeleton, int64_t frame, int64_t head, int shortest,
                      ph_lines *lines)
{
    int64_t count = 0;
    for (int64_t i = head; i >= 0; i = skeleton->links[i].next)
        count++;
    if (count < shortest)
        return true;
    if (!ph_lines_add(lines, frame, count, NULL))
        return false;
    ph_ridge_point *point = lines->items[lines->count - 1].points;
    for (int64_t i = head; i >= 0; i = skeleton->links[i].next)
        *point++ = skeleton->points[i];
    return true;
}

bool ph_skeleton_lines(const ph_skeleton *skeleton, int shortest, ph_lines *lines)
{
    for (int64_t frame = 0; frame < skeleton->frames; frame++)
        for (int64_t i = skeleton->starts[frame]; i < skeleton->starts[frame + 1]; i++)
            if (skeleton->links[i].previous < 0 && !add_chain(skeleton, frame, i, shortest, lines))
                return false;
    return true;
}

void ph_skeleton_free(ph_skeleton *skeleton)
{
    ph_free(skeleton->points);
    ph_free(skeleton->links);
    ph_free(skeleton->starts);
    *skeleton = (ph_skeleton){0};
}
