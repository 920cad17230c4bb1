#include <inttypes.h>
#include <stdatomic.h>

#include "api/call.h"
#include "base/bounds.h"
#include "base/memory.h"
#include "notes/events.h"
#include "pipeline/pipeline.h"
#include "pitch/melody.h"
#include "signal/envelope.h"
#include "signal/narrow.h"
#include "tracks/search/stream.h"
#include "tracks/set/track.h"

/* Push looks at this many values at a time, so that its cost follows what it takes and not what
 * it is offered. */
enum { PUSH_STEP = 4096 };
_Static_assert(PUSH_STEP >= 2 * PH_MAX_CHANNELS, "a step holds a sample of every channel");

struct phast_stream {
    ph_pipeline *pipeline;
    ph_track_stream *tracks; /* in a stream of tracks */
    ph_signal format;        /* with no samples, and the expected length */

    /* The pusher's. The puller reads `written` only once it has seen `flushed`. */
    int64_t pushed;
    atomic_bool flushed;
    float narrowed[PUSH_STEP];
    double offsets[2 * PH_MAX_CHANNELS];
    bool offset; /* some of those is not 0 */
    ph_envelope *envelope;
    int64_t written; /* to the pipeline */

    /* The puller's, in a stream of pitch or of notes, which are read from evidence. */
    ph_melody *melody;
    ph_note_events *notes;
    float *evidence; /* one frame */
    bool evidence_ended;
    phast_info info;
};

static void copy_info(phast_stream *stream)
{
    const phast_info *evidence = ph_pipeline_info(stream->pipeline);
    stream->info = stream->notes ? ph_transcriber_info(stream->notes->transcriber, evidence)
                                 : ph_melody_info(stream->melody, evidence);
}

static phast_status open_evidence(phast_ctx *ctx, phast_stream *stream, const ph_plan *plan)
{
    ph_plan evidence;
    phast_status status = plan->analysis == PH_PITCH
                              ? ph_melody_create(ctx, plan, &evidence, &stream->melody)
                              : ph_note_events_create(ctx, plan, &evidence, &stream->notes);
    if (!status)
        status = ph_pipeline_open(ctx, PH_PRODUCT_EVIDENCE, &evidence, &stream->pipeline);
    if (status)
        return status;
    copy_info(stream);
    stream->evidence = ph_alloc(ph_pipeline_frame_size(stream->pipeline), sizeof(float));
    return stream->evidence ? PHAST_OK : PH_NO_MEMORY(ctx);
}

static phast_status open_stages(phast_ctx *ctx, phast_stream *stream, int32_t kind,
                                const phast_opts *opts)
{
    static const ph_analysis analyses[] = {PH_TFR, PH_CLAWT, PH_PITCH, PH_TRACKS, PH_NOTES};
    ph_signal analysed = stream->format;
    ph_plan plan;
    phast_status status = opts->envelope.count ? ph_envelope_create(ctx, &stream->format, opts,
                                                                    &analysed, &stream->envelope)
                                               : PHAST_OK;
    if (!status)
        status = ph_plan_make(ctx, analyses[kind - PHAST_STREAM_ITFR], &analysed, opts, &plan);
    if (status)
        return status;
    if (kind == PHAST_STREAM_TRACKS)
        return ph_track_stream_open(ctx, &plan, &stream->pipeline, &stream->tracks);
    if (kind == PHAST_STREAM_PITCH || kind == PHAST_STREAM_NOTES)
        return open_evidence(ctx, stream, &plan);
    const ph_product image = kind == PHAST_STREAM_CLAWT ? PH_PRODUCT_CLAWT : PH_PRODUCT_PICTURE;
    return ph_pipeline_open(ctx, image, &plan, &stream->pipeline);
}

static phast_status open_stream(phast_ctx *ctx, int32_t kind, ph_signal *format,
                                const phast_opts *given, phast_stream **stream)
{
    if (kind < PHAST_STREAM_ITFR || kind > PHAST_STREAM_NOTES)
        return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT, "the kind is not a PHAST_STREAM");
    if (format->length < -1 || format->length > PH_MAX_SAMPLES)
        return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT,
                       "the expected length cannot be %" PRId64 ": it is at most %" PRId64
                       ", or -1 if it is unknown",
                       format->length, PH_MAX_SAMPLES);
    phast_opts opts = ph_opts_or_defaults(given);
    if (!opts.mix.count && opts.needed_mix.count == format->channels)
        opts.mix = opts.needed_mix;
    phast_status status = ph_check_format(ctx, format->channels, format->rate, &opts);
    if (!status)
        status = ph_adopt_opts(ctx, format, &opts);
    if (status)
        return status;
    phast_stream *made = *stream = ph_alloc(1, sizeof *made);
    if (!made)
        return PH_NO_MEMORY(ctx);
    made->format = *format;
    atomic_init(&made->flushed, false);
    return open_stages(ctx, made, kind, &opts);
}

