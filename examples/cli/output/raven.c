#include "output/raven.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { NUMBER_SIZE = 32 };
enum { BEGIN, END, LOW, HIGH, MEAN };
static const char *const COLUMNS[][2] = {
    {"start_s", "Begin Time (s)"},
    {"end_s", "End Time (s)"},
    {"low", "Low Freq (Hz)"},
    {"high", "High Freq (Hz)"},
    {"mean", "Mean Freq (Hz)"},
    {"peak_amplitude", "Peak Amplitude"},
    {"rms_amplitude", "RMS Amplitude"},
    {"coefficients", "Coefficients"},
    {"parent", "Parent"},
    {"order", "Order"},
};

/* A box needs a height, and even a steady tone is as wide as one over its length. */
static void give_height(double *box)
{
    const double lacking = 1 / (box[END] - box[BEGIN]) - (box[HIGH] - box[LOW]);
    if (!(lacking > 0) || isinf(lacking))
        return;
    box[LOW] = fmax(box[LOW] - lacking / 2, box[LOW] < 0 ? -INFINITY : 0);
    box[HIGH] += lacking / 2;
}

bool write_raven(Output *output, const phast_table *summary, double channel)
{
    output_print(output, "Selection\tView\tChannel");
    for (int i = 0; i < COUNT_OF(COLUMNS); i++)
        output_print(output, "\t%s", COLUMNS[i][1]);
    output_print(output, "\tAnnotation\n");
    for (int64_t line = 0; line < phast_table_length(summary); line++) {
        double box[COUNT_OF(COLUMNS)];
        for (int i = 0; i < COUNT_OF(COLUMNS); i++)
            box[i] = phast_table_column(summary, COLUMNS[i][0])[line];
        give_height(box);
        output_print(output, "%.0f\tSpectrogram 1\t%.0f\t",
                     phast_table_column(summary, "track")[line], fmax(channel, 1));
        for (int i = 0; i < COUNT_OF(COLUMNS); i++) {
            /* crowsetta refuses a column of times or frequencies that reads as integers. */
            char text[NUMBER_SIZE] = "";
            append(text, sizeof text, "%.*g", i <= MEAN ? DBL_DIG : FLOAT_DIGITS, box[i]);
            output_print(output, "%s%s\t", text, i <= HIGH && !strpbrk(text, ".en") ? ".0" : "");
        }
        output_print(output, "track\n");
    }
    return output_check(output);
}
