#include "pitch/path.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"

/* The amplitude, what is followed in the place of the mask, and the mask itself. */
enum { ANY_LINE = 2, KEPT_PLANES };
/* A line is two rows thick, but doubt spreads a scoop wider. This stops short of a semitone. */
enum { HALF_THICKNESS = 5 };
enum { LONGEST_STEP = 16 }; /* rows a frame, of an unbroken path */

/* Fainter evidence than this is ignored, so that the guess rests where nothing sounds. */
static const float SALIENCE_FLOOR = 0.001F;
/* An unbroken path moves at no cost along a line of this strength. */
static const float CLEAR_STRENGTH = 0.1F;

typedef struct {
    int32_t row; /* or -1 */
    float total; /* of the voice's plane in the frame */
    ph_crossing crossing;
} traced;

struct ph_path {
    ph_rules rules;
    int32_t rows;
    int64_t frames;
    int32_t best_row;
    float *scores;    /* of the best path to each row, the best of all being 0 */
    float *salience;  /* scratch, a value per row */
    float *evidence;  /* a ring of one more frame than the lag */
    traced *traces;   /* likewise: the last crossing, which the next trace mostly repeats */
    int32_t *origins; /* likewise: the row from which the best path to each row came */
    /* Of an unbroken path. One that may move less than a row a frame saves up for its steps. */
    float *allowances;      /* rows a frame */
    float *savings, *spare; /* rows, of the best path to each row; and scratch */
};

ph_path *ph_path_create(const ph_rules *rules, const phast_grid *grid, double most_hertz)
{
    ph_path *path = ph_alloc(1, sizeof *path);
    if (!path)
        return NULL;
    const size_t rows = (size_t)grid->rows, kept = (size_t)rules->lag + 1;
    path->rules = *rules;
    path->rows = grid->rows;
    path->scores = ph_alloc(5 * rows, sizeof *path->scores);
    path->evidence = ph_alloc(rows * kept * KEPT_PLANES, sizeof *path->evidence);
    path->traces = ph_alloc(kept, sizeof *path->traces);
    path->origins = ph_alloc(rows * kept, sizeof *path->origins);
    if (!path->scores || !path->evidence || !path->traces || !path->origins) {
        ph_path_free(path);
        return NULL;
    }
    path->salience = path->scores + rows;
    path->allowances = path->salience + rows;
    path->savings = path->allowances + rows;
    path->spare = path->savings + rows;
    for (int32_t row = 0; row < grid->rows; row++) {
        const double height =
            ph_grid_row_value(grid, row + 0.5) - ph_grid_row_value(grid, row - 0.5);
        path->allowances[row] = (float)fmin(most_hertz / height, LONGEST_STEP);
    }
    ph_path_reset(path);
    return path;
}

void ph_path_free(ph_path *path)
{
    if (!path)
        return;
    ph_free(path->scores);
    ph_free(path->evidence);
    ph_free(path->traces);
    ph_free(path->origins);
    ph_free(path);
}

void ph_path_reset(ph_path *path)
{
    path->frames = 0;
    path->best_row = path->rows / 2;
    memset(path->scores, 0, (size_t)path->rows * sizeof *path->scores);
    memset(path->savings, 0, (size_t)path->rows * sizeof *path->savings);
}

static size_t ring_offset(const ph_path *path, int64_t frame)
{
    return (size_t)(frame % (path->rules.lag + 1)) * (size_t)path->rows;
}

static ph_column kept_column(const ph_path *path, int64_t frame)
{
    return (ph_column){path->evidence + ring_offset(path, frame) * KEPT_PLANES, path->rows,
                       KEPT_PLANES};
}

/* The same for a line on the row and for one halfway to the next. */
static float line_value(const ph_column *column, int32_t row, int plane)
{
    const float below = row > 0 ? ph_column_at(column, row - 1, plane) : 0;
    const float above = row + 1 < column->rows ? ph_column_at(column, row + 1, plane) : 0;
    return ph_column_at(column, row, plane) + (below > above ? below : above);
}

/* The picture's power ranks the rows, and the mask of the loudest says how much the frame counts
 * at all. */
static void weigh_by_power(const ph_column *column, float *salience)
{
    int32_t loudest = 0;
    for (int32_t row = 0; row < column->rows; row++) {
        salience[row] = line_value(column, row, PH_AMPLITUDE);
        if (salience[row] > salience[loudest])
            loudest = row;
    }
    const float peak = salience[loudest];
    const float certainty = line_value(column, loudest, PH_MASK);
    for (int32_t row = 0; row < column->rows; row++) {
        const float share = peak > 0 ? salience[row] / peak : 0;
        salience[row] = share * share * certainty;
    }
}

/* A voice may well be softer than its band. */
static void weigh_by_chance(const ph_column *column, float *salience)
{
    for (int32_t row = 0; row < column->rows; row++)
        salience[row] = line_value(column, row, PH_MASK);
}

/* The cost of moving is linear in the distance up to that of a leap, so a sweep each way finds
 * every row's best origin. */
