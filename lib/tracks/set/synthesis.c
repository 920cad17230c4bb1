#include "tracks/set/synthesis.h"

#include <inttypes.h>
#include <string.h>

#include "base/context.h"
#include "base/memory.h"
#include "signal/samples.h"
#include "tracks/set/family.h"

phast_status ph_tracks_synthesize(phast_ctx *ctx, const phast_tracks *tracks, const int32_t *ids,
                                  int32_t id_count, const ph_sound *sound)
{
    if (tracks->unit == PHAST_UNIT_RATIO)
        return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT, "these tracks are ratios, which have no sound");
    bool *heard;
    phast_status status = ph_mark_sounding(ctx, tracks, ids, id_count, &heard);
    if (!status)
        memset(sound->samples, 0, (size_t)sound->length * sizeof *sound->samples);
    for (int32_t i = 0; i < tracks->count && !status; i++) {
        if (heard[i])
            ph_track_add_sound(&tracks->items[i], 1, sound->start, sound->rate, sound->length,
                               sound->samples);
        status = ph_progress(ctx, (i + 1.0) / tracks->count);
    }
    ph_free(heard);
    if (status)
        return status;
    const int64_t finite = ph_finite_length(sound->samples, sound->length, 1);
    if (finite < sound->length)
        return PH_FAIL(ctx, PHAST_ERROR_INPUT,
                       "the tracks' sound overflows at sample %" PRId64 "; lower their amplitudes",
                       finite);
    return PHAST_OK;
}
