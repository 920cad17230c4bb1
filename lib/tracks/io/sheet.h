/* The cells of a table as spreadsheets save it: any common separator, quotes, decimal commas. */
#ifndef PH_TRACKS_IO_SHEET_H
#define PH_TRACKS_IO_SHEET_H

#include <stdbool.h>

#include <phast/phast.h>

enum { PH_MAX_CELLS = 64 };

typedef struct {
    char *next; /* the unread text, which reading overwrites */
    int64_t next_line;
    char separator, decimal_mark; /* 0 until they are known */
    /* The current row. Its cells are trimmed, and the last is not empty. */
    int64_t line;
    int count;
    char *cells[PH_MAX_CELLS];
} ph_sheet;

/* `text` is terminated, and its lines end in \n. */
ph_sheet ph_sheet_over(char *text);
/* Moves on to the next row that is not empty or a comment. At the end, `count` is 0. */
phast_status ph_sheet_advance(phast_ctx *ctx, ph_sheet *sheet);
/* NaN for a cell that is empty or marked as missing, and for a negative `column`. */
phast_status ph_sheet_number(phast_ctx *ctx, ph_sheet *sheet, int column, double *value);

#endif
