#include "tracks/io/sheet.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/context.h"

ph_sheet ph_sheet_over(char *text)
{
    return (ph_sheet){.next = text, .next_line = 1};
}

static void skip_line(ph_sheet *sheet)
{
    sheet->next += strcspn(sheet->next, "\n");
    sheet->next += *sheet->next == '\n';
    sheet->next_line++;
}

/* Commas come late, because they may be decimal marks. */
static char separator_of(const char *line)
{
    const size_t length = strcspn(line, "\n");
    for (const char *candidate = "\t;,|"; *candidate; candidate++)
        if (memchr(line, *candidate, length))
            return *candidate;
    return ' ';
}

static bool is_blank(const ph_sheet *sheet, char c)
{
    return c == ' ' || (c == '\t' && sheet->separator != '\t');
}

/* Unquotes and trims the next cell in place. Sets `*ending` to the character that ended it, or to
 * a quote if one was left open. */
static char *take_cell(ph_sheet *sheet, char *ending)
{
    char *read = sheet->next;
    while (is_blank(sheet, *read))
        read++;
    char *cell = read;
    char *write = read;
    const bool quotes = *read == '"';
    bool inside = false;
    for (; *read && (inside || (*read != sheet->separator && *read != '\n')); read++) {
        sheet->next_line += *read == '\n';
        if (quotes && *read == '"')
            inside = !inside;
        else
            *write++ = *read;
    }
    while (write > cell && is_blank(sheet, write[-1]))
        write--;
    *ending = (char)(inside ? '"' : *read);
    sheet->next = read + (*read != '\0');
    *write = '\0';
    return cell;
}

static phast_status take_row(phast_ctx *ctx, ph_sheet *sheet)
{
    char ending = sheet->separator;
    for (int64_t column = 0; ending == sheet->separator; column++) {
        char *cell = take_cell(sheet, &ending);
        if (column < PH_MAX_CELLS)
            sheet->cells[column] = cell;
        else if (*cell)
            return PH_FAIL(ctx, PHAST_ERROR_FORMAT, "line %" PRId64 ": there are over %d columns",
                           sheet->line, PH_MAX_CELLS);
        if (*cell)
            sheet->count = (int)column + 1;
    }
    sheet->next_line++;
    if (ending == '"')
        return PH_FAIL(ctx, PHAST_ERROR_FORMAT, "line %" PRId64 ": a quote is never closed",
                       sheet->line);
    return PHAST_OK;
}

phast_status ph_sheet_advance(phast_ctx *ctx, ph_sheet *sheet)
{
    phast_status status = PHAST_OK;
    sheet->count = 0;
    while (*sheet->next && !sheet->count && !status) {
        const char *start = sheet->next + strspn(sheet->next, " \t");
        sheet->line = sheet->next_line;
        if (*start == '\n' || start[*start == '"'] == '#' || !strncasecmp(start, "sep=", 4)) {
            skip_line(sheet);
            continue;
        }
        if (!sheet->separator)
            sheet->separator = separator_of(sheet->next);
        status = take_row(ctx, sheet);
    }
    return status;
}

static bool is_missing(const char *cell)
{
    return !*cell || !strcasecmp(cell, "NA") || !strcasecmp(cell, "#N/A");
}

phast_status ph_sheet_number(phast_ctx *ctx, ph_sheet *sheet, int column, double *value)
{
    *value = NAN;
    if (column < 0 || column >= sheet->count || is_missing(sheet->cells[column]))
        return PHAST_OK;
    char *cell = sheet->cells[column];
    char *mark = strpbrk(cell, ".,");
    const char written = (char)(mark ? *mark : '\0');
    if (mark)
        *mark = '.';
    char *end;
    *value = strtod(cell, &end);
    const bool whole_cell = !*end;
    if (mark)
        *mark = written;
    if (!whole_cell)
        return PH_FAIL(ctx, PHAST_ERROR_FORMAT,
                       "line %" PRId64 ": '%.40s', in column %d, is not a number", sheet->line,
                       cell, column + 1);
    if (!sheet->decimal_mark)
        sheet->decimal_mark = written;
    if (mark && written != sheet->decimal_mark)
        return PH_FAIL(ctx, PHAST_ERROR_FORMAT,
                       "line %" PRId64 ": '%.40s' is ambiguous, since the decimal mark has been "
                       "'%c'; save the file without thousands separators",
                       sheet->line, cell, sheet->decimal_mark);
    return PHAST_OK;
}
