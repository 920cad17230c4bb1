#include "picture/axis.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Times this many spans from 0, such as GPS seconds, are shown from a round time near them. */
static const double FAR_ORIGIN = 1e4;
/* Likewise a band this many widths from 0 Hz, whose numbers would be too long. */
static const double FAR_CENTRE = 1e3;
enum { LOWEST_NOTE = 12 }; /* C0, at 16 Hz */
/* A logarithmic axis narrower than this ratio is nearly straight, and gets even steps. */
static const double NARROW_RATIO = 2.5;
/* As shares of an axis: more labels are clutter, and with fewer it might have only one. */
static const double CLOSEST_LABELS = 1.0 / 12.5, FURTHEST_LABELS = 0.4;
/* Notes are read one by one, so their names may be closer than numbers. */
static const double NOTE_GAP = 0.6;

Axis plain_axis(double low, double high, const char *label)
{
    Axis axis = {.low = low, .high = high > low ? high : low + 1, .unit = 1};
    append(axis.label, sizeof axis.label, "%s", label);
    return axis;
}

Axis time_axis(double start, double end)
{
    Axis axis = plain_axis(start, end, "Time (");
    const double span = axis.high - axis.low;
    if (fabs(start) > FAR_ORIGIN * span && fabs(start) > 1) {
        const double step = pow(10, fmax(ceil(log10(span)), -3));
        axis.offset = floor(start / step) * step;
    }
    const double largest = fmax(fabs(axis.low - axis.offset), fabs(axis.high - axis.offset));
    static const char *const units[] = {"s", "ms", "µs", "ns"};
    int prefix = 0;
    for (; prefix + 1 < COUNT_OF(units) && largest < 0.1 * axis.unit; prefix++)
        axis.unit /= 1000;
    append(axis.label, sizeof axis.label, "%s)", units[prefix]);
    if (axis.offset != 0)
        append(axis.label, sizeof axis.label, " after %.15g s", axis.offset);
    return axis;
}

/* The number between `low` and `high` that ends in the most zeros. */
static double roundest_between(double low, double high)
{
    const double middle = (low + high) / 2;
    for (int power = (int)log10(fabs(middle)); power > log10(high - low) - 1; power--) {
        const double rounded = round(middle / pow(10, power)) * pow(10, power);
        if (rounded >= low && rounded <= high)
            return rounded;
    }
    return middle;
}

/* The unit in which `hertz` is from 0.1 up to `most`, and its size. */
static const char *hertz_unit(double hertz, double most, double *size)
{
    static const char *const units[] = {"nHz", "µHz", "mHz", "Hz", "kHz", "MHz", "GHz", "THz"};
    int prefix = 3;
    for (*size = 1; prefix > 0 && hertz < 0.1 * *size; prefix--)
        *size /= 1000;
    for (; prefix + 1 < COUNT_OF(units) && hertz > most * *size; prefix++)
        *size *= 1000;
    return units[prefix];
}

Axis frequency_axis(int32_t unit, double low, double high, bool logarithmic)
{
    Axis axis = plain_axis(low, high,
                           unit == PHAST_UNIT_BPM     ? "Tempo (BPM)"
                           : unit == PHAST_UNIT_RATIO ? "Ratio"
                                                      : "Frequency (");
    axis.logarithmic = logarithmic;
    axis.ratios = unit == PHAST_UNIT_RATIO;
    axis.hertz = unit == PHAST_UNIT_HERTZ;
    if (!axis.hertz)
        return axis;
    if (fabs(low) > FAR_CENTRE * (axis.high - low))
        axis.offset = roundest_between(low, axis.high);
    const double largest = fmax(fabs(low - axis.offset), fabs(axis.high - axis.offset));
    append(axis.label, sizeof axis.label, "%s)", hertz_unit(largest, 25000, &axis.unit));
    if (axis.offset != 0) {
        double size;
        const char *name = hertz_unit(fabs(axis.offset), 25000, &size);
        append(axis.label, sizeof axis.label, " from %s%.13g %s", axis.offset < 0 ? "−" : "",
               fabs(axis.offset) / size, name);
    }
    return axis;
}

/* In semitones, as MIDI counts them. */
static double note_of(double hertz)
{
    return 69 + 12 * log2(hertz / 440);
}

Axis pitch_axis(double low, double high)
{
    Axis axis = frequency_axis(PHAST_UNIT_HERTZ, low, high, true);
    axis.notes = axis.unit == 1 && note_of(high) >= LOWEST_NOTE + 12 &&
                 note_of(low) >= LOWEST_NOTE - 12 && floor(note_of(high)) > ceil(note_of(low));
    return axis;
}

Axis frames_axis(const phast_grid *grid)
{
    return time_axis(phast_grid_time(grid, -0.5),
                     phast_grid_time(grid, (double)phast_grid_frames(grid) - 0.5));
}

Axis rows_axis(const phast_grid *grid)
{
    return frequency_axis(phast_grid_unit(grid), phast_grid_row_value(grid, -0.5),
                          phast_grid_row_value(grid, phast_grid_rows(grid) - 0.5),
                          phast_grid_scale(grid) == PHAST_SCALE_LOG);
}

double axis_share(const Axis *axis, double value)
{
    return axis->logarithmic ? log(value / axis->low) / log(axis->high / axis->low)
                             : (value - axis->low) / (axis->high - axis->low);
}

double axis_value(const Axis *axis, double share)
{
    return axis->logarithmic ? axis->low * pow(axis->high / axis->low, share)
                             : axis->low + share * (axis->high - axis->low);
}

