#include "input/survey.h"

#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "input/number.h"

enum { MOST_HEADINGS = 3 }; /* lines: groups, names and units */

typedef struct {
    Sample sample;
    ph_csv_cells cells;
    Survey *survey;
    int columns;
    bool unlabelled; /* most lines of data are so */
    int settings;    /* the index of a line of names whose values are on the next, or -1 */
} Surveyor;

static void split(Surveyor *surveyor, int index)
{
    split_cells(&surveyor->cells, surveyor->sample.text[index],
                surveyor->survey->dialect.separator);
}

static Number number_at(const Surveyor *surveyor, int column)
{
    return parse_number(ph_csv_cell(&surveyor->cells, column),
                        surveyor->survey->dialect.decimal_mark);
}

/* Whether the line's first cell is empty, or a local date. */
static bool is_unlabelled(const Surveyor *surveyor)
{
    const char *cell = ph_csv_cell(&surveyor->cells, 0);
    return !*cell || (parse_time(cell, '.').kind == DATE && !number_at(surveyor, 0).kind);
}

/* The width is the one that most lines of data have, by Boyer and Moore's vote. */
static void find_width(Surveyor *surveyor)
{
    Survey *survey = surveyor->survey;
    for (int i = 0, lead = 0; i < surveyor->sample.count; i++) {
        if (!surveyor->sample.is_data[i])
            continue;
        split(surveyor, i);
        survey->width = lead ? survey->width : surveyor->cells.count;
        lead += surveyor->cells.count == survey->width ? 1 : -1;
    }
    surveyor->columns = (int)smaller(survey->width, MAX_CHANNELS);
    survey->columns = allocate((size_t)surveyor->columns, sizeof *survey->columns);
}

/* A column is numeric if a quarter of its cells are numbers; the rest are then reported. */
static void find_numeric_columns(Surveyor *surveyor)
{
    Survey *survey = surveyor->survey;
    struct {
        int numbers, times;
    } *counts = allocate((size_t)surveyor->columns, sizeof *counts);
    int lines = 0, unlabelled = 0;
    for (int i = 0; i < surveyor->sample.count; i++) {
        if (!surveyor->sample.is_data[i])
            continue;
        split(surveyor, i);
        lines++;
        unlabelled += is_unlabelled(surveyor);
        for (int column = 0; column < surveyor->columns; column++) {
            const NumberKind kind = number_at(surveyor, column).kind;
            counts[column].numbers += kind != NOT_A_NUMBER;
            counts[column].times += kind > NUMBER;
        }
    }
    for (int column = 0; column < surveyor->columns; column++) {
        survey->columns[column].numeric = 4 * counts[column].numbers >= lines;
        survey->columns[column].clock_times = 2 * counts[column].times > counts[column].numbers;
        survey->last_number = survey->columns[column].numeric ? column : survey->last_number;
    }
    surveyor->unlabelled = 2 * unlabelled > lines;
    free(counts);
}

typedef struct {
    int numbers, missing, words; /* in the numeric columns */
} Tally;

static Tally tally(Surveyor *surveyor, int index)
{
    Tally counts = {0};
    split(surveyor, index);
    for (int column = 0; column < surveyor->columns; column++) {
        if (!surveyor->survey->columns[column].numeric)
            continue;
        /* A date above a column of values is a title. */
        const NumberKind kind = number_at(surveyor, column).kind;
        if (kind == NUMBER || (kind && surveyor->survey->columns[column].clock_times))
            counts.numbers++;
        else if (ph_csv_is_missing(ph_csv_cell(&surveyor->cells, column)))
            counts.missing++;
        else
            counts.words++;
    }
    return counts;
}

/* Such a line must be read, and so refused if it matters, and not be passed over as a heading. */
static bool is_damaged_data(Surveyor *surveyor, int index)
{
    const Tally counts = tally(surveyor, index);
    const char *first = ph_csv_cell(&surveyor->cells, 0);
    if (ph_csv_is_comment(surveyor->sample.text[index]) ||
        (surveyor->cells.count != surveyor->survey->width && (counts.numbers < 2 || counts.words)))
        return false;
    if (index == 0 && !*first && !strcmp(ph_csv_cell(&surveyor->cells, 1), "0"))
        return false; /* pandas names its columns so */
    const bool key_and_value = isalpha((unsigned char)*first) && !number_at(surveyor, 0).kind &&
                               !ph_csv_is_missing(first) && !strpbrk(first, "0123456789");
    return counts.numbers ? !key_and_value : !counts.words && surveyor->columns == 1;
}

/* Above unlabelled data, a setting such as "Samples, 2000" looks like a line of it with a label.
 * The names of the columns then come after it. */
