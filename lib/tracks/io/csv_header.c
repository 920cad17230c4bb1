#include "tracks/io/csv_header.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/context.h"

enum { MOST_TITLES = 2000 };
enum { START = FIELDS }; /* the kind of a note's TIME */

static double frequency_worth(const char *unit)
{
    return ph_csv_is_one_of(unit, "bpm") ? 1 : ph_csv_hertz(unit);
}

static double amplitude_worth(const char *unit)
{
    static const ph_csv_unit units[] = {
        {"db dbfs dbv decibels", DECIBELS}, {"% percent", 0.01}, {"a.u. v pa", 1}, {NULL, NAN}};
    return ph_csv_look_up(unit, units);
}

static double phase_worth(const char *unit)
{
    static const ph_csv_unit units[] = {{"rad rads radian radians", 1},
                                        {u8"deg degree degrees \u00b0", M_PI / 180},
                                        {"cycle cycles turn turns", 2 * M_PI},
                                        {NULL, NAN}};
    return ph_csv_look_up(unit, units);
}

#define FREQUENCY_NAMES "frequency frequencies freq frequenz f f0 pitch speed"
#define START_NAMES "start begin onset"
#define END_NAMES "end stop offset"
#define AMPLITUDE_NAMES "amplitude amplitudes amp ampl magnitude mag gain"

static const struct {
    const char *own;   /* the names that we write */
    const char *words; /* one of which is in other programs' names */
    const char *vague; /* such words that count only if nothing else does */
    const ph_csv_quantity *quantity;
} KINDS[FIELDS + 1] = {
    [TIME] = {"time_s", "time times timestamp zeit t", "seconds", &ph_csv_time},
    [FREQUENCY] = {"frequency_hz frequency_bpm ratio", FREQUENCY_NAMES, "rpm hz khz",
                   &(const ph_csv_quantity){frequency_worth, FREQUENCY_NAMES " in"}},
    [AMPLITUDE] = {"amplitude", AMPLITUDE_NAMES, "db dbfs",
                   &(const ph_csv_quantity){amplitude_worth, AMPLITUDE_NAMES " in linear lin fs"}},
    [PHASE] = {"phase_rad", "phase", "",
               &(const ph_csv_quantity){phase_worth, "phase in unwrapped wrapped"}},
    [TRACK] = {"track", PH_TRACK_NAMES, "id", NULL},
    [PARENT] = {"parent", "", "", NULL},
    [ORDER] = {"order", "", "", NULL},
    [END] = {"end_s", END_NAMES, "",
             &(const ph_csv_quantity){ph_csv_seconds, END_NAMES " time in"}},
    [SOUNDS] = {"sounds", "", "", NULL},
    [START] = {"start_s", START_NAMES, "",
               &(const ph_csv_quantity){ph_csv_seconds, START_NAMES " time in"}},
};

/* Of the columns that may hold a field, the one of highest rank does. */
typedef enum { UNFIT, UNREADABLE, VAGUE, MENTIONS, BEGINS, OWN } rank;

static double worth_of(int field, const char *name, const char *below)
{
    const ph_csv_quantity *quantity = KINDS[field].quantity;
    const double worth = quantity ? ph_csv_heading_unit(name, below, quantity) : 1;
    return worth == 0 ? 1 : worth;
}

static rank rank_of(int field, const char *name, bool loose)
{
    if (ph_csv_is_one_of(name, KINDS[field].own))
        return OWN;
    if (!loose && (field <= FREQUENCY || field == START))
        return UNFIT;
    const int place = ph_csv_find_word(name, KINDS[field].words);
    /* "track_id" numbers the tracks, and "track_length" does not. */
    const bool numbers = field != TRACK || ph_csv_is_one_of(name, PH_TRACK_NAMES) ||
                         strchr(name, '#') ||
                         ph_csv_find_word(name, "id no nr num number index idx name label");
    const bool readable = !isnan(worth_of(field, name, ""));
    if (place && numbers)
        return !readable ? UNREADABLE : place == 1 ? BEGINS : MENTIONS;
    /* Our own snr_db is no amplitude. */
    return readable && ph_csv_find_word(name, KINDS[field].vague) && !ph_csv_find_word(name, "snr")
               ? VAGUE
               : UNFIT;
}

int ph_csv_width(const ph_csv_cells *cells)
{
    int width = cells->count;
    while (width && !*cells->text[width - 1])
        width--;
    return width;
}

/* Commas come late, because they may be decimal marks. */
static char separator_of(const char *line)
{
    for (const char *candidate = "\t;,|"; *candidate; candidate++)
        if (strchr(line, *candidate))
            return *candidate;
    return ' ';
}

static int kind_of(const ph_csv_header *header, int field)
{
    return field == TIME && header->of_notes && header->columns[END] != ABSENT ? START : field;
}

/* Sets the field's column. `*duplicate` gets another of the same rank, if there is one. */
static rank name_column(const ph_csv_cells *cells, int field, bool loose, ph_csv_header *header,
                        int *duplicate)
{
    rank best = UNFIT;
    const int kind = kind_of(header, field);
    header->columns[field] = *duplicate = ABSENT;
    for (int column = cells->count - 1; column >= 0 && (field != END || header->of_notes);
         column--) {
        const rank own = rank_of(kind, cells->text[column], loose);
        if (!own || own < best)
            continue;
        *duplicate = own == best && own > VAGUE ? header->columns[field] : ABSENT;
        header->columns[field] = column;
        best = own;
    }
    const char *name = ph_csv_cell(cells, header->columns[field]);
    (void)snprintf(header->names[field], NAME_SIZE, "%s", name);
    header->worths[field] = best == OWN ? 1 : worth_of(kind, name, "");
    return best;
}

