#include "tracks/ridges/assignment.h"

#include <math.h>

#include "base/memory.h"

typedef struct {
    size_t first, end; /* its pairings */
    double paid;       /* the cost of the one that it holds */
} row_state;

typedef struct {
    double price, distance, cost;
    int64_t owner, reached_from;
    bool settled;
} column_state;

/* Each row is added by the shortest augmenting path, which ends at a free column or at a row that
 * goes without. Such paths stay local, so the time is about linear in the number of rows. */
typedef struct {
    const ph_pairing *pairings;
    row_state *rows;
    column_state *columns;
    int64_t *chosen, *reached;
    int64_t reached_count;
} problem;

static void relax(problem *p, int64_t row, double distance)
{
    for (size_t i = p->rows[row].first; i < p->rows[row].end; i++) {
        const ph_pairing *pairing = &p->pairings[i];
        column_state *column = &p->columns[pairing->column];
        const double through = distance + pairing->cost + column->price;
        if (column->settled || through >= column->distance)
            continue;
        if (column->distance == INFINITY)
            p->reached[p->reached_count++] = pairing->column;
        column->distance = through;
        column->cost = pairing->cost;
        column->reached_from = row;
    }
}

static int64_t nearest_column(const problem *p, double within)
{
    int64_t nearest = -1;
    for (int64_t i = 0; i < p->reached_count; i++) {
        const column_state *column = &p->columns[p->reached[i]];
        if (!column->settled && column->distance < within) {
            within = column->distance;
            nearest = p->reached[i];
        }
    }
    return nearest;
}

/* Gives `column` to the row that reached it, and so on back to the new row. */
static void augment(problem *p, int64_t column)
{
    while (column >= 0) {
        const int64_t row = p->columns[column].reached_from;
        const int64_t released = p->chosen[row];
        p->columns[column].owner = row;
        p->rows[row].paid = p->columns[column].cost;
        p->chosen[row] = column;
        column = released;
    }
}

static void add_row(problem *p, int64_t row)
{
    double length = 0;
    int64_t goes_without = row;
    int64_t last = -1;
    p->reached_count = 0;
    relax(p, row, 0);
    for (int64_t next = nearest_column(p, length); next >= 0; next = nearest_column(p, length)) {
        column_state *column = &p->columns[next];
        column->settled = true;
        if (column->owner < 0) {
            length = column->distance;
            last = next;
            break;
        }
        const double at_owner = column->distance - column->price - p->rows[column->owner].paid;
        if (at_owner < length) {
            length = at_owner;
            goes_without = column->owner;
        }
        relax(p, column->owner, at_owner);
    }
    if (last < 0) {
        last = p->chosen[goes_without];
        p->chosen[goes_without] = -1;
    }
    augment(p, last);
    for (int64_t i = 0; i < p->reached_count; i++) {
        column_state *column = &p->columns[p->reached[i]];
        if (column->settled)
            column->price += fmax(0, length - column->distance);
        column->settled = false;
        column->distance = INFINITY;
    }
}

bool ph_assign(const ph_pairing *pairings, size_t count, int64_t size, int64_t *chosen)
{
    problem p = {.pairings = pairings,
                 .rows = ph_alloc((size_t)size, sizeof *p.rows),
                 .columns = ph_alloc((size_t)size, sizeof *p.columns),
                 .reached = ph_alloc((size_t)size, sizeof *p.reached),
                 .chosen = chosen};
    const bool ok = p.rows && p.columns && p.reached;
    size_t next = 0;
    for (int64_t i = 0; ok && i < size; i++) {
        chosen[i] = -1;
        p.columns[i] = (column_state){.distance = INFINITY, .owner = -1};
        p.rows[i].first = next;
        while (next < count && pairings[next].row == i)
            next++;
        p.rows[i].end = next;
    }
    for (int64_t row = 0; ok && row < size; row++)
        add_row(&p, row);
    ph_free(p.rows);
    ph_free(p.columns);
    ph_free(p.reached);
    return ok;
}