phast_status phast_stream_open(phast_ctx *ctx, int32_t kind, int32_t channels, double rate,
                               int64_t expected_length, const phast_opts *opts,
                               phast_stream **stream)
{
    ph_signal format = {.length = expected_length, .channels = channels, .rate = rate};
    PH_RETURN_NEW(ctx, stream, open_stream(ctx, kind, &format, opts, stream));
}

phast_status phast_stream_open_complex(phast_ctx *ctx, int32_t kind, int32_t channels, double rate,
                                       int64_t expected_length, const phast_opts *opts,
                                       phast_stream **stream)
{
    ph_signal format = {
        .length = expected_length, .channels = channels, .rate = rate, .is_complex = true};
    PH_RETURN_NEW(ctx, stream, open_stream(ctx, kind, &format, opts, stream));
}

void phast_stream_free(phast_stream *stream)
{
    phast_stream_close(NULL, stream);
}

void phast_stream_close(phast_ctx *ctx, phast_stream *stream)
{
    if (!stream)
        return;
    ph_pipeline_close(ctx, stream->pipeline);
    ph_envelope_free(stream->envelope);
    ph_track_stream_free(stream->tracks);
    ph_melody_free(stream->melody);
    ph_note_events_free(stream->notes);
    ph_free(stream->evidence);
    ph_free(stream);
}

const phast_grid *phast_stream_grid(const phast_stream *stream)
{
    if (!stream)
        return NULL;
    if (stream->notes)
        return ph_transcriber_grid(stream->notes->transcriber);
    return stream->melody ? ph_melody_grid(stream->melody) : ph_pipeline_grid(stream->pipeline);
}

const phast_info *phast_stream_info(const phast_stream *stream)
{
    if (!stream)
        return NULL;
    return stream->evidence ? &stream->info : ph_pipeline_info(stream->pipeline);
}

int32_t phast_stream_frame_size(const phast_stream *stream)
{
    if (!stream || stream->tracks)
        return 0;
    if (stream->notes)
        return PH_EVENT_SIZE;
    return stream->melody ? PH_MELODY_SIZE : (int32_t)ph_pipeline_frame_size(stream->pipeline);
}

double phast_stream_latency(const phast_stream *stream)
{
    if (!stream)
        return NAN;
    return ph_pipeline_latency(stream->pipeline) +
           (stream->envelope ? ph_envelope_latency(stream->envelope) : 0) +
           (stream->tracks ? ph_track_stream_latency(stream->tracks) : 0) +
           (stream->notes ? ph_transcriber_latency(stream->notes->transcriber) : 0) +
           (stream->melody ? ph_melody_latency(stream->melody) : 0);
}

