#include "pitch/path.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"

enum { KEPT_FRAMES = PH_PATH_LAG + 1 };
enum { AMPLITUDE, MASK, PLANES };
/* A line is two rows thick, but doubt spreads a scoop wider. This stops short of a semitone. */
enum { HALF_THICKNESS = 5 };

/* Scores are natural logarithms. */
/* A row a frame is 37 semitones a second, which only scoops and speech reach. */
static const float STEP_COST = 0.25F;
/* A leap and its return take about seven frames of clear evidence: shorter ones are slips. */
static const float LEAP_COST = 24;
/* Fainter evidence than this is ignored, so that the guess rests where nothing sounds. */
static const float SALIENCE_FLOOR = 0.001F;

struct ph_path {
    int32_t rows;
    int64_t frames;
    int32_t best_row;
    float *scores;    /* of the best path to each row, the best of all being 0 */
    float *salience;  /* scratch, a value per row */
    float *evidence;  /* a ring of KEPT_FRAMES frames */
    int32_t *origins; /* likewise: the row from which the best path to each row came */
};

ph_path *ph_path_create(int32_t rows)
{
    ph_path *path = ph_alloc(1, sizeof *path);
    if (!path)
        return NULL;
    path->rows = rows;
    path->scores = ph_alloc((size_t)rows, sizeof *path->scores);
    path->salience = ph_alloc((size_t)rows, sizeof *path->salience);
    path->evidence = ph_alloc((size_t)rows * KEPT_FRAMES * PLANES, sizeof *path->evidence);
    path->origins = ph_alloc((size_t)rows * KEPT_FRAMES, sizeof *path->origins);
    if (!path->scores || !path->salience || !path->evidence || !path->origins) {
        ph_path_free(path);
        return NULL;
    }
    ph_path_reset(path);
    return path;
}

void ph_path_free(ph_path *path)
{
    if (!path)
        return;
    ph_free(path->scores);
    ph_free(path->salience);
    ph_free(path->evidence);
    ph_free(path->origins);
    ph_free(path);
}

void ph_path_reset(ph_path *path)
{
    path->frames = 0;
    path->best_row = path->rows / 2;
    memset(path->scores, 0, (size_t)path->rows * sizeof *path->scores);
}

static size_t ring_offset(const ph_path *path, int64_t frame)
{
    return (size_t)(frame % KEPT_FRAMES) * (size_t)path->rows;
}

static float value_at(const float *evidence, int32_t row, int plane)
{
    return evidence[(size_t)row * PLANES + (size_t)plane];
}

/* The same for a line on the row and for one halfway to the next. */
static float line_value(const float *evidence, int32_t rows, int32_t row, int plane)
{
    const float below = row > 0 ? value_at(evidence, row - 1, plane) : 0;
    const float above = row + 1 < rows ? value_at(evidence, row + 1, plane) : 0;
    return value_at(evidence, row, plane) + (below > above ? below : above);
}

/* The melody is the loudest voice, so the picture's power ranks the rows. The mask of the loudest
 * says how much the frame counts at all. */
static void weigh_rows(const float *evidence, int32_t rows, float *salience)
{
    int32_t loudest = 0;
    for (int32_t row = 0; row < rows; row++) {
        salience[row] = line_value(evidence, rows, row, AMPLITUDE);
        if (salience[row] > salience[loudest])
            loudest = row;
    }
    const float peak = salience[loudest];
    const float certainty = line_value(evidence, rows, loudest, MASK);
    for (int32_t row = 0; row < rows; row++) {
        const float share = peak > 0 ? salience[row] / peak : 0;
        salience[row] = share * share * certainty;
    }
}

/* The cost of moving is linear in the distance up to that of a leap, so a sweep each way finds
 * every row's best origin. */
static void move_scores(ph_path *path, int32_t *origins)
{
    float *scores = path->scores;
    for (int32_t row = 0; row < path->rows; row++) {
        const bool leaps = scores[row] < -LEAP_COST;
        origins[row] = leaps ? path->best_row : row;
        scores[row] = leaps ? -LEAP_COST : scores[row];
        if (row > 0 && scores[row - 1] - STEP_COST > scores[row]) {
            scores[row] = scores[row - 1] - STEP_COST;
            origins[row] = origins[row - 1];
        }
    }
    for (int32_t row = path->rows - 2; row >= 0; row--)
        if (scores[row + 1] - STEP_COST > scores[row]) {
            scores[row] = scores[row + 1] - STEP_COST;
            origins[row] = origins[row + 1];
        }
}

static void add_salience(ph_path *path)
{
    float *scores = path->scores;
    for (int32_t row = 0; row < path->rows; row++)
        if (path->salience[row] > SALIENCE_FLOOR)
            scores[row] += logf(path->salience[row] / SALIENCE_FLOOR);
    for (int32_t row = 0; row < path->rows; row++)
        if (scores[row] > scores[path->best_row])
            path->best_row = row;
    const float best = scores[path->best_row];
    for (int32_t row = 0; row < path->rows; row++)
        scores[row] -= best;
}

void ph_path_extend(ph_path *path, const float *evidence)
{
    const size_t offset = ring_offset(path, path->frames++);
    memcpy(path->evidence + offset * PLANES, evidence,
           (size_t)path->rows * PLANES * sizeof *evidence);
    weigh_rows(evidence, path->rows, path->salience);
    move_scores(path, path->origins + offset);
    add_salience(path);
}

/* A line's centre of mass is its place, because it is drawn antialiased. */
static ph_crossing cross(const float *evidence, int32_t rows, int32_t centre)
{
    const int32_t first = centre > HALF_THICKNESS ? centre - HALF_THICKNESS : 0;
    ph_crossing crossing = {centre, 0, 0};
    float moment = 0;
    for (int32_t row = first; row <= centre + HALF_THICKNESS && row < rows; row++) {
        crossing.amplitude += value_at(evidence, row, AMPLITUDE);
        crossing.strength += value_at(evidence, row, MASK);
        moment += value_at(evidence, row, MASK) * (float)(row - centre);
    }
    if (crossing.strength > 0)
        crossing.row += moment / crossing.strength;
    return crossing;
}

void ph_path_trace(const ph_path *path, int count, ph_crossing *crossings)
{
    int32_t row = path->best_row;
    for (int back = 1; back <= count; back++) {
        const size_t offset = ring_offset(path, path->frames - back);
        crossings[count - back] = cross(path->evidence + offset * PLANES, path->rows, row);
        row = path->origins[offset + (size_t)row];
    }
}
