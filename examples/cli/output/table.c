#include "output/table.h"

#include <errno.h>
#include <math.h>
#include <ph_csv.h>
#include <stdlib.h>
#include <string.h>

/* The others are times, frequencies and phases, which a large origin or carrier must not swamp. */
static const char ROUGH_COLUMNS[] = "amplitude peak_amplitude rms_amplitude confidence strength "
                                    "beat downbeat snr_db frequency_sd_hz";

char *info_json(const phast_info *info)
{
    const size_t size = phast_info_json_with(info, report_own_warnings(), NULL, 0) + 1;
    char *json = allocate(size, 1);
    phast_info_json_with(info, report_own_warnings(), json, size);
    return json;
}

bool table_begin(TableWriter *writer, Output *output, int columns, const char *const *names)
{
    *writer = (TableWriter){.output = output, .columns = columns};
    for (int i = 0; i < columns; i++) {
        writer->names[i] = names[i];
        writer->digits[i] = among(names[i], ROUGH_COLUMNS) ? FLOAT_DIGITS : EXACT_DIGITS;
        if (output_is(output, "csv"))
            output_print(output, "%s%c", names[i], i + 1 < columns ? ',' : '\n');
    }
    if (output_is(output, "csv txt"))
        return true;
    writer->lines = scratch_file();
    return writer->lines;
}

void table_add(TableWriter *writer, const double *line)
{
    writer->length++;
    if (writer->lines) {
        if (!fwrite(line, sizeof *line * (size_t)writer->columns, 1, writer->lines))
            writer->output->error = errno;
        return;
    }
    const char separator = output_is(writer->output, "csv") ? ',' : '\t';
    char text[MAX_COLUMNS * PH_CSV_NUMBER_SIZE], digits[PH_CSV_NUMBER_SIZE], *end = text;
    for (int i = 0; i < writer->columns; i++) {
        for (const char *c = ph_csv_format_number(line[i], writer->digits[i], digits); *c; c++)
            *end++ = *c;
        *end++ = (char)(i + 1 < writer->columns ? separator : '\n');
    }
    output_write(writer->output, text, (size_t)(end - text));
}

static bool recall(TableWriter *writer, int64_t index, double *line)
{
    if ((index > 0 || !fseeko(writer->lines, 0, SEEK_SET)) &&
        fread(line, sizeof *line * (size_t)writer->columns, 1, writer->lines))
        return true;
    writer->output->error = errno ? errno : EIO;
    return false;
}

static void write_json(TableWriter *writer, const char *info)
{
    Output *output = writer->output;
    double line[MAX_COLUMNS];
    output_print(output, "{\"info\": %s", info);
    for (int column = 0; column < writer->columns; column++) {
        output_print(output, ",\n \"%s\": [", writer->names[column]);
        for (int64_t i = 0; i < writer->length && recall(writer, i, line); i++) {
            output_write(output, ", ", i ? 2 : 0);
            if (isfinite(line[column]))
                output_number(output, line[column], writer->digits[column], 0);
            else
                output_print(output, "null");
        }
        output_print(output, "]");
    }
    output_print(output, "}\n");
}

static void write_numpy(TableWriter *writer, const char *info)
{
    NumpyFile file;
    numpy_open(&file, writer->output);
    const ArrayLayout layout = {
        "f8", file.archive ? 1 : 2, {writer->length, writer->columns}, true};
    double line[MAX_COLUMNS];
    for (int column = 0; column < writer->columns; column++) {
        if (file.archive || column == 0)
            numpy_begin(&file, writer->names[column], &layout);
        for (int64_t i = 0; i < writer->length && recall(writer, i, line); i++)
            numpy_write(&file, &line[column], sizeof *line);
    }
    if (file.archive)
        numpy_add_text(&file, "info", info);
    numpy_close(&file);
}

bool table_end(TableWriter *writer, const phast_info *info)
{
    char *json = info_json(info);
    if (output_is(writer->output, "json"))
        write_json(writer, json);
    else if (writer->lines)
        write_numpy(writer, json);
    free(json);
    table_abandon(writer);
    return output_check(writer->output);
}

void table_abandon(TableWriter *writer)
{
    if (writer->lines)
        (void)fclose(writer->lines);
    writer->lines = NULL;
}

bool write_table(Output *output, const phast_table *table, int columns)
{
    if (!columns)
        columns = (int)smaller(phast_table_column_count(table), MAX_COLUMNS);
    const char *names[MAX_COLUMNS];
    const double *values[MAX_COLUMNS];
    for (int i = 0; i < columns; i++) {
        names[i] = phast_table_column_name(table, i);
        values[i] = phast_table_column(table, names[i]);
    }
    TableWriter writer;
    if (!table_begin(&writer, output, columns, names))
        return false;
    const int64_t length = phast_table_length(table);
    for (int64_t at = 0; at < length && !output->error; at++) {
        double line[MAX_COLUMNS] = {0};
        for (int i = 0; i < columns; i++)
            line[i] = values[i][at];
        table_add(&writer, line);
    }
    return table_end(&writer, phast_table_info(table));
}
