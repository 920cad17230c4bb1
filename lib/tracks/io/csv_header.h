/* Where a table of tracks starts, and what its columns hold. */
#ifndef PH_TRACKS_IO_CSV_HEADER_H
#define PH_TRACKS_IO_CSV_HEADER_H

#include <phast/phast.h>

#include "csv/ph_csv.h"

enum { TIME, FREQUENCY, AMPLITUDE, PHASE, CURVES, TRACK = CURVES, PARENT, ORDER, NUMBERS };
enum { SOUNDS = NUMBERS, FIELDS };
enum { ABSENT = -1 };

typedef struct {
    char separator;
    int width;
    int32_t unit;
    int columns[FIELDS];
    double divisors[FIELDS]; /* from the column's unit to ours */
    bool has_unit[FIELDS];   /* its name gives one */
} ph_csv_header;

/* Reads from the start, past any titles, to the end of the header. */
phast_status ph_csv_find_header(phast_ctx *ctx, ph_csv *csv, ph_csv_header *header);
/* Takes `cells` for a row of units if they are one, and that agrees with the header. */
bool ph_csv_take_units(ph_csv_header *header, const ph_csv_cells *cells);
/* Without the empty cells at its end. */
int ph_csv_width(const ph_csv_cells *cells);

#endif
