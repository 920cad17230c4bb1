#include "input/cells.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "input/lines.h"

enum { LONGEST_NUMBER = 400, MOST_CELLS = 1 << 28 };
static const Number NO_NUMBER = {.kind = NOT_A_NUMBER};
static const char BLANKS[] = {' ', '\t', '\f', THIN_SPACE, '\0'};

static const char *skip_blanks(const char *text, char separator)
{
    while (*text && strchr(BLANKS, *text) && (*text != separator || separator == ' '))
        text++;
    return text;
}

/* Copies one cell to `*to`, and returns where it ended. */
static const char *copy_cell(const char *from, char separator, char **to)
{
    char *const start = *to, *end = start;
    bool quoted = *from == '"';
    for (from += quoted; *from; from++) {
        if (!quoted && (*from == separator || (separator == ' ' && *from == '\t')))
            break;
        if (quoted && *from == '"' && from[1] != '"') {
            quoted = false;
            continue;
        }
        from += quoted && *from == '"';
        if (end > start || !strchr(BLANKS, *from))
            *end++ = *from;
    }
    while (end > start && strchr(BLANKS, end[-1]))
        end--;
    *end = '\0';
    *to = end + 1;
    return from;
}

void cells_split(Cells *cells, const char *line, char separator)
{
    char *to = cells->storage = reallocate(cells->storage, strlen(line) + 1, 1);
    for (cells->count = 0; cells->count < MOST_CELLS; line++) {
        line = skip_blanks(line, separator);
        if (!*line && separator == ' ')
            return;
        if (cells->count == cells->capacity) {
            cells->capacity = 2 * cells->capacity + 8;
            cells->text = reallocate(cells->text, (size_t)cells->capacity, sizeof *cells->text);
        }
        cells->text[cells->count++] = to;
        line = copy_cell(line, separator, &to);
        if (!*line)
            return;
    }
}

const char *cell_at(const Cells *cells, int column)
{
    return column >= 0 && column < cells->count ? cells->text[column] : "";
}

void cells_free(Cells *cells)
{
    free(cells->text);
    free(cells->storage);
    *cells = (Cells){0};
}

static bool is_spreadsheet_error(const char *text)
{
    static const char *const errors[] = {"#DIV/0", "#N/A",  "#VALUE", "#REF!",
                                         "#NUM!",  "#NAME", "#NULL!"};
    for (int i = 0; i < COUNT_OF(errors); i++)
        if (!strncmp(text, errors[i], strlen(errors[i])))
            return true;
    return false;
}

bool is_comment(const char *line)
{
    line = skip_blanks(line, ' ');
    return (*line == '#' && !is_spreadsheet_error(line)) || *line == '%' ||
           !strncmp(line, "//", 2) || !strncmp(line, "```", 3);
}

bool is_blank(const char *line)
{
    line = skip_blanks(line, ' ');
    /* A lone "" is how a missing value is written in a table of one column. */
    return !line[strspn(line, " \t\f,;|\"\x1f")] && strcmp(line, "\"\"") != 0;
}

bool is_missing(const char *cell)
{
    return !*cell || among(cell, "n/a na null none missing - ?") || is_spreadsheet_error(cell);
}

static size_t digit_run(const char *text)
{
    return strspn(text, "0123456789");
}

/* Copies the digits before the decimal mark, without the marks that group them in threes. */
static const char *copy_whole_part(const char *from, char decimal_mark, char **to)
{
    const char groupers[] = {decimal_mark == '.' ? ',' : '.', ' ', '\'', THIN_SPACE, '\0'};
    size_t run = digit_run(from);
    const bool may_group = run >= 1 && run <= 3 && *from != '0';
    for (;;) {
        *to = (char *)memcpy(*to, from, run) + run;
        from += run;
        if (!may_group || !*from || !strchr(groupers, *from) || digit_run(from + 1) != 3)
            return from;
        from++;
        run = 3;
    }
}

