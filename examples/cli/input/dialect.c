#include "input/dialect.h"

#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { SAMPLE_BYTES = 1 << 22 };

static bool starts_with_number(const char *line)
{
    return isdigit((unsigned char)line[strspn(line, " \t\",;|+-.")]);
}

/* Lines that begin with a number, or failing those, the later half of the lines with a digit. */
static void mark_data(Sample *sample)
{
    int plain = 0, candidates = 0;
    for (int i = 0; i < sample->count; i++) {
        sample->is_data[i] =
            !ph_csv_is_comment(sample->text[i]) && strpbrk(sample->text[i], "0123456789");
        candidates += sample->is_data[i];
        plain += starts_with_number(sample->text[i]);
    }
    const bool labelled = plain < 2 && candidates > 4 * plain;
    for (int i = 0, seen = 0; i < sample->count; i++)
        if (sample->is_data[i])
            sample->is_data[i] =
                labelled ? seen++ >= candidates / 2 : starts_with_number(sample->text[i]);
}

void sample_read(Sample *sample, ph_csv *csv, char separator)
{
    sample_free(sample);
    ph_csv_rewind(csv);
    size_t bytes = 0;
    while (sample->count < SAMPLE_LINES && (bytes < SAMPLE_BYTES || sample->count < 3) &&
           ph_csv_next_line(csv)) {
        if (ph_csv_is_blank(csv->text))
            continue;
        if (separator && !ph_csv_is_comment(csv->text) && !ph_csv_take_record(csv, separator))
            break;
        bytes += csv->length + 1;
        sample->numbers[sample->count] = csv->line;
        sample->text[sample->count++] = formatted("%s", csv->text);
    }
    mark_data(sample);
}

void sample_free(Sample *sample)
{
    while (sample->count)
        free(sample->text[--sample->count]);
}

/* The line may start within a quoted cell, so only a quote that could start a cell opens one. */
static bool has_unquoted(const char *line, char mark)
{
    bool quoted = false;
    for (const char *c = line; *c; c++) {
        if (*c == '"')
            quoted = !quoted && (c == line || strchr(PH_CSV_BLANKS ",;|\"", c[-1]));
        if (*c == mark && !quoted)
            return true;
    }
    return false;
}

/* Whether most lines of data have `mark`, or with `any`, whether one has. */
static bool is_used(const Sample *sample, char mark, bool any)
{
    int lines = 0, using = 0;
    for (int i = 0; i < sample->count; i++) {
        if (!sample->is_data[i])
            continue;
        lines++;
        using += has_unquoted(sample->text[i], mark);
    }
    return any ? using > 0 : 2 * using > lines;
}

/* What the commas of a table with no other separator suggest. */
typedef struct {
    bool not_decimal; /* some cell is no number if they are decimal marks */
    bool zoned;       /* one follows what may be a time's zone: 09:30 +01,5 */
    bool spaced, negative_zero, padded, falls;
    int lines, example;
} CommaSigns;

static CommaSigns weigh_commas(const Sample *sample)
{
    CommaSigns signs = {0};
    ph_csv_cells cells = {0};
    double last = -INFINITY;
    for (int i = 0; i < sample->count; i++) {
        if (!sample->is_data[i])
            continue;
        split_cells(&cells, sample->text[i], ' ');
        for (int column = 0; column < cells.count; column++)
            signs.not_decimal |= strchr(cells.text[column], ',') &&
                                 (strchr(cells.text[column], '.') ||
                                  !isdigit((unsigned char)strchr(cells.text[column], ',')[1]) ||
                                  !(ph_csv_possible_marks(cells.text[column]) & PH_CSV_COMMA));
        const char *cell = ph_csv_cell(&cells, 0), *comma = strchr(cell, ',');
        signs.zoned |=
            cells.count > 2 && strchr(cells.text[1], ':') && strchr("+-", *cells.text[2]);
        signs.spaced |= cells.count > 1;
        signs.negative_zero |= !strncmp(cell, "-0,", 3);
        signs.padded |= comma && comma[1] == '0' && isdigit((unsigned char)comma[2]);
        const double whole = (double)strtoll(cell, NULL, 10);
        signs.falls |= whole <= last;
        last = whole;
        signs.lines++;
        signs.example = comma ? i : signs.example;
    }
    ph_csv_cells_free(&cells);
    return signs;
}

static bool heading_has_comma(const Sample *sample)
{
    int first = 0;
    while (first < sample->count && !sample->is_data[first])
        first++;
    return first > 0 && has_unquoted(sample->text[first - 1], ',');
}

/* 12,5 may be one number or two. */
static bool resolve_commas(const Sample *sample, Dialect *dialect)
{
    CommaSigns signs = weigh_commas(sample);
    signs.not_decimal |= signs.zoned && heading_has_comma(sample);
    const bool counts_up = !signs.falls && signs.lines > 2;
    const bool decimal = dialect->decimal_mark
                             ? dialect->decimal_mark == ','
                             : signs.spaced || signs.negative_zero || (signs.padded && !counts_up);
    if (decimal && !signs.not_decimal) {
        *dialect = (Dialect){' ', ','};
        return true;
    }
    if (signs.not_decimal || dialect->decimal_mark || counts_up || heading_has_comma(sample)) {
        dialect->separator = is_used(sample, ',', false) ? ',' : ' ';
        return true;
    }
    return FAIL("line %" PRId64
                ": '%.40s' may be one number or two; say which with --decimal comma "
                "or --decimal point",
                sample->numbers[signs.example], sample->text[signs.example]);
}

static bool find_decimal_mark(const Sample *sample, Dialect *dialect)
{
    int only_point = 0, only_comma = 0, doubtful = -1;
    ph_csv_cells cells = {0};
    for (int i = 0; i < sample->count; i++) {
        if (!sample->is_data[i])
            continue;
        split_cells(&cells, sample->text[i], dialect->separator);
        for (int column = 0; column < cells.count; column++) {
            const int marks = ph_csv_possible_marks(cells.text[column]);
            only_point += marks == PH_CSV_POINT;
            only_comma += marks == PH_CSV_COMMA;
            if (marks == PH_CSV_EITHER && doubtful < 0 && strchr(cells.text[column], ','))
                doubtful = i;
        }
    }
    ph_csv_cells_free(&cells);
    const bool undecided = !only_point && !only_comma && doubtful >= 0;
    dialect->decimal_mark = only_comma > only_point || undecided ? ',' : '.';
    /* A table uses semicolons when the comma is its decimal mark. */
    return !undecided || dialect->separator == ';' ||
           FAIL("line %" PRId64 ": in '%.40s' the comma may mark decimals or thousands; say which "
                "with --decimal comma or --decimal point",
                sample->numbers[doubtful], sample->text[doubtful]);
}

bool find_dialect(const Sample *sample, const InputSettings *settings, Dialect *dialect)
{
    *dialect = (Dialect){.separator = ' '};
    if (settings->decimal)
        dialect->decimal_mark = among(settings->decimal, "comma") ? ',' : '.';
    const char *mark = ";|\t";
    while (*mark && !is_used(sample, *mark, false))
        mark++;
    /* A tab may only pad what commas separate. */
    const bool padding = *mark == '\t' && strstr(sample->text[sample->count - 1], ",\t");
    if (*mark && !padding)
        dialect->separator = *mark;
    else if (is_used(sample, ',', true) && !resolve_commas(sample, dialect))
        return false;
    return dialect->decimal_mark || find_decimal_mark(sample, dialect);
}
