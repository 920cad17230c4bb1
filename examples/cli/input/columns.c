#include "input/columns.h"

#include <ctype.h>
#include <math.h>
#include <ph_csv.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "input/number.h"
#include "input/time_unit.h"

/* Fewer values than this may rise by chance. */
enum { CONVINCING_COUNT = 16, LISTED_COLUMNS = 8 };
/* A column that moves one way this often is times with a fault, to be reported, and no signal. */
static const double STEADY_SHARE = 0.7;
static const char LABEL_NAMES[] = "id sensor device node station tag";

void column_see(Column *column, double value)
{
    if (!isfinite(value))
        return;
    if (column->count++ == 0) {
        column->first = column->most = value;
    } else {
        column->rises += value > column->last;
        column->falls += value < column->last;
        column->unit_steps += fabs(value - column->last) == 1;
    }
    column->last = value;
    column->most = fmax(column->most, value);
}

bool is_time_name(const char *heading)
{
    return ph_csv_find_word(heading, PH_CSV_TIME_NAMES);
}

static bool is_headed_as_time(const Column *column)
{
    return is_time_name(column->name) || headed_time_unit(column) > 0 ||
           ph_csv_find_word(column->name, "t") == 1;
}

static int64_t moves(const Column *column)
{
    return larger(column->rises, column->falls);
}

static bool is_usual(int64_t steps, const Column *column)
{
    return steps && (double)steps >= STEADY_SHARE * (double)(column->count - 1);
}

static bool rises(const Column *column)
{
    return column->last > column->first && is_usual(column->rises, column);
}

/* Up, or down as when the newest line comes first. */
static bool runs(const Column *column)
{
    return rises(column) || (column->last < column->first && is_usual(column->falls, column));
}

/* Times with too few digits for their step, which therefore repeat. */
static bool is_staircase(const Column *column)
{
    return !column->rises != !column->falls;
}

static bool is_count(const Column *column)
{
    return is_staircase(column) && is_usual(column->unit_steps, column);
}

/* A count of lines is neither a signal nor a time. */
static bool is_index(const Column *column)
{
    const double year_2000 = 946684800; /* in seconds, which also count in ones */
    if (!runs(column) || column->clock_times || is_headed_as_time(column))
        return false;
    return ph_csv_find_word(column->name, "index sample samples n no nr row line id seq sequence "
                                          "frame packet record counter") ||
           (is_count(column) &&
            (rises(column) ? column->first == 0 || column->first == 1 : column->first < year_2000));
}

/* A column that says that it holds times. Of a date and a time of day, the one that moves. */
static int declared_time_column(const Column *columns, int count)
{
    int found = NO_COLUMN, numeric = 0;
    for (int i = 0; i < count; i++)
        numeric += columns[i].numeric;
    for (int i = 0; i < count; i++) {
        const Column *column = &columns[i];
        if (!column->numeric || !(column->clock_times ||
                                  (is_time_name(column->name) && (numeric > 1 || rises(column)))))
            continue;
        if (found == NO_COLUMN ||
            (!runs(&columns[found]) &&
             (runs(column) || (is_staircase(column) && moves(column) > moves(&columns[found])))))
            found = i;
    }
    return found;
}

/* The first or the last column of several, by how its values go. */
static int running_column(const Column *columns, int count, bool needs_rate)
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
    if (rises(column) || (runs(column) && is_headed_as_time(column)))
        return first;
    if (columns[last].count >= CONVINCING_COUNT && columns[last].rises == columns[last].count - 1)
        return last;
    /* A trial's number also repeats and then rises, but unlike a rounded time it has no unit and
     * counts in ones. */
    const bool steps_as_times =
        is_staircase(column) && (is_headed_as_time(column) || column->unit_steps < moves(column));
    return steps_as_times && needs_rate ? first : NO_COLUMN;
}

static int guess_time_column(const Column *columns, int count, bool needs_rate)
{
    const int declared = declared_time_column(columns, count);
    const int found = declared != NO_COLUMN ? declared : running_column(columns, count, needs_rate);
    /* Local dates come last, since they more often label the lines than time them. */
    for (int i = 0; needs_rate && (found == NO_COLUMN || !moves(&columns[found])) && i < count; i++)
        if (columns[i].dates && (found == NO_COLUMN || moves(&columns[i])))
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
           (is_headed_as_time(column) || ph_csv_find_word(column->name, "elapsed"));
}

/* Labels and the fields of a date are least like a signal, and then what stays the same or counts.
 */
static int likeness_to_signal(const Column *column)
{
    if (ph_csv_find_word(column->name, "id") ||
        (strlen(column->name) > 1 && ph_csv_seconds(column->name) > 0))
        return 0;
    return !moves(column) || is_count(column) ? 1 : 2;
}

