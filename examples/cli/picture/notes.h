/* Notes as a piano roll. */
#ifndef CLI_PICTURE_NOTES_H
#define CLI_PICTURE_NOTES_H

#include "picture/figure.h"

/* The tables are those of phast_signal_notes; `curves` may be NULL. `time` is what was analysed. */
bool write_piano_roll(Output *output, const PictureSettings *settings, const phast_table *notes,
                      const phast_table *curves, const Axis *time);

#endif
