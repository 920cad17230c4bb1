#include "input/columns.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* Fewer values than this may rise by chance. */
enum { CONVINCING_COUNT = 16, LISTED_COLUMNS = 8 };
/* A column that rises this often is times with a fault, to be reported, and not a signal. */
static const double RISING_SHARE = 0.7;

void column_see(Column *column, double value)
{
    if (!isfinite(value))
        return;
    if (column->count++ == 0) {
        column->first = value;
    } else {
        column->rises += value > column->last;
        column->unit_steps += value == column->last + 1;
    }
    column->last = value;
}

/* Whether one of `words` is in the text, where CamelCase and all but letters part words. */
static bool has_word(const char *text, const char *words)
{
    while (*text) {
        size_t length = 0;
        while (isalpha((unsigned char)text[length]) &&
               !(length > 1 && isupper((unsigned char)text[length]) &&
                 islower((unsigned char)text[length - 1])))
            length++;
        char word[HEADING_SIZE] = "";
        append(word, sizeof word, "%.*s", (int)length, text);
        if (length && among(word, words))
            return true;
        text += length ? length : 1;
    }
    return false;
}

static bool is_named_time(const Column *column)
{
    return has_word(column->name, "time times timestamp datetime date zeit temps tiempo");
}

static bool rises(const Column *column)
{
    return column->count > 1 && column->last > column->first &&
           (double)column->rises >= RISING_SHARE * (double)(column->count - 1);
}

static double unit_of(const Column *column)
{
    static const struct {
        const char *words;
        double seconds;
    } units[] = {
        {"ms msec millis millisecond milliseconds", 1e-3},
        {"us usec micros microsecond microseconds", 1e-6},
        {"ns nsec nanosecond nanoseconds", 1e-9},
        {"ps picosecond picoseconds", 1e-12},
        {"s sec secs second seconds", 1},
        {"min mins minute minutes", 60},
        {"h hr hrs hour hours", 3600},
        {"d day days", 86400},
    };
    for (int i = 0; i < COUNT_OF(units); i++)
        if (has_word(column->headings, units[i].words))
            return units[i].seconds;
    return NAN;
}

/* A count of lines is neither a signal nor a time. */
static bool is_index(const Column *column)
{
    if (!rises(column) || column->clock_times || is_named_time(column) || !isnan(unit_of(column)) ||
        among(column->name, "t"))
        return false;
    return has_word(column->name, "index sample samples n no row") ||
           (column->unit_steps == column->count - 1 && (column->first == 0 || column->first == 1));
}

static int guess_time_column(const Column *columns, int count)
{
    int named = NO_COLUMN, first = NO_COLUMN, last = NO_COLUMN, numeric = 0;
    for (int i = 0; i < count; i++)
        numeric += columns[i].numeric;
    for (int i = 0; i < count; i++) {
        const Column *column = &columns[i];
        if (!column->numeric || is_index(column))
            continue;
        /* Of a date and a time of day, the one that moves. */
        if ((column->clock_times || (is_named_time(column) && (numeric > 1 || rises(column)))) &&
            (named == NO_COLUMN || (!rises(&columns[named]) && rises(column))))
            named = i;
        first = first == NO_COLUMN ? i : first;
        last = i;
    }
    if (named != NO_COLUMN || first == last)
        return named;
    if (rises(&columns[first]))
        return first;
    const bool convincing =
        columns[last].count >= CONVINCING_COUNT && columns[last].rises == columns[last].count - 1;
    return convincing ? last : NO_COLUMN;
}

static void list_columns(const Column *columns, int count, char *text, size_t size)
{
    for (int i = 0; i < count && i < LISTED_COLUMNS; i++)
        append(text, size, "%s%d%s%s", i ? ", " : "", i + 1, *columns[i].name ? " " : "",
               columns[i].name);
    append(text, size, "%s", count > LISTED_COLUMNS ? ", ..." : "");
}

/* By its whole name, by its number, or by the first word of its name. */
static bool find_column(const Column *columns, int count, const char *wanted, int *found)
{
    for (*found = 0; *found < count; ++*found)
        if (*wanted && !strcasecmp(columns[*found].name, wanted) &&
            !isdigit((unsigned char)*wanted))
            return true;
    char *end;
    const long number = strtol(wanted, &end, 10);
    if (!*end && number >= 1 && number <= count) {
        *found = (int)number - 1;
        return true;
    }
    for (*found = 0; *found < count; ++*found)
        if (*end && !strncasecmp(columns[*found].name, wanted, strlen(wanted)) &&
            !isalnum((unsigned char)columns[*found].name[strlen(wanted)]))
            return true;
    char list[LISTED_COLUMNS * (HEADING_SIZE + 8)] = "";
    list_columns(columns, count, list, sizeof list);
    return FAIL("there is no column '%.60s'; the columns are: %s", wanted, list);
}

static bool guess_value_column(const Column *columns, int count, int time, int *value)
{
    int candidates = 0, index = NO_COLUMN, numeric = 0;
    for (int i = count - 1; i >= 0; i--) {
        numeric += columns[i].numeric;
        if (!columns[i].numeric || columns[i].clock_times || i == time)
            continue;
        if (is_index(&columns[i])) {
            index = i;
        } else {
            *value = i;
            candidates++;
        }
    }
    if (candidates == 0 && index == NO_COLUMN)
        return FAIL("the table has %s",
                    numeric ? "times, but no column of values" : "no column of numbers");
    if (candidates == 0)
        *value = index; /* a ramp, then */
    if (candidates > 1)
        report_warning("%d columns hold values; using column %d%s%s (--column picks another)",
                       candidates, *value + 1, *columns[*value].name ? ", " : "",
                       columns[*value].name);
    return true;
}

/* For when the rate must come from the table. */
static bool check_times(const Column *columns, int count, int time)
{
    if (time != NO_COLUMN && !columns[time].clock_times && isnan(unit_of(&columns[time])) &&
        has_word(columns[time].name, "date"))
        report_warning(
            "the dates in column %d are plain numbers, and are taken as seconds; if they "
            "count days, as a spreadsheet's do, head the column 'days'",
            time + 1);
    for (int i = 0; time == NO_COLUMN && i < count; i++)
        if (is_named_time(&columns[i]) && !columns[i].numeric)
            return FAIL("the times in column %d, %s, are not plain numbers, h:mm:ss or dates with "
                        "the year first; write them so, or give --rate HZ",
                        i + 1, columns[i].name);
    return true;
}

bool choose_columns(const Column *columns, int count, const InputSettings *settings, Choice *choice)
{
    const bool no_times = settings->time_column && among(settings->time_column, "none 0");
    const bool given = settings->time_column && !no_times;
    *choice = (Choice){.time = guess_time_column(columns, count), .time_unit = 1};
    if (given && !find_column(columns, count, settings->time_column, &choice->time))
        return false;
    if (settings->column ? !find_column(columns, count, settings->column, &choice->value)
                         : !guess_value_column(columns, count, choice->time, &choice->value))
        return false;
    if (no_times || (!given && choice->time == choice->value))
        choice->time = NO_COLUMN;
    if (choice->time != NO_COLUMN && !columns[choice->time].clock_times &&
        !isnan(unit_of(&columns[choice->time])))
        choice->time_unit = unit_of(&columns[choice->time]);
    return no_times || settings->rate > 0 || check_times(columns, count, choice->time);
}