static int skip_settings(Surveyor *surveyor)
{
    int first = 0;
    for (int i = 0; surveyor->unlabelled && i < surveyor->sample.count; i++) {
        const Tally counts = tally(surveyor, i);
        if (is_unlabelled(surveyor) && counts.numbers)
            break;
        if (counts.words && !counts.numbers && !ph_csv_is_comment(surveyor->sample.text[i]) &&
            surveyor->cells.count >= surveyor->survey->width)
            first = i + 1;
    }
    return first;
}

static int find_first_data(Surveyor *surveyor)
{
    int first = skip_settings(surveyor);
    for (; first < surveyor->sample.count; first++) {
        const Tally counts = tally(surveyor, first);
        if (counts.numbers && !counts.missing && !counts.words &&
            !ph_csv_is_comment(surveyor->sample.text[first]))
            break;
    }
    while (first > 0 && is_damaged_data(surveyor, first - 1))
        first--;
    return first;
}

/* Where blanks part the columns, names such as "time (s)" have blanks of their own. */
static void split_spaced_heading(Surveyor *surveyor, const char *line)
{
    char *copy = formatted("%s", line);
    ph_csv_bind_units(copy);
    split_cells(&surveyor->cells, copy, ' ');
    if (surveyor->cells.count != surveyor->survey->width) {
        for (char *c = copy; *c; c++)
            if (*c == ' ' && c > copy && c[-1] != ' ' && (c[1] != ' ' || surveyor->columns == 1))
                *c = PH_CSV_NO_BREAK;
        split_cells(&surveyor->cells, copy, surveyor->columns == 1 ? '\0' : ' ');
    }
    free(copy);
}

/* Oscilloscopes add settings to the line of names, with their values on the line of units. */
static bool has_settings(const Surveyor *surveyor, int index)
{
    return surveyor->settings >= 0 &&
           (index == surveyor->settings || index == surveyor->settings + 1);
}

/* "Length (ms),40" is a setting and no line of names, though a channel may be named by a number. */
static bool is_setting(const Surveyor *surveyor)
{
    const Number value =
        parse_time(ph_csv_cell(&surveyor->cells, 1), surveyor->survey->dialect.decimal_mark);
    return value.kind > NUMBER ||
           (value.kind && surveyor->survey->width == 2 && value.value != 0 && value.value != 1 &&
            ph_csv_find_word(ph_csv_cell(&surveyor->cells, 0), PH_CSV_TIME_NAMES " t") != 1);
}

static bool split_heading(Surveyor *surveyor, int index)
{
    const Survey *survey = surveyor->survey;
    const char *line = surveyor->sample.text[index];
    if (ph_csv_is_comment(line))
        line += strspn(line, " #%/");
    if (survey->dialect.separator == ' ')
        split_spaced_heading(surveyor, line);
    else
        split_cells(&surveyor->cells, line, survey->dialect.separator);
    return surveyor->cells.count > survey->last_number &&
           (has_settings(surveyor, index) || !is_setting(surveyor)) &&
           (surveyor->cells.count <= survey->width + 1 || has_settings(surveyor, index)) &&
           (survey->dialect.separator != ' ' || surveyor->cells.count == survey->width);
}

/* The column that a line of names calls just "Time". */
static int bare_time_column(Surveyor *surveyor, int index)
{
    if (index < 0 || surveyor->columns == 1 || !split_heading(surveyor, index))
        return NO_COLUMN;
    for (int column = 0; column < surveyor->cells.count; column++)
        if (among(surveyor->cells.text[column], "time t zeit temps tiempo"))
            return column;
    return NO_COLUMN;
}

/* By its first cell, or by what stands under "Time". It leaves the line split. */
static bool is_units_line(Surveyor *surveyor, int index)
{
    const int time = bare_time_column(surveyor, index - 1);
    split_heading(surveyor, index);
    const char *first = ph_csv_cell(&surveyor->cells, 0),
               *below = ph_csv_cell(&surveyor->cells, time);
    return (time != NO_COLUMN && !is_time_name(below) && !ph_csv_find_word(below, "t x")) ||
           *first == '(' || *first == '[' || among(first, "- unit units") ||
           (ph_csv_seconds(first) > 0 && !among(first, "year month day hour minute"));
}

/* The names are on the nearest line above the data that is not one of units. */
static void read_headings(Surveyor *surveyor, int first)
{
    bool named = false;
    for (int i = first - 1; i >= 0 && i >= first - MOST_HEADINGS && !named; i--) {
        if (!split_heading(surveyor, i))
            return;
        named = has_settings(surveyor, i) ? i == surveyor->settings : !is_units_line(surveyor, i);
        for (int index = 0; index < surveyor->columns; index++) {
            Column *column = &surveyor->survey->columns[index];
            if (!*column->unit)
                memcpy(column->unit, column->name, sizeof column->unit);
            *column->name = '\0';
            append(column->name, sizeof column->name, "%s", ph_csv_cell(&surveyor->cells, index));
            replace(column->name, PH_CSV_NO_BREAK, ' ');
        }
    }
}