/* `decimals` below 0 asks for the shortest form. */
static int add_tick(const Axis *axis, double shown, bool labelled, int decimals, Tick *tick)
{
    *tick = (Tick){.value = shown * axis->unit + axis->offset};
    const char *sign = shown < 0 ? "−" : "";
    if (labelled && decimals >= 0 && decimals < 8 && fabs(shown) < 1e9)
        append(tick->text, sizeof tick->text, "%s%.*f", sign, decimals, fabs(shown));
    else if (labelled)
        append(tick->text, sizeof tick->text, "%s%g", sign, fabs(shown));
    const double share = axis_share(axis, tick->value);
    return share > -1e-9 && share < 1 + 1e-9;
}

static int even_ticks(const Axis *axis, double gap, Tick *ticks)
{
    const double low = (axis->low - axis->offset) / axis->unit;
    const double high = (axis->high - axis->offset) / axis->unit;
    const double least =
        gap *
        (axis->logarithmic ? axis->high / axis->unit * log(axis->high / axis->low) : high - low);
    const double power = floor(log10(least)), decade = pow(10, power);
    const int multiple = least > 5 * decade ? 10 : least > 2 * decade ? 5 : least > decade ? 2 : 1;
    const int parts = multiple == 2 ? 4 : 5, decimals = (int)fmax(-power - (multiple == 10), 0);
    const double minor = multiple * decade / parts, first = ceil(low / minor - 1e-9);
    int count = 0;
    for (int i = 0; i < MAX_TICKS; i++)
        count += add_tick(axis, (first + i) * minor, fmod(first + i, parts) == 0, decimals,
                          &ticks[count]);
    return count;
}

static int decade_ticks(const Axis *axis, double gap, Tick *ticks)
{
    static const char *const steps[] = {"1", "1.2", "1.5", "2", "2.5", "3",
                                        "4", "5",   "6",   "7", "8",   "9"};
    /* Which of them get labels, by the closest ratio that there is room for. */
    static const struct {
        double closest;
        const char *steps;
    } choices[] = {{1.2, "1 1.2 1.5 2 2.5 3 4 5 6 8"},
                   {1.33, "1 1.5 2 3 5 7"},
                   {2, "1 2 5"},
                   {3, "1 3"},
                   {0, "1"}};
    const double room = pow(axis->high / axis->low, gap);
    int choice = 0;
    while (choices[choice].closest > 0 && choices[choice].closest < room)
        choice++;
    const int stride = (int)fmax(ceil(log10(room)), 1);
    int count = 0;
    for (int power = (int)floor(log10(axis->low / axis->unit));
         pow(10, power) <= axis->high / axis->unit; power++) {
        for (int i = 0; i < (stride > 1 ? 1 : COUNT_OF(steps)) && count < MAX_TICKS; i++) {
            const bool labelled = among(steps[i], choices[choice].steps) && power % stride == 0;
            if (labelled || !strchr(steps[i], '.'))
                count += add_tick(axis, strtod(steps[i], NULL) * pow(10, power), labelled, -1,
                                  &ticks[count]);
        }
    }
    return count;
}

static int ratio_ticks(const Axis *axis, double gap, Tick *ticks)
{
    /* The commoner metres are labelled first. */
    static const double ratios[] = {4, 3, 2, 6, 12, 8, 5, 1.5, 1, 7, 10, 9, 11, 16};
    int count = 0;
    for (int i = 0; i < COUNT_OF(ratios); i++) {
        bool labelled = true;
        for (int other = 0; other < count; other++)
            labelled &= !*ticks[other].text || fabs(axis_share(axis, ticks[other].value) -
                                                    axis_share(axis, ratios[i])) >= gap / 2;
        count += add_tick(axis, ratios[i], labelled, -1, &ticks[count]);
    }
    return count;
}

static int note_ticks(const Axis *axis, double gap, Tick *ticks)
{
    static const char *const names[] = {"C",  "C♯", "D",  "D♯", "E",  "F",
                                        "F♯", "G",  "G♯", "A",  "A♯", "B"};
    /* Which of them get labels, by the fewest semitones that there is room for. */
    static const struct {
        int closest;
        const char *names;
    } choices[] = {{1, "C C♯ D D♯ E F F♯ G G♯ A A♯ B"}, {2, "C D E G A"}, {3, "C E A"}, {0, "C"}};
    const double room = gap * (note_of(axis->high) - note_of(axis->low));
    int choice = 0, count = 0;
    while (choices[choice].closest && choices[choice].closest < room)
        choice++;
    const int octaves = (int)ceil(room / 12);
    for (int note = (int)ceil(note_of(axis->low)); note <= note_of(axis->high); note++) {
        const char *name = names[note % 12];
        const bool labelled = among(name, choices[choice].names) && note / 12 % octaves == 0;
        const double hertz = 440 * exp2((note - 69) / 12.0);
        if (!labelled && !choices[choice].closest)
            continue;
        const int inside = add_tick(axis, hertz, labelled, hertz < 100, &ticks[count]);
        if (labelled)
            append(ticks[count].note, sizeof ticks[count].note, "%s%d", name, note / 12 - 1);
        count += inside;
    }
    return count;
}

int axis_ticks(const Axis *axis, double gap, Tick *ticks)
{
    if (!isfinite(axis_share(axis, axis->high)))
        return 0;
    gap = fmin(gap, FURTHEST_LABELS);
    if (axis->notes)
        return note_ticks(axis, NOTE_GAP * gap, ticks);
    if (axis->ratios && axis->high > 2 * axis->low)
        return ratio_ticks(axis, gap, ticks);
    if (axis->logarithmic && axis->high > NARROW_RATIO * axis->low)
        return decade_ticks(axis, fmax(gap, CLOSEST_LABELS / 2), ticks);
    return even_ticks(axis, fmax(gap, CLOSEST_LABELS), ticks);
}
