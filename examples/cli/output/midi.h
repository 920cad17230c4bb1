/* Notes as a standard MIDI file. */
#ifndef CLI_OUTPUT_MIDI_H
#define CLI_OUTPUT_MIDI_H

#include <phast/phast.h>

#include "output/file.h"

#define MIDI_FORMATS "mid midi"

/* The tables are those of phast_signal_notes. With `curves`, notes bend. The file's time 0 is
 * `origin` seconds. */
bool write_midi(Output *output, const phast_table *notes, const phast_table *curves, double origin);

#endif
