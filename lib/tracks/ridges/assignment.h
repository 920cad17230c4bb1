/* The Hungarian method, for few candidates a row. */
#ifndef PH_TRACKS_RIDGES_ASSIGNMENT_H
#define PH_TRACKS_RIDGES_ASSIGNMENT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    int64_t row, column;
    double cost;
} ph_pairing;

/* Picks the pairings of least total cost that use no row or column twice; to leave one out costs
 * 0. They come in order of row, and both indexes are below `size`. `chosen[row]` becomes a column
 * or -1. Fails only for want of memory. */
bool ph_assign(const ph_pairing *pairings, size_t count, int64_t size, int64_t *chosen);

#endif
