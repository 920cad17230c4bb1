/* Numbers as text, several times faster than printf: a table of tracks has millions. */
#ifndef CLI_OUTPUT_NUMBER_H
#define CLI_OUTPUT_NUMBER_H

#include "output/file.h"

/* Nine digits give a float back. Times and phases need more, because they grow without bound. */
enum { FLOAT_DIGITS = 9, PHASE_DIGITS = 12, TIME_DIGITS = 15 };

/* As "%.*g" does, to within the last digit, and then the character `after` unless it is 0. */
void output_number(Output *output, double value, int digits, char after);

#endif
