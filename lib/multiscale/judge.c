#include "multiscale/judge.h"

#include "base/context.h"
#include "base/memory.h"
#include "playback/playback.h"

#define PRICE_OF_COEFFICIENT 4.0
#define PRICE_OF_TRACK 12.0
/* Of the signal's power: a smaller residual counts no more. */
#define LEAST_RESIDUAL 1e-5

enum { BLOCK = 1 << 21, STEP = 1024 };

static int64_t block_length(const ph_judge *judge, int64_t first)
{
    return judge->end - first < BLOCK ? judge->end - first : BLOCK;
}

phast_status ph_judge_open(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                           double power, ph_judge *judge)
{
    *judge = (ph_judge){.power = power};
    /* Only evenly spaced rows are decimated, since the others look for more scales in the rest. */
    const bool zooms = opts->axis == PH_AXIS_LINEAR;
    const phast_status status = ph_source_open(ctx, signal, opts, zooms ? opts->fmin : 0,
                                               zooms ? opts->fmax : INFINITY, &judge->source);
    if (status)
        return status;
    const ph_signal *heard = judge->source.whole.signal, stretch = ph_signal_stretch(heard, opts);
    judge->channel = heard->channels > 1 ? opts->channel : 0;
    judge->first = (stretch.samples - heard->samples) / heard->channels / ph_signal_parts(heard);
    judge->end = judge->first + stretch.length;
    judge->residual = ph_alloc((size_t)block_length(judge, judge->first),
                               (size_t)ph_signal_parts(heard) * sizeof *judge->residual);
    return judge->residual ? PHAST_OK : PH_NO_MEMORY(ctx);
}

void ph_judge_close(ph_judge *judge)
{
    ph_source_close(&judge->source);
    ph_free(judge->residual);
}

/* A block's sound starts with its carrier at phase 0, and the signal's has turned by then. */
static void turn(float *pairs, int count, double turns)
{
    const float cosine = (float)cos(2 * M_PI * turns), sine = (float)sin(2 * M_PI * turns);
    for (float *z = pairs; z < pairs + (ptrdiff_t)2 * count; z += 2) {
        const float real = z[0];
        z[0] = real * cosine - z[1] * sine;
        z[1] = real * sine + z[1] * cosine;
    }
}

/* Fills the residual from the sample `first`, and gives its energy, less a real signal's offset. */
static phast_status subtract(phast_ctx *ctx, const ph_judge *judge, const phast_tracks *tracks,
                             int64_t first, double *energy)
{
    const ph_signal *signal = judge->source.whole.signal;
    const int64_t length = block_length(judge, first), parts = ph_signal_parts(signal);
    const double elapsed = (double)first / signal->rate;
    const phast_status status =
        ph_synthesize(ctx, tracks,
                      &(ph_sound){judge->source.whole.time_origin + elapsed, signal->rate, length,
                                  judge->residual, signal->is_complex, signal->centre});
    double sum = 0, squares = 0, offset = 0;
    for (int64_t from = 0; !status && from < length; from += STEP) {
        float block[2 * STEP], *residual = judge->residual + from * parts;
        ph_signal_read(signal, judge->channel, first + from, STEP, block);
        if (signal->is_complex)
            turn(block, STEP, fmod(signal->centre * elapsed, 1));
        offset = from || signal->is_complex ? offset : block[0];
        for (int64_t i = 0; i < STEP * parts && from * parts + i < length * parts; i++) {
            residual[i] = (float)(block[i] - offset - residual[i]);
            sum += residual[i];
            squares += (double)residual[i] * residual[i];
        }
    }
    *energy = fmax(squares - (signal->is_complex ? 0 : sum * sum / (double)length), 0);
    return status;
}

phast_status ph_judge_cost(phast_ctx *ctx, ph_judge *judge, const phast_tracks *tracks,
                           double *cost)
{
    phast_status status = PHAST_OK;
    double total = 0, most = -1;
    for (int64_t first = judge->first; !status && first < judge->end; first += BLOCK) {
        double energy = 0;
        status = subtract(ctx, judge, tracks, first, &energy);
        total += energy;
        if (energy > most)
            most = energy, judge->worst = first;
    }
    const double length = (double)(judge->end - judge->first);
    *cost = length * ph_signal_parts(judge->source.whole.signal) / 2 *
            log(total / length / judge->power + LEAST_RESIDUAL);
    for (const ph_track *track = tracks->items; track < tracks->items + tracks->count; track++)
        *cost += PRICE_OF_TRACK +
                 PRICE_OF_COEFFICIENT * (double)(track->phase.count + track->amplitude.count);
    return status;
}

phast_status ph_judge_residual(phast_ctx *ctx, ph_judge *judge, const phast_tracks *tracks,
                               ph_signal *residual)
{
    double unused = 0;
    phast_status status = PHAST_OK;
    judge->worst = judge->first;
    if (judge->end - judge->first > BLOCK)
        status = ph_judge_cost(ctx, judge, tracks, &unused);
    *residual = ph_mono_signal(judge->residual, block_length(judge, judge->worst),
                               judge->source.whole.signal->rate);
    return status ? status : subtract(ctx, judge, tracks, judge->worst, &unused);
}
