/* The melody of a whole signal. */
#ifndef PH_PITCH_TABLE_H
#define PH_PITCH_TABLE_H

#include "base/table.h"
#include "signal/samples.h"

/* As phast_signal_pitch: the time, and then the columns that melody.h names. */
phast_status ph_pitch_table(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                            phast_table **pitch);

#endif
