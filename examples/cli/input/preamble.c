#include "input/preamble.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "input/columns.h"
#include "input/text.h"

enum { LONGEST_WORD = 40 };
/* Two statements of the rate agree if they differ by no more than rounding to 4 digits. */
static const double AGREEMENT = 1e-3;
static const char SEPARATORS[] = "\t,;|";

typedef enum { RATE, INTERVAL, ORIGIN } Setting;

/* The vaguer a name, the fewer the places where it counts: "rate" also ends "heart rate". */
typedef enum { ANY_WORD, CELL_START, COLUMN_NAME } Place;

/* Case, blanks and underscores are ignored. */
static const struct {
    Setting setting;
    Place place;
    const char *names;
} KEYS[] = {
    {RATE, ANY_WORD,
     "samplerate samplingrate samplefrequency samplingfrequency samplefreq samplingfreq "
     "samplespersecond scanrate abtastrate"},
    {RATE, CELL_START, "fs sr srate rate"},
    {INTERVAL, ANY_WORD,
     "sampleinterval samplinginterval sampleperiod samplingperiod timeinterval timestep "
     "timeincrement horizontalinterval hresolution deltax deltat xincrement xincr"},
    {INTERVAL, CELL_START, "dt tinc interval increment"},
    {ORIGIN, CELL_START, "x0 t0 xorigin xzero"},
    {ORIGIN, COLUMN_NAME, "start"},
};

/* Where `text` goes on after one of `names`, or NULL. */
static const char *after_name(const char *text, const char *names)
{
    char word[LONGEST_WORD] = "";
    for (size_t length = 0; length + 1 < sizeof word && *text; text++) {
        if (*text == ' ' || *text == '_')
            continue;
        word[length++] = *text;
        if (!isalnum((unsigned char)text[1]) && among(word, names))
            return text + 1;
    }
    return NULL;
}

/* Letters, as in kHz or MSa/s. */
static const char *take_unit(const char *text, char unit[LONGEST_WORD])
{
    size_t length = 0;
    while (isalpha((unsigned char)text[length]) || (length && text[length] == '/'))
        length++;
    append(unit, LONGEST_WORD, "%.*s", (int)length, text);
    return text + length;
}

/* In hertz. NaN if it is no unit of rate. */
static double rate_unit(const char *unit)
{
    static const char prefixes[] = "mkKMG";
    static const double scales[] = {1e-3, 1e3, 1e3, 1e6, 1e9};
    static const char plain[] = "hz hertz sps s/s sa/s samples/s samples/sec samples/second";
    const char *prefix = *unit ? strchr(prefixes, *unit) : NULL;
    if (!*unit || among(unit, plain))
        return 1;
    return prefix && among(unit + 1, plain) ? scales[prefix - prefixes] : NAN;
}

/* The table's own decimal mark is tried first. `*text` moves past the number. */
static double take_number(const char **text, char decimal_mark)
{
    char cell[LONGEST_WORD] = "";
    append(cell, sizeof cell, "%.*s", (int)strspn(*text, "0123456789+-.,'eE \x1f"), *text);
    for (size_t length = strlen(cell); length; cell[--length] = '\0') {
        ph_csv_number number;
        if (!isdigit((unsigned char)cell[length - 1]) || isdigit((unsigned char)(*text)[length]) ||
            (!ph_csv_parse_number(cell, decimal_mark, &number) &&
             !ph_csv_parse_number(cell, decimal_mark == '.' ? ',' : '.', &number)))
            continue;
        *text += length;
        /* It was part of a date, a time or a fraction. */
        return **text && strchr(":/-.", **text) && isdigit((unsigned char)(*text)[1])
                   ? NAN
                   : number.value;
    }
    return NAN;
}

/* What follows a value. In the next cell a word is a unit, unless it is unknown or is the name
 * of another setting, as in "dt = 5, h = 2". */