static bool guess_value_column(const Column *columns, int count, Choice *choice)
{
    int candidates = 0, index = NO_COLUMN, numeric = 0, best = 0;
    for (int i = count - 1; i >= 0; i--) {
        numeric += columns[i].numeric;
        if (!columns[i].numeric || columns[i].clock_times || i == choice->time)
            continue;
        if (is_index(&columns[i]) || is_other_time(&columns[i])) {
            index = i;
            continue;
        }
        candidates++;
        /* With --iq, a constant column may be I, and Q is the next column. */
        const int likeness = (int)smaller(likeness_to_signal(&columns[i]), 3 - choice->width);
        choice->value = likeness >= best ? i : choice->value;
        best = (int)larger(best, likeness);
    }
    if (candidates == 0 && index == NO_COLUMN)
        return FAIL("the table has %s",
                    numeric ? "times, but no column of values" : "no column of numbers");
    if (candidates == 0)
        choice->value = index; /* a ramp, then */
    const char *name = columns[choice->value].name;
    if (candidates && ph_csv_find_word(name, "id") && !moves(&columns[choice->value]))
        return FAIL("the table has no column of values, but only %s, which is constant", name);
    if (candidates > choice->width)
        report_warning("%d columns hold values; using column %d%s%s (--column picks another%s)",
                       candidates, choice->value + 1, *name ? ", " : "", name,
                       candidates == 2 ? "; --iq takes both as I and Q" : "");
    return true;
}

/* Where several sensors share a table, one's label comes round again and again among the rest. */
static bool check_one_signal(const Column *columns, int count, const Choice *choice)
{
    const Column *time = &columns[choice->time];
    for (int i = 0; i < count; i++) {
        const Column *label = &columns[i];
        const bool once_a_tick = !runs(time) && llabs(label->recurrences - moves(time) - 1) <= 1;
        const bool takes_turns = label->numeric ? label->rises && label->falls &&
                                                      ph_csv_find_word(label->name, LABEL_NAMES)
                                                : once_a_tick;
        if (i != choice->time && takes_turns && label->recurrences >= CONVINCING_COUNT / 2 &&
            !is_usual(label->recurrences, time) &&
            (once_a_tick || ph_csv_find_word(label->name, "id")))
            return FAIL(
                "column %d%s%s shows that several signals take turns in the lines; keep the "
                "lines of one, or give each a column",
                i + 1, *label->name ? " " : "", label->name);
    }
    return true;
}

/* A time of day that comes round as the date beside it moves on is read with that date. */
static void pair_date_with_time(const Column *columns, int count, Choice *choice)
{
    int date = NO_COLUMN, time = NO_COLUMN;
    for (int i = count - 1; i >= 0; i--) {
        const Column *column = &columns[i];
        if (column->dates && moves(column) && fmod(column->first, DAY) == 0 &&
            fmod(column->last, DAY) == 0)
            date = i;
        if (column->fields && column->rises && column->falls)
            time = i;
    }
    const bool paired = date != NO_COLUMN && time != NO_COLUMN &&
                        (choice->time == time || (choice->time == date && !choice->is_given));
    choice->date = paired ? date : NO_COLUMN;
    choice->time = paired ? time : choice->time;
}

/* With no times, the lines may still be numbered. */
static bool do_without_times(const Column *columns, int count, bool needs_rate, Choice *choice)
{
    for (int i = 0; i < count; i++) {
        if (needs_rate && is_time_name(columns[i].name) && !columns[i].numeric)
            return FAIL(
                "the times in column %d, %s, are not plain numbers, h:mm:ss or dates with a "
                "year of four digits; write them so, or give --rate HZ",
                i + 1, columns[i].name);
        if (!choice->is_count && (i < choice->value || i >= choice->value + choice->width) &&
            columns[i].numeric && is_index(&columns[i])) {
            choice->time = i;
            choice->is_count = true;
        }
    }
    return true;
}

bool choose_columns(const Column *columns, int count, const char *unit,
                    const InputSettings *settings, Choice *choice)
{
    const bool no_times = settings->time_column && among(settings->time_column, "none 0");
    const bool given = settings->time_column && !no_times;
    const bool needs_rate = !(settings->rate > 0);
    *choice = (Choice){.time = guess_time_column(columns, count, needs_rate),
                       .width = settings->iq ? 2 : 1,
                       .time_unit = NAN,
                       .is_given = given};
    if (given && !find_column(columns, count, settings->time_column, &choice->time))
        return false;
    pair_date_with_time(columns, count, choice);
    if (!no_times && choice->time != NO_COLUMN && !check_one_signal(columns, count, choice))
        return false;
    if (settings->column ? !find_column(columns, count, settings->column, &choice->value)
                         : !guess_value_column(columns, count, choice))
        return false;
    if (no_times || (!given && choice->time == choice->value))
        choice->time = NO_COLUMN;
    const int next = choice->value + 1;
    if (settings->iq && (next == count || next == choice->time || !columns[next].numeric))
        return FAIL(
            "--iq needs two columns of values side by side, and column %d has none after it", next);
    if (choice->time != NO_COLUMN)
        return choose_time_unit(columns, count, unit, needs_rate, choice);
    choice->date = NO_COLUMN;
    return no_times || do_without_times(columns, count, needs_rate, choice);
}