static Number parse_plain(const char *cell, char decimal_mark)
{
    char plain[LONGEST_NUMBER + 1], *to = plain;
    if (*cell == '-' || *cell == '+')
        *to++ = *cell++;
    const char *mantissa = to;
    cell = copy_whole_part(cell, decimal_mark, &to);
    const size_t decimals = *cell == decimal_mark ? digit_run(cell + 1) : 0;
    if (to == mantissa && !decimals)
        return NO_NUMBER;
    if (*cell == decimal_mark) {
        *to++ = '.';
        to = (char *)memcpy(to, cell + 1, decimals) + decimals;
        cell += 1 + decimals;
    }
    *to = '\0';
    Number number = {.kind = NUMBER};
    for (const char *c = mantissa + strspn(mantissa, "0."); *c; c++)
        number.digits += *c != '.';
    double exponent = 0;
    if (*cell && strchr("eEdD", *cell)) { /* Fortran writes D */
        const char *power = cell + 1 + (cell[1] == '-' || cell[1] == '+');
        if (!digit_run(power) || power[digit_run(power)])
            return NO_NUMBER;
        exponent = strtod(cell + 1, NULL);
        *to = 'e';
        memcpy(to + 1, cell + 1, strlen(cell));
    } else if (*cell) {
        return NO_NUMBER;
    }
    number.value = strtod(plain, NULL);
    number.place = pow(10, exponent - (double)decimals);
    return number;
}

/* Reads from `least` to `most` digits, and then one of `marks` if any are given. */
static bool take_field(const char **text, size_t least, size_t most, const char *marks, int *field)
{
    const size_t run = digit_run(*text);
    if (run < least || run > most || (*marks && (!(*text)[run] || !strchr(marks, (*text)[run]))))
        return false;
    *field = (int)strtol(*text, NULL, 10);
    *text += run + (*marks != '\0');
    return true;
}

/* [h:]m:s[.fff], and a zone. */
static Number parse_time_of_day(const char *text)
{
    Number number = {.kind = TIME_OF_DAY, .digits = 17, .place = 1};
    int field, fields = 0;
    for (; fields < 2 && take_field(&text, 1, fields ? 2 : 4, ":", &field); fields++)
        number.value = 60 * (number.value + field);
    if (!fields || !take_field(&text, 2, 2, "", &field))
        return NO_NUMBER;
    number.value += field;
    if (*text == '.' || *text == ',')
        for (text++; isdigit((unsigned char)*text); text++)
            number.value += (*text - '0') * (number.place /= 10);
    if (*text == '+' || *text == '-') {
        const int sign = *text++ == '+' ? -1 : 1;
        int hours, minutes;
        if (!take_field(&text, 2, 2, ":", &hours) || !take_field(&text, 2, 2, "", &minutes))
            return NO_NUMBER;
        number.value += sign * 60 * (60 * hours + minutes);
    }
    return text[*text == 'Z'] ? NO_NUMBER : number;
}

/* Only with the year first: 01/02/2024 is two different days. */
static Number parse_date(const char *text)
{
    struct tm date = {0};
    if (!take_field(&text, 4, 4, "-/", &date.tm_year) ||
        !take_field(&text, 2, 2, "-/", &date.tm_mon) ||
        !take_field(&text, 2, 2, "", &date.tm_mday) || (*text && *text != ' ' && *text != 'T'))
        return NO_NUMBER;
    Number number = *text ? parse_time_of_day(text + 1) : (Number){DATE, 0, 17, 1};
    if (*text && !number.kind)
        return number;
    /* After a date, two fields are hours and minutes. */
    if (*text && strchr(text, ':') == strrchr(text, ':'))
        number.value *= 60;
    date.tm_year -= 1900;
    date.tm_mon--;
    number.kind = DATE;
    number.value += (double)timegm(&date);
    return number;
}

Number parse_number(const char *cell, char decimal_mark)
{
    if (strlen(cell) >= LONGEST_NUMBER)
        return NO_NUMBER;
    Number number = parse_plain(cell, decimal_mark);
    if (!number.kind && among(cell + (*cell == '-' || *cell == '+'), "nan inf infinity"))
        number = (Number){.kind = NUMBER, .value = strtod(cell, NULL)};
    if (!number.kind)
        number = parse_date(cell);
    return number.kind ? number : parse_time_of_day(cell);
}