static void read_preamble(Surveyor *surveyor, int first)
{
    Survey *survey = surveyor->survey;
    const Dialect *dialect = &survey->dialect;
    ph_csv_cells above = {0};
    for (int i = 0; i < first; i++) {
        const int64_t line = surveyor->sample.numbers[i];
        char *text = formatted("%s", surveyor->sample.text[i]);
        split(surveyor, i);
        if (dialect->separator != ' ') { /* a tab in place of each separator */
            *text = '\0';
            for (int column = 0, length = 0; column < surveyor->cells.count; column++)
                length +=
                    sprintf(text + length, column ? "\t%s" : "%s", surveyor->cells.text[column]);
        }
        preamble_read_line(&survey->preamble, text, dialect->decimal_mark, line);
        free(text);
        if (above.count > 1 && preamble_read_cells(&survey->preamble, &above, &surveyor->cells,
                                                   dialect->decimal_mark, line))
            surveyor->settings = i - 1;
        split_cells(&above, surveyor->sample.text[i], dialect->separator);
    }
    ph_csv_cells_free(&above);
    preamble_finish(&survey->preamble);
}

/* With one column, a damaged first value differs from a heading only in looking like a number. */
static void check_lone_heading(const Surveyor *surveyor, int first)
{
    const Survey *survey = surveyor->survey;
    if (survey->width > 1 || first < 2 ||
        survey->preamble.line == surveyor->sample.numbers[first - 1])
        return;
    const char *text = surveyor->sample.text[first - 1];
    const char *mark = strchr(text, survey->dialect.decimal_mark);
    if (mark && isdigit((unsigned char)mark[1]) && !strpbrk(text, ":=") && !ph_csv_is_comment(text))
        report_warning("line %" PRId64 ", '%.40s', is not a number, and was taken for a heading",
                       surveyor->sample.numbers[first - 1], text);
}

static void read_data(Surveyor *surveyor, int first)
{
    Survey *survey = surveyor->survey;
    ph_csv_cells top = {0};
    split_cells(&top, surveyor->sample.text[first], survey->dialect.separator);
    survey->first_line = surveyor->sample.numbers[first];
    for (int i = first; i < surveyor->sample.count; i++) {
        if (ph_csv_is_comment(surveyor->sample.text[i]))
            continue;
        split(surveyor, i);
        survey->data_lines++;
        for (int index = 0; index < surveyor->columns; index++) {
            Column *column = &survey->columns[index];
            const char *cell = ph_csv_cell(&surveyor->cells, index);
            const Number number = parse_time(cell, survey->dialect.decimal_mark);
            column->recurrences += *cell && !strcmp(cell, ph_csv_cell(&top, index));
            if (number.kind)
                column_see(column, isnan(number.value) ? number.month_first : number.value);
            if (number.kind && column->count == 1) {
                column->clock_times = number_at(surveyor, index).kind > NUMBER;
                column->dates = number.kind == DATE;
                column->fields = number.fields;
                column->fractions = number.place < 1;
            }
        }
    }
    ph_csv_cells_free(&top);
}

static bool survey_sample(Surveyor *surveyor, ph_csv *csv, const InputSettings *settings)
{
    sample_read(&surveyor->sample, csv, '\0');
    if (!check_text(csv))
        return false;
    if (!surveyor->sample.count)
        return FAIL("the input is empty");
    if (!find_dialect(&surveyor->sample, settings, &surveyor->survey->dialect))
        return false;
    sample_read(&surveyor->sample, csv, surveyor->survey->dialect.separator);
    find_width(surveyor);
    find_numeric_columns(surveyor);
    const int first = find_first_data(surveyor);
    if (first == surveyor->sample.count)
        return FAIL("the input is text, but holds no table of numbers");
    read_preamble(surveyor, first);
    check_lone_heading(surveyor, first);
    read_headings(surveyor, first);
    read_data(surveyor, first);
    return true;
}

bool survey_table(ph_csv *csv, const InputSettings *settings, Survey *survey)
{
    *survey = (Survey){0};
    Surveyor *surveyor = allocate(1, sizeof *surveyor);
    surveyor->survey = survey;
    surveyor->settings = -1;
    const bool ok = survey_sample(surveyor, csv, settings);
    sample_free(&surveyor->sample);
    ph_csv_cells_free(&surveyor->cells);
    free(surveyor);
    return ok;
}
