#include "tracks/search/source.h"

#include "base/context.h"
#include "signal/zoom.h"

/* A band is decimated if the rate is so many times its width, and a frame so many samples. */
static const double least_zoom = 32, least_frame = 512;
/* A shorter signal is quick enough as it is, and decimating it would blur its ends. */
enum { LEAST_LENGTH = 1 << 18 };
/* Of its width: the room on each side, for tracks that leave it and for the filters' edges. */
static const double room = 0.35;

phast_status ph_source_open(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                            double low, double high, ph_source *source)
{
    const double end = opts->time_origin + (double)signal->length / signal->rate;
    *source = (ph_source){.whole = {.signal = signal,
                                    .rate = signal->rate,
                                    .time_origin = opts->time_origin,
                                    .carrier_time = opts->time_origin,
                                    .opts = opts,
                                    .start = fmax(opts->start, opts->time_origin),
                                    .end = fmin(opts->end, end)}};
    const double width = fmax(high - low, 4 / opts->time_scale);
    if (signal->length < LEAST_LENGTH || signal->rate < least_zoom * width ||
        opts->time_scale * signal->rate < least_frame)
        return PHAST_OK;
    const double middle = (low + high) / 2;
    const double bottom = middle - (0.5 + room) * width;
    const phast_status status = PH_STAGE(
        ctx, 0, 0,
        ph_signal_zoom(ctx, signal, opts->channel, signal->is_complex ? bottom : fmax(bottom, 0),
                       middle + (0.5 + room) * width, &source->zoomed));
    source->whole.signal = &source->zoomed;
    return status;
}

void ph_source_close(ph_source *source)
{
    ph_signal_clear(&source->zoomed);
}