static void move_freely(ph_path *path, int32_t *origins)
{
    const float step_cost = path->rules.step_cost, leap_cost = path->rules.leap_cost;
    float *scores = path->scores;
    for (int32_t row = 0; row < path->rows; row++) {
        const bool leaps = scores[row] < -leap_cost;
        origins[row] = leaps ? path->best_row : row;
        scores[row] = leaps ? -leap_cost : scores[row];
        if (row > 0 && scores[row - 1] - step_cost > scores[row]) {
            scores[row] = scores[row - 1] - step_cost;
            origins[row] = origins[row - 1];
        }
    }
    for (int32_t row = path->rows - 2; row >= 0; row--)
        if (scores[row + 1] - step_cost > scores[row]) {
            scores[row] = scores[row + 1] - step_cost;
            origins[row] = origins[row + 1];
        }
}

/* The best way into `row` from one side, if it beats `*score`. Only blank rows cost anything to
 * cross, so a steep line is followed and yet the path does not stray to another. */
static void approach(const ph_path *path, const float *tolls, int32_t row, int32_t side,
                     float *score, int32_t *origin)
{
    float cost = 0;
    for (int32_t distance = 1; distance <= LONGEST_STEP; distance++) {
        const int32_t from = row + side * distance;
        if (from < 0 || from >= path->rows)
            return;
        cost += tolls[from - side];
        if (path->scores[from] - cost > *score &&
            (float)distance <= path->savings[from] + path->allowances[from]) {
            *score = path->scores[from] - cost;
            *origin = from;
        }
    }
}

static void move_unbroken(ph_path *path, const ph_column *column, int32_t *origins)
{
    float *tolls = path->salience, *moved = path->spare;
    for (int32_t row = 0; row < path->rows; row++) {
        const float blank = 1 - line_value(column, row, PH_MASK) / CLEAR_STRENGTH;
        /* A little even so, or ties would let the path wander across a thick line. */
        tolls[row] = path->rules.step_cost * fmaxf(blank, 0.01F);
    }
    for (int32_t row = 0; row < path->rows; row++) {
        moved[row] = path->scores[row];
        origins[row] = row;
        approach(path, tolls, row, -1, &moved[row], &origins[row]);
        approach(path, tolls, row, 1, &moved[row], &origins[row]);
    }
    memcpy(path->scores, moved, (size_t)path->rows * sizeof *moved);
    for (int32_t row = 0; row < path->rows; row++) {
        const int32_t from = origins[row];
        const float left =
            path->savings[from] + path->allowances[from] - fabsf((float)(row - from));
        moved[row] = fminf(left, 1);
    }
    memcpy(path->savings, moved, (size_t)path->rows * sizeof *moved);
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

void ph_path_extend(ph_path *path, const ph_column *column)
{
    const size_t offset = ring_offset(path, path->frames);
    float *kept = path->evidence + offset * KEPT_PLANES;
    float total = 0;
    for (int32_t row = 0; row < path->rows; row++, kept += KEPT_PLANES) {
        const float mask = ph_column_at(column, row, PH_MASK);
        kept[PH_AMPLITUDE] = ph_column_at(column, row, PH_AMPLITUDE);
        /* The mask is surer of a line, and the voice's plane knows whose it is. */
        kept[PH_MASK] =
            path->rules.of_voice ? sqrtf(mask * ph_column_at(column, row, PH_VOICE)) : mask;
        kept[ANY_LINE] = mask;
        total += path->rules.of_voice ? ph_column_at(column, row, PH_VOICE) : 0;
    }
    path->traces[offset / (size_t)path->rows] = (traced){.row = -1, .total = total};
    const ph_column own = kept_column(path, path->frames++);
    if (ph_is_unbroken(&path->rules))
        move_unbroken(path, &own, path->origins + offset);
    else
        move_freely(path, path->origins + offset);
    (path->rules.of_voice ? weigh_by_chance : weigh_by_power)(&own, path->salience);
    add_salience(path);
}

void ph_path_trace(ph_path *path, int count, ph_crossing *crossings)
{
    int32_t row = path->best_row;
    for (int back = 1; back <= count; back++) {
        const int64_t frame = path->frames - back;
        traced *last = &path->traces[frame % (path->rules.lag + 1)];
        if (last->row != row) {
            const ph_column column = kept_column(path, frame);
            ph_crossing *crossing = &last->crossing;
            *crossing = ph_column_cross(&column, PH_MASK, row, HALF_THICKNESS);
            if (path->rules.of_voice) {
                const float any = ph_column_cross(&column, ANY_LINE, row, HALF_THICKNESS).strength;
                const float own = any > 0 ? crossing->strength * crossing->strength / any : 0;
                crossing->presence = any;
                crossing->elsewhere = last->total - own;
            }
            last->row = row;
        }
        crossings[count - back] = last->crossing;
        row = path->origins[ring_offset(path, frame) + (size_t)row];
    }
}
