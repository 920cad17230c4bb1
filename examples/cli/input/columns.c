#include "input/columns.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "input/number.h"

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
        column->falls += value < column->last;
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

double seconds_in(const char *text)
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
        if (has_word(text, units[i].words))
            return units[i].seconds;
    return NAN;
}

static double unit_of(const Column *column)
{
    return seconds_in(column->headings);
}

/* Times with too few digits for their step, which therefore repeat. */
static bool is_staircase(const Column *column)
{
    return column->rises && !column->falls;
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

/* A column that says that it holds times. Of a date and a time of day, the one that moves. */
static int declared_time_column(const Column *columns, int count)
{
    int found = NO_COLUMN, numeric = 0;
    for (int i = 0; i < count; i++)
        numeric += columns[i].numeric;
    for (int i = 0; i < count; i++) {
        const Column *column = &columns[i];
        if (!column->numeric || is_index(column) ||
            !(column->clock_times || (is_named_time(column) && (numeric > 1 || rises(column)))))
            continue;
        if (found == NO_COLUMN ||
            (!rises(&columns[found]) &&
             (rises(column) || (is_staircase(column) && column->rises > columns[found].rises))))
            found = i;
    }
    return found;
}

/* The first or the last column of several, by how its values go. */
static int rising_column(const Column *columns, int count, bool needs_rate)
{
    int first = NO_COLUMN, last = NO_COLUMN;
    for (int i = 0; i < count; i++) {
        if (!columns[i].numeric || columns[i].clock_times || is_index(&columns[i]))
            continue;
        first = first == NO_COLUMN ? i : first;
        last = i;
    }
    if (first == last)
        return NO_COLUMN;
    const Column *column = &columns[first];
    if (rises(column))
        return first;
    if (columns[last].count >= CONVINCING_COUNT && columns[last].rises == columns[last].count - 1)
        return last;
    /* The number of a trial is a staircase too, but it has no unit and counts in ones. */
    const bool rounded_times =
        is_staircase(column) &&
        (!isnan(unit_of(column)) || among(column->name, "t") || column->unit_steps < column->rises);
    return rounded_times && needs_rate ? first : NO_COLUMN;
}

static int guess_time_column(const Column *columns, int count, bool needs_rate)
{
    const int declared = declared_time_column(columns, count);
    const int found = declared != NO_COLUMN ? declared : rising_column(columns, count, needs_rate);
    /* Local dates come last, since they more often label the lines than time them. */
    for (int i = 0; needs_rate && (found == NO_COLUMN || !columns[found].rises) && i < count; i++)
        if (columns[i].dates && (found == NO_COLUMN || columns[i].rises))
            return i;
    return found;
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

/* A second count of time, as seconds_elapsed is beside a time stamp. */
static bool is_other_time(const Column *column)
{
    return is_staircase(column) && column->count >= CONVINCING_COUNT &&
           (is_named_time(column) || has_word(column->headings, "elapsed second seconds"));
}

static bool guess_value_column(const Column *columns, int count, int time, int width, int *value)
{
    int candidates = 0, index = NO_COLUMN, numeric = 0;
    for (int i = count - 1; i >= 0; i--) {
        numeric += columns[i].numeric;
        if (!columns[i].numeric || columns[i].clock_times || i == time)
            continue;
        if (is_index(&columns[i]) || is_other_time(&columns[i])) {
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
    if (candidates > width)
        report_warning("%d columns hold values; using column %d%s%s (--column picks another%s)",
                       candidates, *value + 1, *columns[*value].name ? ", " : "",
                       columns[*value].name, candidates == 2 ? "; --iq takes both as I and Q" : "");
    return true;
}

/* Days since 1900 with a step of whole seconds, as a spreadsheet keeps dates. */
static bool may_be_serial_dates(const Column *column)
{
    const double year_1970 = 25569, year_2100 = 73051, hours = 24;
    const double per_day = (double)(column->count - 1) / (column->last - column->first);
    const bool round_step = fabs(remainder(per_day, hours)) < 1e-3 * per_day && per_day < DAY + 1 &&
                            fabs(remainder(DAY, per_day)) < 1e-3 * DAY;
    return has_word(column->name, "date") ||
           (column->first >= year_1970 && column->first < year_2100 &&
            (round_step || has_word(column->name, "datetime timestamp")));
}

/* Times since 1970 seldom say their unit, but their size does: in the years 2000 to 2100, each
 * unit has a range of its own. */
static void infer_time_unit(const Column *column, int index, bool needs_rate, Choice *choice)
{
    static const double units[] = {1e-3, 1e-6, 1e-9};
    const double year_2000 = 946684800, year_2100 = 4102444800;
    for (int i = 0; i < COUNT_OF(units); i++) {
        if (column->first * units[i] >= year_2000 && column->first * units[i] < year_2100) {
            choice->time_unit = units[i];
            choice->dates = true;
            return;
        }
    }
    if (needs_rate && column->first >= year_2100)
        report_warning(
            "the times in column %d start at %.3g and have no unit, so they are taken as "
            "seconds; for another unit, head the column time_ms, time_us or time_ns",
            index + 1, column->first);
    else if (needs_rate && may_be_serial_dates(column))
        report_warning(
            "the times in column %d are plain numbers, and are taken as seconds; if they "
            "count days, as a spreadsheet's dates do, head the column 'days'",
            index + 1);
}

static void choose_time_unit(const Column *columns, int count, bool needs_rate, Choice *choice)
{
    const Column *column = &columns[choice->time];
    choice->dates = column->dates;
    if (column->clock_times || column->dates) {
        for (int i = 0; i < count; i++)
            if (columns[i].dates && column->two_fields)
                choice->time_unit = 60; /* beside a date, 09:30 is hours and minutes */
    } else if (isnan(unit_of(column))) {
        infer_time_unit(column, choice->time, needs_rate, choice);
    } else {
        choice->time_unit = unit_of(column);
    }
}

/* For when the rate must come from the table. */
static bool check_times(const Column *columns, int count, int time)
{
    for (int i = 0; time == NO_COLUMN && i < count; i++)
        if (is_named_time(&columns[i]) && !columns[i].numeric)
            return FAIL(
                "the times in column %d, %s, are not plain numbers, h:mm:ss or dates with a "
                "year of four digits; write them so, or give --rate HZ",
                i + 1, columns[i].name);
    return true;
}

bool choose_columns(const Column *columns, int count, const InputSettings *settings, Choice *choice)
{
    const bool no_times = settings->time_column && among(settings->time_column, "none 0");
    const bool given = settings->time_column && !no_times;
    const bool needs_rate = !(settings->rate > 0);
    *choice = (Choice){.time = guess_time_column(columns, count, needs_rate),
                       .width = settings->iq ? 2 : 1,
                       .time_unit = 1};
    if (given && !find_column(columns, count, settings->time_column, &choice->time))
        return false;
    if (settings->column
            ? !find_column(columns, count, settings->column, &choice->value)
            : !guess_value_column(columns, count, choice->time, choice->width, &choice->value))
        return false;
    if (no_times || (!given && choice->time == choice->value))
        choice->time = NO_COLUMN;
    const int next = choice->value + 1;
    if (settings->iq && (next == count || next == choice->time || !columns[next].numeric))
        return FAIL(
            "--iq needs two columns of values side by side, and column %d has none after it", next);
    if (choice->time != NO_COLUMN)
        choose_time_unit(columns, count, needs_rate, choice);
    return no_times || !needs_rate || check_times(columns, count, choice->time);
}