static void take_later_unit(const char *text, char unit[LONGEST_WORD])
{
    static const char between[] = PH_CSV_BLANKS ",;|\"([:=";
    text += strspn(text, " ([\x1f");
    if (!*text || !strchr(SEPARATORS, *text)) {
        take_unit(text, unit);
        return;
    }
    text += strspn(text, between);
    const char *labelled = after_name(text, "unit units in");
    text = take_unit(labelled ? labelled + strspn(labelled, between) : text, unit);
    const bool is_name = strcspn(text, ":=") < strcspn(text, SEPARATORS);
    if (is_name || (isnan(rate_unit(unit)) && isnan(seconds_in(unit))))
        *unit = '\0';
}

/* In hertz or seconds, or NaN. `unit` is the one that came with the name, or "". */
static double parse_quantity(const char *text, char unit[LONGEST_WORD], Setting setting,
                             char decimal_mark)
{
    const double value = take_number(&text, decimal_mark);
    if (!*unit)
        take_later_unit(text, unit);
    return value * (setting == RATE ? rate_unit(unit) : *unit ? seconds_in(unit) : 1);
}

/* The same from what follows a name: " (Hz): 100", "= 5 ms" or ",5,ms". */
static double parse_value(const char *text, Setting setting, char decimal_mark)
{
    char unit[LONGEST_WORD] = "";
    text = take_unit(text + strspn(text, " _([\x1f"), unit);
    text += strspn(text, PH_CSV_BLANKS ")]:=\"");
    if (!*text || !strchr(",;|", *text))
        return parse_quantity(text, unit, setting, decimal_mark);
    /* A separator that the data do not use, as a lone column cannot. It is no decimal mark. */
    ph_csv_cells cells = {0};
    split_cells(&cells, text + 1, *text);
    char *tabbed = formatted("%s\t%s\t%s", ph_csv_cell(&cells, 0), ph_csv_cell(&cells, 1),
                             ph_csv_cell(&cells, 2));
    const double value = parse_quantity(tabbed, unit, setting, decimal_mark);
    free(tabbed);
    ph_csv_cells_free(&cells);
    return value;
}

/* Tells whether `text` starts with a rate or an interval. */
static bool read_setting(Preamble *preamble, const char *text, Place place, char decimal_mark,
                         int64_t line)
{
    for (int i = 0; i < COUNT_OF(KEYS); i++) {
        const char *rest = place >= KEYS[i].place ? after_name(text, KEYS[i].names) : NULL;
        const double value = rest ? parse_value(rest, KEYS[i].setting, decimal_mark) : NAN;
        if (KEYS[i].setting == ORIGIN && isfinite(value))
            preamble->origin = value;
        const double rate = KEYS[i].setting == RATE ? value : 1 / value;
        if (KEYS[i].setting == ORIGIN || !isfinite(rate) || rate <= 0)
            continue;
        if (preamble->line && fabs(rate / preamble->rate - 1) > AGREEMENT) {
            preamble->other_line = line;
        } else if (!preamble->line || KEYS[i].setting == RATE) { /* an interval is often rounded */
            preamble->rate = rate;
            preamble->line = line;
        }
        return true;
    }
    return false;
}

void preamble_read_line(Preamble *preamble, const char *text, char decimal_mark, int64_t line)
{
    bool starts_cell = true;
    for (const char *at = text; *at; at++) {
        if (isalpha((unsigned char)*at) && (at == text || !isalnum((unsigned char)at[-1])))
            read_setting(preamble, at, starts_cell ? CELL_START : ANY_WORD, decimal_mark, line);
        starts_cell = strchr(SEPARATORS, *at) || (starts_cell && !isalnum((unsigned char)*at));
    }
}

bool preamble_read_cells(Preamble *preamble, const ph_csv_cells *names, const ph_csv_cells *values,
                         char decimal_mark, int64_t line)
{
    bool found = false;
    for (int i = 0; i < names->count; i++) {
        char *text = formatted("%s: %s\t%s", names->text[i], ph_csv_cell(values, i),
                               ph_csv_cell(values, i + 1));
        if (!ph_csv_possible_marks(ph_csv_cell(names, i + 1)))
            found |= read_setting(preamble, text, COLUMN_NAME, decimal_mark, line);
        free(text);
    }
    return found;
}