static phast_status refuse_unit(phast_ctx *ctx, const ph_csv *csv, int field, int column)
{
    return PH_FAIL(ctx, PHAST_ERROR_FORMAT,
                   "line %" PRId64 ": '%.60s', in column %d, gives no one unit that is known; head "
                   "it %.*s, or by another name to have it ignored",
                   csv->line, ph_csv_cell(&csv->cells, column), column + 1,
                   (int)strcspn(KINDS[field].own, " "), KINDS[field].own);
}

static void take_frequency_unit(ph_csv_header *header, const char *text)
{
    if (ph_csv_find_word(text, "bpm"))
        header->unit = PHAST_UNIT_BPM;
    else if (ph_csv_is_one_of(text, "ratio"))
        header->unit = PHAST_UNIT_RATIO;
}

/* `*found` tells whether the record is a header. One with an unknown unit is none, but FAILs. */
static phast_status name_columns(phast_ctx *ctx, const ph_csv *csv, bool loose,
                                 ph_csv_header *header, bool *found)
{
    rank ranks[FIELDS];
    int duplicates[FIELDS];
    for (int field = FIELDS - 1; field >= 0; field--) /* an END tells what the TIME is called */
        ranks[field] = name_column(&csv->cells, field, loose, header, &duplicates[field]);
    if (!ranks[TIME] || !ranks[FREQUENCY] || header->columns[TIME] == header->columns[FREQUENCY])
        return PHAST_OK;
    *found = ranks[TIME] > UNREADABLE && ranks[FREQUENCY] > UNREADABLE;
    header->width = ph_csv_width(&csv->cells);
    header->own_track = ranks[TRACK] == OWN;
    header->unit = PHAST_UNIT_HERTZ;
    take_frequency_unit(header, header->names[FREQUENCY]);
    for (int field = 0; field < FIELDS; field++) {
        if (ranks[field] == UNREADABLE)
            return refuse_unit(ctx, csv, field, header->columns[field]);
        if (duplicates[field] != ABSENT)
            return PH_FAIL(ctx, PHAST_ERROR_FORMAT,
                           "line %" PRId64 ": '%s' repeats what column %d holds", csv->line,
                           csv->cells.text[duplicates[field]], header->columns[field] + 1);
    }
    return PHAST_OK;
}

/* `*first` is the first line with text. A fault is returned only if no later line is a header. */
static phast_status search(phast_ctx *ctx, ph_csv *csv, bool loose, ph_csv_header *header,
                           int64_t *first, bool *found)
{
    phast_status status = PHAST_OK;
    ph_csv_rewind(csv);
    for (int titles = 0; !*found && titles < MOST_TITLES && ph_csv_next_line(csv);) {
        char *start = csv->text + strspn(csv->text, PH_CSV_BLANKS);
        if (!*start || (!loose && start[*start == '"'] == '#'))
            continue;
        if (*start == '#') /* as NumPy writes a header */
            *start = ' ';
        *first = *first ? *first : csv->line;
        titles += !ph_csv_is_blank(start);
        header->separator = separator_of(csv->text);
        if (header->separator == ' ')
            ph_csv_bind_units(csv->text);
        if (!ph_csv_take_record(csv, header->separator))
            break;
        const phast_status own = name_columns(ctx, csv, loose, header, found);
        status = own || *found ? own : status;
    }
    if (!status)
        *ctx->message = '\0';
    return status;
}

phast_status ph_csv_find_header(phast_ctx *ctx, ph_csv *csv, ph_csv_header *header)
{
    int64_t first = 0;
    bool found = false;
    /* Our own names come first, since a title may well speak of time and frequency. */
    for (int loose = 0; loose < 2; loose++) {
        const phast_status status = search(ctx, csv, loose, header, &first, &found);
        if (status || found)
            return status;
    }
    return PH_FAIL(ctx, PHAST_ERROR_FORMAT, "line %" PRId64 ": %s", first ? first : 1,
                   csv->decoder.has_nul
                       ? "this is not text; save the tracks as CSV or JSON"
                       : "the header must name the columns time_s and frequency_hz (or "
                         "frequency_bpm, ratio, or rpm)");
}

bool ph_csv_has_units(const ph_csv_header *header, const ph_csv_cells *cells)
{
    for (int field = 0; field < NUMBERS; field++)
        if (ph_csv_possible_marks(ph_csv_cell(cells, header->columns[field])))
            return false;
    return true;
}

phast_status ph_csv_take_units(phast_ctx *ctx, const ph_csv *csv, ph_csv_header *header)
{
    for (int field = 0; field < NUMBERS; field++) {
        const char *below = ph_csv_cell(&csv->cells, header->columns[field]);
        if (!ph_csv_is_missing(below))
            header->worths[field] = worth_of(kind_of(header, field), header->names[field], below);
        if (isnan(header->worths[field]))
            return refuse_unit(ctx, csv, field, header->columns[field]);
    }
    take_frequency_unit(header, ph_csv_cell(&csv->cells, header->columns[FREQUENCY]));
    return PHAST_OK;
}