static int64_t least(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

static int32_t sample_width(const phast_stream *stream)
{
    return stream->format.channels * ph_signal_parts(&stream->format);
}

/* `count` samples from `from` as floats, less the offsets. */
static const float *next_floats(phast_stream *stream, const void *samples, bool doubles,
                                int64_t from, int64_t count)
{
    const int32_t width = sample_width(stream);
    if (doubles) {
        ph_narrow((const double *)samples + from * width, count, width, stream->offsets,
                  stream->narrowed);
        return stream->narrowed;
    }
    const float *floats = (const float *)samples + from * width;
    for (int64_t i = 0; stream->offset && i < count * width; i++)
        stream->narrowed[i] = (float)(floats[i] - stream->offsets[i % width]);
    return stream->offset ? stream->narrowed : floats;
}

/* Writes what fits of the samples that are analysed, and returns how many. */
static int64_t write_analysed(phast_stream *stream, const float *samples, int64_t length)
{
    if (stream->tracks)
        length = least(length, ph_track_stream_room(stream->tracks));
    length = ph_pipeline_write(stream->pipeline, samples, length);
    if (stream->tracks)
        ph_track_stream_write(stream->tracks, samples, length);
    stream->written += length;
    return length;
}

static int64_t room(const phast_stream *stream)
{
    return least(ph_pipeline_room(stream->pipeline),
                 stream->tracks ? ph_track_stream_room(stream->tracks) : INT64_MAX);
}

/* Returns how many samples it took. It leaves room for the envelope's last outputs. */
static int64_t write_input(phast_stream *stream, const float *samples, int64_t length)
{
    if (!stream->envelope)
        return write_analysed(stream, samples, length);
    float block[PH_DECIMATOR_STEP];
    int64_t taken = 0;
    while (taken < length && room(stream) >= PH_DECIMATOR_STEP + PH_ENVELOPE_TAIL) {
        const int step = (int)least(length - taken, PH_DECIMATOR_STEP);
        const int count = ph_envelope_write(stream->envelope,
                                            samples + taken * sample_width(stream), step, block);
        write_analysed(stream, block, count);
        taken += step;
    }
    return taken;
}

static phast_status push(phast_stream *stream, const void *samples, bool doubles, int64_t length,
                         int64_t *taken)
{
    const int32_t width = sample_width(stream);
    const int64_t most = PUSH_STEP / width;
    if (!stream->pushed) {
        const int64_t seen = doubles && !stream->format.is_complex ? least(length, most) : 0;
        stream->offset = ph_find_offsets(samples, seen, width, stream->offsets);
    }
    while (*taken < length) {
        const int64_t step = least(length - *taken, most);
        const float *next = next_floats(stream, samples, doubles, *taken, step);
        const int64_t finite = ph_finite_length(next, step, width);
        const int64_t written = write_input(stream, next, finite);
        stream->pushed += written;
        *taken += written;
        if (written < step)
            return written == finite ? PHAST_ERROR_INPUT : PHAST_OK;
    }
    return PHAST_OK;
}

static phast_status push_call(phast_stream *stream, const void *samples, bool doubles,
                              int64_t length, int64_t *taken)
{
    if (taken)
        *taken = 0;
    if (!stream || !taken || length < 0 || (length > 0 && !samples))
        return PHAST_ERROR_ARGUMENT;
    if (atomic_load_explicit(&stream->flushed, memory_order_relaxed))
        return PHAST_ERROR_STATE;
    ph_host host; /* the arithmetic must not follow the host's rounding */
    ph_host_enter(&host);
    const phast_status status = push(stream, samples, doubles, length, taken);
    ph_host_leave(&host);
    return status;
}

phast_status phast_stream_push(phast_stream *stream, const float *samples, int64_t length,
                               int64_t *taken)
{
    return push_call(stream, samples, false, length, taken);
}

phast_status phast_stream_push_doubles(phast_stream *stream, const double *samples, int64_t length,
                                       int64_t *taken)
{
    return push_call(stream, samples, true, length, taken);
}

phast_status phast_stream_flush(phast_stream *stream)
{
    if (!stream)
        return PHAST_ERROR_ARGUMENT;
    if (atomic_load(&stream->flushed))
        return PHAST_OK;
    ph_host host;
    ph_host_enter(&host);
    float last[PH_ENVELOPE_TAIL];
    if (stream->envelope)
        write_analysed(stream, last, ph_envelope_end(stream->envelope, last));
    atomic_store(&stream->flushed, true);
    if (stream->tracks)
        ph_track_stream_end(stream->tracks);
    ph_pipeline_end(stream->pipeline);
    ph_host_leave(&host);
    return PHAST_OK;
}

/* Passes on a frame of evidence, or its end. `*moved` is false if there is neither. */
static phast_status pass_evidence(phast_ctx *ctx, phast_stream *stream, bool *moved)
{
    int64_t count = 0;
    const phast_status status =
        ph_pipeline_read(ctx, stream->pipeline, stream->evidence, 1, &count);
    *moved = count > 0;
    if (count && stream->melody) {
        ph_melody_feed(stream->melody, stream->evidence);
    } else if (count) {
        ph_transcriber_feed(stream->notes->transcriber, stream->evidence);
    } else if (!stream->evidence_ended && ph_pipeline_finished(stream->pipeline)) {
        /* Without a flush, the option `end` has finished it. */
        const int64_t length = atomic_load(&stream->flushed) ? stream->written : -1;
        if (stream->melody)
            ph_melody_end(stream->melody, length);
        else
            ph_transcriber_end(stream->notes->transcriber, length);
        stream->evidence_ended = *moved = true;
    }
    return status;
}

/* The call that pulls: any frames as floats, or those of one kind as doubles. */
typedef enum { FLOATS, PITCH, NOTES } puller;

static phast_status pull_lines(phast_ctx *ctx, phast_stream *stream, void *frames, puller caller,
                               int64_t capacity, int64_t *count)
{
    const int32_t size = phast_stream_frame_size(stream);
    phast_status status = PHAST_OK;
    for (bool moved = true; !status && moved && *count < capacity;) {
        double line[PH_EVENT_SIZE] = {0};
        if (!(stream->melody ? ph_melody_next(stream->melody, line)
                             : ph_note_events_next(stream->notes, line))) {
            status = pass_evidence(ctx, stream, &moved);
            continue;
        }
        for (int i = 0; i < size; i++)
            if (caller == FLOATS)
                ((float *)frames)[*count * size + i] = (float)line[i];
            else
                ((double *)frames)[*count * size + i] = line[i];
        ++*count;
    }
    copy_info(stream);
    return status;
}

static const char *wrong_puller(const phast_stream *stream, puller caller)
{
    if (stream->tracks)
        return "a stream of tracks has no frames: pull its tracks";
    if (stream->notes)
        return caller == NOTES ? NULL : "a stream of notes has no frames: pull its notes";
    if (caller == NOTES)
        return "this stream gives frames, and no notes";
    return caller == PITCH && !stream->melody ? "this stream gives an image, and no pitch" : NULL;
}

static phast_status pull(phast_ctx *ctx, phast_stream *stream, void *frames, puller caller,
                         int64_t capacity, int64_t *count)
{
    if (!stream || !count)
        return PH_NULL_ARGUMENT(ctx, !stream ? "stream" : "count");
    const char *fault = wrong_puller(stream, caller);
    if (fault)
        return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT, "%s", fault);
    if (capacity < 0)
        return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT,
                       "the capacity cannot be %" PRId64 ": it is a number of frames", capacity);
    if (capacity == 0)
        return PHAST_OK;
    if (!frames)
        return PH_NULL_ARGUMENT(ctx, caller == NOTES ? "events" : "frames");
    return stream->evidence ? pull_lines(ctx, stream, frames, caller, capacity, count)
                            : ph_pipeline_read(ctx, stream->pipeline, frames, capacity, count);
}

