#include "tracks/io/csv_header.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "base/context.h"

enum { MOST_TITLES = 2000, NAME_SIZE = 24 };

typedef struct {
    const char *name;
    int field;
    int32_t unit;
    double divisor;
} column_name;

static const column_name NAMES[] = {
    {"time_s", TIME, 0, 1},
    {"frequency_hz", FREQUENCY, PHAST_UNIT_HERTZ, 1},
    {"frequency_bpm", FREQUENCY, PHAST_UNIT_BPM, 1},
    {"ratio", FREQUENCY, PHAST_UNIT_RATIO, 1},
    {"amplitude", AMPLITUDE, 0, 1},
    {"phase_rad", PHASE, 0, 1},
    {"track", TRACK, 0, 1},
    {"parent", PARENT, 0, 1},
    {"order", ORDER, 0, 1},
    {"sounds", SOUNDS, 0, 1},
    /* Those above are our own. The rest are other programs'. */
    {"time", TIME, 0, 1},
    {"t", TIME, 0, 1},
    {"t_s", TIME, 0, 1},
    {"time_sec", TIME, 0, 1},
    {"time_seconds", TIME, 0, 1},
    {"time_ms", TIME, 0, 1000},
    {"time_us", TIME, 0, 1e6},
    {"frequency", FREQUENCY, PHAST_UNIT_HERTZ, 1},
    {"frequency_khz", FREQUENCY, PHAST_UNIT_HERTZ, 1e-3},
    {"speed_hz", FREQUENCY, PHAST_UNIT_HERTZ, 1},
    {"rpm", FREQUENCY, PHAST_UNIT_HERTZ, 60},
    {"speed_rpm", FREQUENCY, PHAST_UNIT_HERTZ, 60},
    {"frequency_rpm", FREQUENCY, PHAST_UNIT_HERTZ, 60},
};
enum { OWN_NAMES = 10, ALL_NAMES = sizeof NAMES / sizeof *NAMES };

/* In lower case. If `loose`, "Time (s)" becomes time_s. Too long a name becomes "?". */
static void normalise(const char *cell, bool loose, char name[NAME_SIZE])
{
    size_t length = 0;
    for (; *cell && length + 1 < NAME_SIZE; cell++) {
        if (!loose || isalnum((unsigned char)*cell))
            name[length++] = (char)tolower((unsigned char)*cell);
        else if (length && name[length - 1] != '_')
            name[length++] = '_';
    }
    length -= loose && length && name[length - 1] == '_';
    name[length] = '\0';
    if (*cell)
        memcpy(name, "?", 2);
}

static const column_name *look_up(const char *cell, bool loose)
{
    char name[NAME_SIZE];
    normalise(cell, loose, name);
    for (int i = 0; i < (loose ? ALL_NAMES : OWN_NAMES); i++)
        if (!strcmp(name, NAMES[i].name))
            return &NAMES[i];
    return NULL;
}

static void assign(ph_csv_header *header, const column_name *name)
{
    header->divisors[name->field] = name->divisor;
    header->has_unit[name->field] = strchr(name->name, '_') || !strcmp(name->name, "rpm");
    if (name->field == FREQUENCY)
        header->unit = name->unit;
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

/* Gives the first column that repeats an earlier one's field, or ABSENT. */
static int name_columns(const ph_csv_cells *cells, bool loose, ph_csv_header *header)
{
    int repeated = ABSENT;
    header->width = ph_csv_width(cells);
    for (int field = 0; field < FIELDS; field++) {
        header->columns[field] = ABSENT;
        header->divisors[field] = 1;
    }
    for (int column = 0; column < cells->count; column++) {
        const column_name *name = look_up(cells->text[column], loose);
        if (name && header->columns[name->field] == ABSENT) {
            header->columns[name->field] = column;
            assign(header, name);
        } else if (name && repeated == ABSENT) {
            repeated = column;
        }
    }
    return repeated;
}

static bool is_complete(const ph_csv_header *header)
{
    return header->columns[TIME] != ABSENT && header->columns[FREQUENCY] != ABSENT;
}

/* PHAST_OK with an incomplete header if there is none. `*first` is the first line with text. */
static phast_status search(phast_ctx *ctx, ph_csv *csv, bool loose, ph_csv_header *header,
                           int64_t *first)
{
    ph_csv_rewind(csv);
    for (int titles = 0; titles < MOST_TITLES && ph_csv_next_line(csv);) {
        char *start = csv->text + strspn(csv->text, PH_CSV_BLANKS);
        if (!*start || (!loose && start[*start == '"'] == '#'))
            continue;
        if (*start == '#') /* as NumPy writes a header */
            *start = ' ';
        *first = *first ? *first : csv->line;
        titles += !ph_csv_is_blank(start);
        header->separator = separator_of(csv->text);
        if (!ph_csv_take_record(csv, header->separator))
            break;
        const int repeated = name_columns(&csv->cells, loose, header);
        if (!is_complete(header))
            continue;
        if (repeated == ABSENT)
            break;
        const char *cell = csv->cells.text[repeated];
        return PH_FAIL(ctx, PHAST_ERROR_FORMAT,
                       "line %" PRId64 ": '%s' repeats what column %d holds", csv->line, cell,
                       header->columns[look_up(cell, loose)->field] + 1);
    }
    return PHAST_OK;
}

phast_status ph_csv_find_header(phast_ctx *ctx, ph_csv *csv, ph_csv_header *header)
{
    *header = (ph_csv_header){.columns[TIME] = ABSENT};
    int64_t first = 0;
    /* Beside our own names, a column such as "Time" is the user's, and is ignored. */
    for (int loose = 0; loose < 2; loose++) {
        const phast_status status = search(ctx, csv, loose, header, &first);
        if (status || is_complete(header))
            return status;
    }
    return PH_FAIL(ctx, PHAST_ERROR_FORMAT, "line %" PRId64 ": %s", first ? first : 1,
                   csv->decoder.has_nul
                       ? "this is not text; save the tracks as CSV or JSON"
                       : "the header must name the columns time_s and frequency_hz (or "
                         "frequency_bpm, ratio, or rpm)");
}

bool ph_csv_take_units(ph_csv_header *header, const ph_csv_cells *cells)
{
    static const char *const stems[] = {[TIME] = "time", [FREQUENCY] = "frequency"};
    ph_csv_header result = *header;
    for (int column = 0; column < cells->count; column++)
        if (ph_csv_possible_marks(cells->text[column]))
            return false;
    for (int field = TIME; field <= FREQUENCY; field++) {
        char joined[2 * NAME_SIZE];
        (void)snprintf(joined, sizeof joined, "%s %s", stems[field],
                       ph_csv_cell(cells, header->columns[field]));
        const column_name *name = look_up(joined, true);
        if (!name)
            return false;
        if (!strchr(name->name, '_'))
            continue;
        assign(&result, name);
        if (header->has_unit[field] &&
            (result.divisors[field] != header->divisors[field] || result.unit != header->unit))
            return false;
    }
    *header = result;
    return true;
}
