/* Tables of text as people save them: iconv decodes, and libcsv splits. The library and the
 * command each link their own copy, and it is no part of the ABI. Numbers need the C locale. */
#ifndef PH_CSV_H
#define PH_CSV_H

#include <iconv.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Stands for each kind of no-break space, which may group digits but never parts columns. */
#define PH_CSV_NO_BREAK '\x1f'
/* Padding around a cell. '\f' also stands for a NUL. */
#define PH_CSV_BLANKS " \t\f\n\x1f"

/* Whether the first bytes of a file are text in an encoding that is read. */
bool ph_csv_is_text(const unsigned char *head, size_t size);

/* Copies bytes from `offset`: fewer than `size` only at the end, or -1 on an error. */
typedef int64_t (*ph_csv_read_fn)(const void *source, void *bytes, size_t size, int64_t offset);

typedef enum { PH_CSV_OK, PH_CSV_NO_MEMORY, PH_CSV_UNREADABLE, PH_CSV_NO_CONVERTER } ph_csv_error;

/* A file as UTF-8 whose lines end in \n. After an error it ends early. */
typedef struct {
    ph_csv_read_fn read;
    const void *source;
    const struct ph_csv_encoding *encoding;
    iconv_t converters[2]; /* for the encoding, and for bytes that are not UTF-8 */
    int64_t offset;        /* of the next byte to decode */
    bool ended, after_return, has_nul;
    ph_csv_error error;
    char *text; /* decoded and terminated; unread from `start` */
    size_t start, end, capacity;
} ph_csv_decoder;

void ph_csv_decoder_open(ph_csv_decoder *decoder, ph_csv_read_fn read, const void *source);
void ph_csv_decoder_rewind(ph_csv_decoder *decoder);
/* Decodes another piece onto the unread text, which may move. False at the end. */
bool ph_csv_decode(ph_csv_decoder *decoder);
void ph_csv_decoder_close(ph_csv_decoder *decoder);

/* Starts as zeros, and may be used again. */
typedef struct {
    char **text; /* unquoted and trimmed */
    int count;
    bool open_quote; /* the last cell's was never closed */
    char *storage;
    size_t capacity, storage_capacity;
} ph_csv_cells;

/* A `separator` of ' ' is any run of spaces and tabs, and '\0' is none. False without memory. */
bool ph_csv_split(ph_csv_cells *cells, const char *record, char separator);
/* "" where there is no such column. */
const char *ph_csv_cell(const ph_csv_cells *cells, int column);
void ph_csv_cells_free(ph_csv_cells *cells);

/* Starts as zeros, with its decoder opened. */
typedef struct {
    ph_csv_decoder decoder;
    char *text; /* the current line or record, with typographic signs made plain */
    size_t length, capacity;
    int64_t line, lines_read; /* `line` is where the current one starts, from 1 */
    ph_csv_cells cells, lookahead;
} ph_csv;

/* False at the end, and after an error. */
bool ph_csv_next_line(ph_csv *csv);
/* Splits the current line into `cells`, with the further lines that a quoted cell runs over. */
bool ph_csv_take_record(ph_csv *csv, char separator);
void ph_csv_rewind(ph_csv *csv);
void ph_csv_close(ph_csv *csv);

bool ph_csv_is_comment(const char *line);
/* Whether it has nothing but blanks and separators. */
bool ph_csv_is_blank(const char *line);
/* What people and spreadsheets write where a number is missing. */
bool ph_csv_is_missing(const char *cell);
/* The same, but of a spreadsheet's errors only #N/A counts, since the others are faults. */
bool ph_csv_is_left_out(const char *cell);
/* `words` have spaces between them. Case is ignored. */
bool ph_csv_is_one_of(const char *word, const char *words);

typedef struct {
    double value; /* NaN or infinite, if the cell says so */
    int digits;   /* significant ones */
    double place; /* the worth of the last digit */
} ph_csv_number;

/* Digits may be grouped in threes. False if the cell is no number with this decimal mark. */
bool ph_csv_parse_number(const char *cell, char decimal_mark, ph_csv_number *number);

enum { PH_CSV_EXACT_DIGITS = 17, PH_CSV_NUMBER_SIZE = 40 };
/* As "%.*g" does, somewhere in `text`. Seventeen digits give any double back, and it then writes
 * only fifteen where those do. */
const char *ph_csv_format_number(double value, int digits, char text[PH_CSV_NUMBER_SIZE]);

/* The decimal marks with which a cell is a number: 1,250 is one with either. */
enum { PH_CSV_POINT = 1, PH_CSV_COMMA = 2, PH_CSV_EITHER = 3 };
int ph_csv_possible_marks(const char *cell);

/* A list of these ends with {NULL, NAN}. */
typedef struct {
    const char *names;
    double worth;
} ph_csv_unit;

/* Each is NaN for a unit that is unknown. */
double ph_csv_look_up(const char *unit, const ph_csv_unit *units);
double ph_csv_seconds(const char *unit);
double ph_csv_hertz(const char *unit); /* also of a count per time, as samples/min is */

typedef struct {
    double (*worth)(const char *unit);
    const char *plain_words; /* that may stand in the place of a unit, and are none */
} ph_csv_quantity;

#define PH_CSV_TIME_NAMES "time times timestamp datetime date zeit temps tiempo"
extern const ph_csv_quantity ph_csv_time;

/* Where blanks part the columns, keeps "time (s)" as one cell. */
void ph_csv_bind_units(char *line);
/* The place in `heading` of the first of `words` that it has, from 1; or 0. */
int ph_csv_find_word(const char *heading, const char *words);
/* The size of the unit in a heading such as t[ms] or time_ms, or in the cell `below` it, which
 * may be "". 0 if they name none, and NaN if it is unknown or they name two. */
double ph_csv_heading_unit(const char *heading, const char *below, const ph_csv_quantity *quantity);

#endif
