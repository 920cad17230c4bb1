/* The instants at which a signal suddenly gets louder, to the sample. */
#ifndef PH_PLAYBACK_ATTACKS_H
#define PH_PLAYBACK_ATTACKS_H

#include "signal/samples.h"

/* `*attacks` increase, and are for ph_free whatever the status. */
phast_status ph_find_attacks(phast_ctx *ctx, const ph_signal *signal, int64_t **attacks,
                             int64_t *count);

#endif
