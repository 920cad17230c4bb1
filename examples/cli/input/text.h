/* The module of tables as the command uses it: over a file, and ending if memory runs out. */
#ifndef CLI_INPUT_TEXT_H
#define CLI_INPUT_TEXT_H

#include <ph_csv.h>

#include "util.h"

static inline void split_cells(ph_csv_cells *cells, const char *record, char separator)
{
    if (!ph_csv_split(cells, record, separator))
        out_of_memory();
}

/* FAILs if the text ended early. */
static inline bool check_text(const ph_csv *csv)
{
    if (csv->decoder.error == PH_CSV_NO_MEMORY)
        out_of_memory();
    if (csv->decoder.error == PH_CSV_NO_CONVERTER)
        return FAIL("this system's iconv lacks the text's encoding; save it as UTF-8");
    return !csv->decoder.error || FAIL("cannot read it to its end");
}

#endif
