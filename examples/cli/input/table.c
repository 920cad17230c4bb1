/* A table of text is read twice: once to check and count it, and once for its samples. */
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "input/survey.h"
#include "input/times.h"

/* A table with more columns than this, and fewer lines than columns, lies on its side. */
enum { WIDEST_USUAL = 16 };
/* A nominal rate differs from a measured one by less than this share. */
static const double ROUGH_AGREEMENT = 0.02;

typedef struct {
    ph_csv csv;
    Survey survey;
    Choice choice;
    int64_t blanks, first_blank; /* between lines of data */
} Table;

static bool next_line(Table *table)
{
    int64_t blanks = 0;
    while (ph_csv_next_line(&table->csv)) {
        const char *text = table->csv.text;
        if (table->csv.line < table->survey.first_line || ph_csv_is_comment(text))
            continue;
        if (ph_csv_is_blank(text)) {
            blanks++;
            continue;
        }
        if (blanks && !table->blanks++)
            table->first_blank = table->csv.line - blanks;
        return ph_csv_take_record(&table->csv, table->survey.dialect.separator);
    }
    return false;
}

static bool read_cell(const Table *table, int column, bool time, Number *number)
{
    const char *cell = ph_csv_cell(&table->csv.cells, column), *what = time ? "time" : "value";
    const int64_t line = table->csv.line;
    *number = parse_time(cell, table->survey.dialect.decimal_mark);
    if (!*cell)
        return FAIL("line %" PRId64 ": the %s in column %d is missing; fill the gap", line, what,
                    column + 1);
    if (!number->kind || (!time && number->kind != NUMBER))
        return FAIL("line %" PRId64 ": the %s '%.40s' in column %d is not a number", line, what,
                    cell, column + 1);
    return isfinite(number->value) || number->kind == DATE ||
           FAIL("line %" PRId64 ": the %s in column %d is %s", line, what, column + 1,
                isnan(number->value) ? "NaN" : "infinite");
}

static bool read_values(const Table *table, double *values)
{
    for (int i = 0; i < table->choice.width; i++) {
        Number number;
        if (!read_cell(table, table->choice.value + i, false, &number))
            return false;
        values[i] = number.value;
    }
    return true;
}

/* A number too many or too few shifts the columns. Notes at the end of a line do not. */
static bool check_width(const Table *table)
{
    const Survey *survey = &table->survey;
    int last = table->csv.cells.count - 1;
    if (last + 1 == survey->width)
        return true;
    for (int column = 0; column < table->csv.cells.count; column++)
        if (ph_csv_is_comment(table->csv.cells.text[column]) && column <= last)
            last = column - 1;
    while (last >= 0 &&
           !parse_number(table->csv.cells.text[last], survey->dialect.decimal_mark).kind)
        last--;
    return last == survey->last_number ||
           FAIL("line %" PRId64 " has %d column%s, where the others have %d", table->csv.line,
                table->csv.cells.count, table->csv.cells.count == 1 ? "" : "s", survey->width);
}

static bool check_lines(Table *table, Reader *reader)
{
    const Choice *choice = &table->choice;
    Times *times = allocate(1, sizeof *times);
    Number time = {0};
    double values[2];
    bool ok = true;
    ph_csv_rewind(&table->csv);
    for (reader->length = 0; ok && next_line(table); reader->length++) {
        ok = (choice->time == NO_COLUMN || read_cell(table, choice->time, true, &time)) &&
             read_values(table, values) && check_width(table);
        if (ok && choice->time != NO_COLUMN)
            times_add(times, time, choice->time_unit, table->csv.line);
    }
    ok = ok && check_text(&table->csv) && times_finish(times, choice, reader);
    free(times);
    /* With times, a missing line shows as a gap. Without, an empty line may be a lost sample. */
    if (ok && choice->time == NO_COLUMN && table->blanks && table->blanks < reader->length - 1)
        report_warning("line %" PRId64 " is empty, and was passed over; if a sample is missing "
                       "there, fill the gap",
                       table->first_blank);
    ph_csv_rewind(&table->csv);
    return ok;
}

static int64_t read_table(void *state, double *samples, int64_t capacity)
{
    Table *table = state;
    int64_t count = 0;
    for (; count < capacity && next_line(table); count++)
        if (!read_values(table, samples + count * table->choice.width))
            return -1;
    return check_text(&table->csv) ? count : -1;
}

static void close_table(void *state)
{
    Table *table = state;
    ph_csv_close(&table->csv);
    free(table->survey.columns);
    free(table);
}

/* A signal saved as one line. */
static bool open_row(Reader *reader, Table *table)
{
    ph_csv_rewind(&table->csv);
    int count = next_line(table) ? table->csv.cells.count : 0;
    while (count && !*table->csv.cells.text[count - 1])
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

static int64_t read_file(const void *source, void *bytes, size_t size, int64_t offset)
{
    FILE *file = (FILE *)source;
    if (fseeko(file, offset, SEEK_SET))
        return -1;
    const size_t count = fread(bytes, 1, size, file);
    return ferror(file) ? -1 : (int64_t)count;
}

/* The settings above a table give its rate where nothing else has. */
static bool take_preamble(const Survey *survey, const InputSettings *settings, Reader *reader)
{
    const Preamble *preamble = &survey->preamble;
    if (!preamble->line || settings->rate > 0)
        return true;
    if (reader->rate > 0) {
        if (fabs(preamble->rate / reader->rate - 1) > ROUGH_AGREEMENT)
            report_warning("line %" PRId64
                           " gives a rate of %g Hz, but the times give %g Hz, which "
                           "is used; --rate picks another",
                           preamble->line, preamble->rate, reader->rate);
        return true;
    }
    reader->rate = preamble->rate;
    reader->origin = preamble->origin;
    return !preamble->other_line ||
           FAIL("line %" PRId64 " gives another sample rate than line %" PRId64
                "; say which with --rate HZ",
                preamble->other_line, preamble->line);
}

bool table_open(Reader *reader, FILE *file, const InputSettings *settings)
{
    Table *table = allocate(1, sizeof *table);
    *reader = (Reader){.rate = NAN,
                       .channels = settings->iq ? 2 : 1,
                       .beyond_float = true,
                       .read = read_table,
                       .close = close_table,
                       .state = table};
    ph_csv_decoder_open(&table->csv.decoder, read_file, file);
    const Survey *survey = &table->survey;
    if (!survey_table(&table->csv, settings, &table->survey))
        return false;
    if (!settings->column && survey->data_lines == 1 && survey->width > 2)
        return take_preamble(survey, settings, reader) && open_row(reader, table);
    if (!settings->column && survey->width > WIDEST_USUAL && survey->width > survey->data_lines)
        return FAIL("the table is %d columns wide and only %" PRId64 " lines long; a signal goes "
                    "down a column, so transpose it, or pick one with --column",
                    survey->width, survey->data_lines);
    InputSettings known = *settings;
    if (!(known.rate > 0))
        known.rate = survey->preamble.rate;
    return choose_columns(survey->columns, (int)smaller(survey->width, MAX_CHANNELS), &known,
                          &table->choice) &&
           check_lines(table, reader) && take_preamble(survey, settings, reader);
}
