/* A table of text is read twice: once to check and count it, and once for its samples. */
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "input/clock.h"
#include "input/survey.h"

/* A table with more columns than this, and fewer lines than columns, lies on its side. */
enum { WIDEST_USUAL = 16 };

typedef struct {
    Lines lines;
    Cells cells;
    Survey survey;
    Choice choice;
    int64_t blanks, first_blank; /* between lines of data */
} Table;

static bool next_line(Table *table)
{
    int64_t blanks = 0;
    while (lines_next(&table->lines)) {
        const char *text = table->lines.text;
        if (table->lines.number < table->survey.first_line || is_comment(text))
            continue;
        if (is_blank(text)) {
            blanks++;
            continue;
        }
        if (blanks && !table->blanks++)
            table->first_blank = table->lines.number - blanks;
        cells_split(&table->cells, text, table->survey.dialect.separator);
        return true;
    }
    return false;
}

static bool read_cell(const Table *table, int column, bool time, Number *number)
{
    const char *cell = cell_at(&table->cells, column), *what = time ? "time" : "value";
    const int64_t line = table->lines.number;
    *number = parse_number(cell, table->survey.dialect.decimal_mark);
    if (!*cell)
        return FAIL("line %" PRId64 ": the %s in column %d is missing; fill the gap", line, what,
                    column + 1);
    if (!number->kind || (!time && number->kind != NUMBER))
        return FAIL("line %" PRId64 ": the %s '%.40s' in column %d is not a number", line, what,
                    cell, column + 1);
    return isfinite(number->value) ||
           FAIL("line %" PRId64 ": the %s in column %d is %s", line, what, column + 1,
                isnan(number->value) ? "NaN" : "infinite");
}

/* A number too many or too few shifts the columns. Notes at the end of a line do not. */
static bool check_width(const Table *table)
{
    const Survey *survey = &table->survey;
    int last = table->cells.count - 1;
    if (last + 1 == survey->width)
        return true;
    for (int column = 0; column < table->cells.count; column++)
        if (is_comment(table->cells.text[column]) && column <= last)
            last = column - 1;
    while (last >= 0 && !parse_number(table->cells.text[last], survey->dialect.decimal_mark).kind)
        last--;
    return last == survey->last_number ||
           FAIL("line %" PRId64 " has %d column%s, where the others have %d", table->lines.number,
                table->cells.count, table->cells.count == 1 ? "" : "s", survey->width);
}

static bool check_lines(Table *table, Reader *reader)
{
    const Choice *choice = &table->choice;
    Clock *clock = allocate(1, sizeof *clock);
    Number value, time = {0};
    bool ok = true;
    lines_rewind(&table->lines);
    for (reader->length = 0; ok && next_line(table); reader->length++) {
        ok = (choice->time == NO_COLUMN || read_cell(table, choice->time, true, &time)) &&
             read_cell(table, choice->value, false, &value) && check_width(table);
        if (ok && choice->time != NO_COLUMN)
            clock_add(clock, time, table->lines.number);
    }
    ok = ok && (!ferror(table->lines.file) || FAIL("cannot read it to its end")) &&
         clock_rate(clock, choice->time_unit, "line", &reader->rate);
    reader->origin = time.kind == DATE ? 0 : clock->first * choice->time_unit;
    free(clock);
    /* With times, a missing line shows as a gap. Without, an empty line may be a lost sample. */
    if (ok && choice->time == NO_COLUMN && table->blanks && table->blanks < reader->length - 1)
        report_warning("line %" PRId64 " is empty, and was passed over; if a sample is missing "
                       "there, fill the gap",
                       table->first_blank);
    lines_rewind(&table->lines);
    return ok;
}

static int64_t read_table(void *state, double *samples, int64_t capacity)
{
    Table *table = state;
    int64_t count = 0;
    while (count < capacity && next_line(table)) {
        Number number;
        if (!read_cell(table, table->choice.value, false, &number))
            return -1;
        samples[count++] = number.value;
    }
    return count;
}

static void close_table(void *state)
{
    Table *table = state;
    lines_close(&table->lines);
    cells_free(&table->cells);
    free(table->survey.columns);
    free(table);
}

/* A signal saved as one line. */
static bool open_row(Reader *reader, Table *table)
{
    lines_rewind(&table->lines);
    int count = next_line(table) ? table->cells.count : 0;
    while (count && !*table->cells.text[count - 1])
        count--;
    double *samples = allocate((size_t)count, sizeof *samples);
    bool ok = true;
    for (int column = 0; ok && column < count; column++) {
        Number number;
        ok = read_cell(table, column, false, &number);
        samples[column] = number.value;
    }
    close_table(table);
    reader_over_memory(reader, samples, count);
    return ok;
}

bool table_open(Reader *reader, FILE *file, const InputSettings *settings)
{
    Table *table = allocate(1, sizeof *table);
    *reader = (Reader){.rate = NAN,
                       .channels = 1,
                       .beyond_float = true,
                       .read = read_table,
                       .close = close_table,
                       .state = table};
    lines_open(&table->lines, file);
    const Survey *survey = &table->survey;
    if (!survey_table(&table->lines, settings, &table->survey))
        return false;
    if (!settings->column && survey->data_lines == 1 && survey->width > 2)
        return open_row(reader, table);
    if (!settings->column && survey->width > WIDEST_USUAL && survey->width > survey->data_lines)
        return FAIL("the table is %d columns wide and only %" PRId64 " lines long; a signal goes "
                    "down a column, so transpose it, or pick one with --column",
                    survey->width, survey->data_lines);
    return choose_columns(survey->columns, (int)smaller(survey->width, MAX_CHANNELS), settings,
                          &table->choice) &&
           check_lines(table, reader);
}
