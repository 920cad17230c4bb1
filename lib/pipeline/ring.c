#include "pipeline/ring.h"

#include <math.h>
#include <string.h>

#include "base/context.h"
#include "base/memory.h"
#include "signal/samples.h"

/* A mix this far (13 dB) below what unrelated channels would give has cancelled. */
#define CANCELLED_SHARE 0.05

enum { WRITING_ROOM = 1 << 15 }; /* lets a writer run ahead while the reader works */

static int64_t least(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

phast_status ph_ring_init(phast_ctx *ctx, ph_ring *ring, int64_t span, int64_t offset_span)
{
    ring->offset_span = offset_span;
    ring->capacity = span + offset_span + WRITING_ROOM;
    ring->samples = ph_alloc((size_t)ring->capacity, sizeof *ring->samples);
    return ring->samples ? PHAST_OK : PH_NO_MEMORY(ctx);
}

void ph_ring_clear(ph_ring *ring)
{
    ph_free(ring->samples);
    ring->samples = NULL;
}

void ph_ring_reset(ph_ring *ring, int32_t channels, int32_t channel)
{
    ring->channels = channels;
    ring->channel = channel;
    atomic_store(&ring->written, 0);
    atomic_store(&ring->released, 0);
    atomic_store(&ring->ended, false);
    ring->mix_energy = ring->channel_energy = 0;
    ring->length = 0;
    ring->whole = ring->before_known = ring->after_known = false;
}

static double energy(const float *samples, int64_t count)
{
    double sum = 0;
    for (int64_t i = 0; i < count; i++)
        sum += (double)samples[i] * samples[i];
    return sum;
}

int64_t ph_ring_write(ph_ring *ring, const float *samples, int64_t length)
{
    const int64_t written = atomic_load(&ring->written);
    const int64_t room = ring->capacity - (written - least(written, atomic_load(&ring->released)));
    const int64_t taken = least(length, room);
    for (int64_t done = 0, count; done < taken; done += count) {
        const int64_t place = (written + done) % ring->capacity;
        const float *from = samples + done * ring->channels;
        count = least(taken - done, ring->capacity - place);
        ph_mix(from, count, ring->channels, ring->channel, ring->samples + place);
        if (ring->channels > 1 && !ring->channel) {
            ring->mix_energy += energy(ring->samples + place, count);
            ring->channel_energy += energy(from, count * ring->channels);
        }
    }
    atomic_store(&ring->written, written + taken);
    return taken;
}

void ph_ring_end(ph_ring *ring)
{
    atomic_store(&ring->ended, true);
}

void ph_ring_look(ph_ring *ring)
{
    ring->whole = atomic_load(&ring->ended); /* first, so that the length is then final */
    ring->length = atomic_load(&ring->written);
}

bool ph_ring_has(const ph_ring *ring, int64_t end)
{
    return ring->whole || (ring->length >= end && ring->length >= ring->offset_span);
}

/* A smooth window, so that the tones in the band add next to nothing to the mean. */
static float offset_of(const ph_ring *ring, int64_t from, int64_t count)
{
    double sum = 0, weights = 0;
    for (int64_t i = 0, place = from % ring->capacity; i < count; i++) {
        const double x = ((double)i + 0.5) / (double)count, hump = x * (1 - x);
        sum += hump * hump * hump * ring->samples[place];
        weights += hump * hump * hump;
        place = place + 1 < ring->capacity ? place + 1 : 0;
    }
    return count ? (float)(sum / weights) : 0;
}

void ph_ring_prepare(ph_ring *ring, int64_t from, int64_t end)
{
    const int64_t span = least(ring->offset_span, ring->length);
    if (from < 0 && !ring->before_known) {
        ring->before = offset_of(ring, 0, span);
        ring->before_known = true;
    }
    if (end > ring->length && !ring->after_known) {
        ring->after = offset_of(ring, ring->length - span, span);
        ring->after_known = true;
    }
}

void ph_ring_copy(const ph_ring *ring, int64_t from, int64_t count, float *block)
{
    int64_t done = 0;
    for (; done < least(count, -from); done++)
        block[done] = ring->before;
    for (int64_t run; done < least(count, ring->length - from); done += run) {
        const int64_t place = (from + done) % ring->capacity;
        run = least(least(count, ring->length - from) - done, ring->capacity - place);
        memcpy(block + done, ring->samples + place, (size_t)run * sizeof *block);
    }
    for (; done < count; done++)
        block[done] = ring->after;
}

void ph_ring_release(ph_ring *ring, int64_t from)
{
    const int64_t released = least(from, ring->length) - ring->offset_span;
    atomic_store(&ring->released, released > 0 ? released : 0);
}

bool ph_ring_cancels(const ph_ring *ring)
{
    const double unrelated = ring->channel_energy / ring->channels / ring->channels;
    return ring->mix_energy < CANCELLED_SHARE * unrelated;
}
