#include "input/survey.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_HEADINGS = 3 }; /* lines: groups, names and units */

typedef struct {
    Sample sample;
    Cells cells;
    Survey *survey;
    int columns;
} Surveyor;

static void split(Surveyor *surveyor, int index)
{
    cells_split(&surveyor->cells, surveyor->sample.text[index],
                surveyor->survey->dialect.separator);
}

static Number number_at(const Surveyor *surveyor, int column)
{
    return parse_number(cell_at(&surveyor->cells, column), surveyor->survey->dialect.decimal_mark);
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
    int lines = 0, *numbers = allocate((size_t)surveyor->columns, sizeof *numbers);
    for (int i = 0; i < surveyor->sample.count; i++) {
        if (!surveyor->sample.is_data[i])
            continue;
        split(surveyor, i);
        lines++;
        for (int column = 0; column < surveyor->columns; column++)
            numbers[column] += number_at(surveyor, column).kind != NOT_A_NUMBER;
    }
    for (int column = 0; column < surveyor->columns; column++) {
        survey->columns[column].numeric = 4 * numbers[column] >= lines;
        survey->last_number = survey->columns[column].numeric ? column : survey->last_number;
    }
    free(numbers);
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
        if (number_at(surveyor, column).kind)
            counts.numbers++;
        else if (is_missing(cell_at(&surveyor->cells, column)))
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
    const char *first = cell_at(&surveyor->cells, 0);
    if (is_comment(surveyor->sample.text[index]) ||
        (surveyor->cells.count != surveyor->survey->width && (counts.numbers < 2 || counts.words)))
        return false;
    if (index == 0 && !*first && !strcmp(cell_at(&surveyor->cells, 1), "0"))
        return false; /* pandas names its columns so */
    const bool key_and_value = isalpha((unsigned char)*first) && !number_at(surveyor, 0).kind &&
                               !is_missing(first) && !strpbrk(first, "0123456789");
    return counts.numbers ? !key_and_value : !counts.words && surveyor->columns == 1;
}

static int find_first_data(Surveyor *surveyor)
{
    int first = 0;
    for (; first < surveyor->sample.count; first++) {
        const Tally counts = tally(surveyor, first);
        if (counts.numbers && !counts.missing && !counts.words &&
            !is_comment(surveyor->sample.text[first]))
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
    for (char *c = copy; *c; c++)
        if (*c == ' ' && (c[1] == '(' || c[1] == '[') && c > copy && !strchr(" )]", c[-1]))
            *c = THIN_SPACE;
    cells_split(&surveyor->cells, copy, ' ');
    if (surveyor->cells.count != surveyor->survey->width) {
        for (char *c = copy; *c; c++)
            if (*c == ' ' && c > copy && c[-1] != ' ' && (c[1] != ' ' || surveyor->columns == 1))
                *c = THIN_SPACE;
        cells_split(&surveyor->cells, copy, surveyor->columns == 1 ? '\n' : ' ');
    }
    free(copy);
}

static bool split_heading(Surveyor *surveyor, int index)
{
    const Survey *survey = surveyor->survey;
    const char *line = surveyor->sample.text[index];
    if (is_comment(line))
        line += strspn(line, " #%/");
    if (survey->dialect.separator == ' ')
        split_spaced_heading(surveyor, line);
    else
        cells_split(&surveyor->cells, line, survey->dialect.separator);
    return surveyor->cells.count > survey->last_number &&
           surveyor->cells.count <= survey->width + 1 &&
           (survey->dialect.separator != ' ' || surveyor->cells.count == survey->width);
}

static bool is_units_line(const Cells *cells)
{
    const char *first = cell_at(cells, 0);
    return *first == '(' || *first == '[' ||
           among(first, "s ms us ns sec second seconds min h - unit units");
}

/* The names are on the nearest line above the data that is not one of units. */
static void read_headings(Surveyor *surveyor, int first)
{
    bool named = false;
    for (int i = first - 1; i >= 0 && i >= first - MOST_HEADINGS && !named; i--) {
        if (!split_heading(surveyor, i))
            return;
        named = !is_units_line(&surveyor->cells);
        for (int index = 0; index < surveyor->columns; index++) {
            Column *column = &surveyor->survey->columns[index];
            *column->name = '\0';
            append(column->name, sizeof column->name, "%s", cell_at(&surveyor->cells, index));
            replace(column->name, THIN_SPACE, ' ');
            append(column->headings, sizeof column->headings, "%s ", column->name);
        }
    }
}

static void read_data(Surveyor *surveyor, int first)
{
    Survey *survey = surveyor->survey;
    survey->first_line = surveyor->sample.numbers[first];
    for (int i = first; i < surveyor->sample.count; i++) {
        if (is_comment(surveyor->sample.text[i]))
            continue;
        split(surveyor, i);
        survey->data_lines++;
        for (int index = 0; index < surveyor->columns; index++) {
            const Number number = number_at(surveyor, index);
            if (number.kind)
                column_see(&survey->columns[index], number.value);
            survey->columns[index].clock_times |= number.kind > NUMBER && i == first;
        }
    }
}

static bool survey_sample(Surveyor *surveyor, const InputSettings *settings)
{
    if (!surveyor->sample.count)
        return FAIL("the input is empty");
    if (!find_dialect(&surveyor->sample, settings, &surveyor->survey->dialect))
        return false;
    find_width(surveyor);
    find_numeric_columns(surveyor);
    const int first = find_first_data(surveyor);
    if (first == surveyor->sample.count)
        return FAIL("the input is text, but holds no table of numbers");
    read_headings(surveyor, first);
    read_data(surveyor, first);
    return true;
}

bool survey_table(Lines *lines, const InputSettings *settings, Survey *survey)
{
    *survey = (Survey){0};
    Surveyor *surveyor = allocate(1, sizeof *surveyor);
    surveyor->survey = survey;
    sample_read(&surveyor->sample, lines);
    const bool ok = survey_sample(surveyor, settings);
    sample_free(&surveyor->sample);
    cells_free(&surveyor->cells);
    free(surveyor);
    return ok;
}
