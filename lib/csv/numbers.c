/* Numbers as text, several times faster than printf: a table of tracks has millions. */
#include <math.h>
#include <stdio.h>

#include "csv/ph_csv.h"

enum { MOST_DECIMALS = 20, SHORT_DIGITS = 15, EXACT_DIGITS = PH_CSV_EXACT_DIGITS };

static const double POWERS[MOST_DECIMALS + 1] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,
                                                 1e7,  1e8,  1e9,  1e10, 1e11, 1e12, 1e13,
                                                 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20};

/* Writes backwards from `end`, and returns the start. */
static char *write_plain(double value, int digits, char *end)
{
    const double size = fabs(value);
    int decimals = size == floor(size) ? 0 : digits + 3;
    while (decimals > 0 && size * POWERS[decimals] >= POWERS[digits])
        decimals--;
    const int fewer = decimals - (EXACT_DIGITS - SHORT_DIGITS);
    if (digits == EXACT_DIGITS && fewer >= 0 && rint(size * POWERS[fewer]) / POWERS[fewer] == size)
        decimals = fewer;
    /* fma gives what the product's rounding lost. */
    const double whole = rint(size * POWERS[decimals]);
    uint64_t scaled = (uint64_t)((int64_t)whole + llrint(fma(size, POWERS[decimals], -whole)));
    for (; decimals > 0 && scaled % 10 == 0; decimals--)
        scaled /= 10;
    for (int place = 0; scaled || place <= decimals; place++, scaled /= 10) {
        if (place == decimals && place)
            *--end = '.';
        *--end = (char)('0' + scaled % 10);
    }
    if (value < 0)
        *--end = '-';
    return end;
}

const char *ph_csv_format_number(double value, int digits, char text[PH_CSV_NUMBER_SIZE])
{
    text[PH_CSV_NUMBER_SIZE - 1] = '\0';
    if (value == 0 || (fabs(value) >= 1e-4 && fabs(value) < POWERS[digits]))
        return write_plain(value, digits, text + PH_CSV_NUMBER_SIZE - 1);
    (void)snprintf(text, PH_CSV_NUMBER_SIZE, "%.*g", digits, isnan(value) ? NAN : value);
    return text;
}