static phast_status pull_call(phast_ctx *ctx, phast_stream *stream, void *frames, puller caller,
                              int64_t capacity, int64_t *count)
{
    if (count)
        *count = 0;
    return PH_CALL(ctx, pull(ctx, stream, frames, caller, capacity, count));
}

phast_status phast_stream_pull(phast_ctx *ctx, phast_stream *stream, float *frames,
                               int64_t capacity, int64_t *count)
{
    return pull_call(ctx, stream, frames, FLOATS, capacity, count);
}

phast_status phast_stream_pull_pitch(phast_ctx *ctx, phast_stream *stream, double *frames,
                                     int64_t capacity, int64_t *count)
{
    return pull_call(ctx, stream, frames, PITCH, capacity, count);
}

phast_status phast_stream_pull_notes(phast_ctx *ctx, phast_stream *stream, double *events,
                                     int64_t capacity, int64_t *count)
{
    return pull_call(ctx, stream, events, NOTES, capacity, count);
}

static phast_status pull_tracks(phast_ctx *ctx, phast_stream *stream, phast_tracks **pieces)
{
    if (!stream->tracks)
        return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT, "this stream gives frames, and no tracks");
    return PH_STAGE(ctx, 0, 0, ph_track_stream_pull(ctx, stream->tracks, pieces));
}

phast_status phast_stream_pull_tracks(phast_ctx *ctx, phast_stream *stream, phast_tracks **pieces)
{
    PH_RETURN_NEW(ctx, pieces, PH_WITH(ctx, stream, pull_tracks(ctx, stream, pieces)));
}

int32_t phast_stream_finished(const phast_stream *stream)
{
    if (!stream)
        return 0;
    if (stream->tracks)
        return ph_track_stream_finished(stream->tracks);
    if (stream->notes)
        return stream->evidence_ended && !stream->notes->count;
    return stream->melody ? ph_melody_finished(stream->melody)
                          : ph_pipeline_finished(stream->pipeline);
}

static phast_status reset(phast_ctx *ctx, phast_stream *stream, double time)
{
    if (!isfinite(time))
        return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT, "the time cannot be %g: it must be finite", time);
    ph_pipeline_reset(stream->pipeline, time);
    stream->pushed = stream->written = 0;
    if (stream->envelope)
        ph_envelope_reset(stream->envelope);
    atomic_store(&stream->flushed, false);
    stream->evidence_ended = false;
    if (stream->melody)
        ph_melody_reset(stream->melody, time);
    if (stream->notes)
        ph_note_events_reset(stream->notes, time);
    if (stream->evidence)
        copy_info(stream);
    return stream->tracks ? ph_track_stream_reset(ctx, stream->tracks, time) : PHAST_OK;
}

phast_status phast_stream_reset(phast_ctx *ctx, phast_stream *stream, double time)
{
    return PH_CALL(ctx, PH_WITH(ctx, stream, reset(ctx, stream, time)));
}
