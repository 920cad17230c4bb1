#include "pipeline/intake.h"

#include <math.h>
#include <string.h>

#include "base/context.h"
#include "base/memory.h"
#include "base/samples.h"

/* A mix this far (13 dB) below what unrelated channels would give has cancelled. */
#define CANCELLED_SHARE 0.05

enum { WRITING_ROOM = 1 << 15 }; /* lets a writer run ahead while the reader works */

static int64_t least(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

phast_status ph_intake_init(phast_ctx *ctx, ph_intake *intake, int64_t span, int64_t offset_span)
{
    intake->offset_span = offset_span;
    intake->capacity = span + offset_span + WRITING_ROOM;
    intake->ring = ph_alloc((size_t)intake->capacity, sizeof *intake->ring);
    return intake->ring ? PHAST_OK : PH_NO_MEMORY(ctx);
}

void ph_intake_clear(ph_intake *intake)
{
    ph_free(intake->ring);
    intake->ring = NULL;
}

void ph_intake_reset(ph_intake *intake, int32_t channels, int32_t channel)
{
    intake->channels = channels;
    intake->channel = channel;
    atomic_store(&intake->written, 0);
    atomic_store(&intake->released, 0);
    atomic_store(&intake->ended, false);
    intake->mix_energy = intake->channel_energy = 0;
    intake->length = 0;
    intake->whole = intake->before_known = intake->after_known = false;
}

static double energy(const float *samples, int64_t count)
{
    double sum = 0;
    for (int64_t i = 0; i < count; i++)
        sum += (double)samples[i] * samples[i];
    return sum;
}

int64_t ph_intake_write(ph_intake *intake, const float *samples, int64_t length)
{
    const int64_t written = atomic_load(&intake->written);
    const int64_t room =
        intake->capacity - (written - least(written, atomic_load(&intake->released)));
    const int64_t taken = least(length, room);
    for (int64_t done = 0, count; done < taken; done += count) {
        const int64_t place = (written + done) % intake->capacity;
        const float *from = samples + done * intake->channels;
        count = least(taken - done, intake->capacity - place);
        ph_mix(from, count, intake->channels, intake->channel, intake->ring + place);
        if (intake->channels > 1 && !intake->channel) {
            intake->mix_energy += energy(intake->ring + place, count);
            intake->channel_energy += energy(from, count * intake->channels);
        }
    }
    atomic_store(&intake->written, written + taken);
    return taken;
}

void ph_intake_end(ph_intake *intake)
{
    atomic_store(&intake->ended, true);
}

void ph_intake_look(ph_intake *intake)
{
    intake->whole = atomic_load(&intake->ended); /* first, so that the length is then final */
    intake->length = atomic_load(&intake->written);
}

bool ph_intake_has(const ph_intake *intake, int64_t end)
{
    return intake->whole || (intake->length >= end && intake->length >= intake->offset_span);
}

/* A smooth window, so that the tones in the band add next to nothing to the mean. */
static float offset_of(const ph_intake *intake, int64_t from, int64_t count)
{
    double sum = 0, weights = 0;
    for (int64_t i = 0, place = from % intake->capacity; i < count; i++) {
        const double x = ((double)i + 0.5) / (double)count, hump = x * (1 - x);
        sum += hump * hump * hump * intake->ring[place];
        weights += hump * hump * hump;
        place = place + 1 < intake->capacity ? place + 1 : 0;
    }
    return count ? (float)(sum / weights) : 0;
}

void ph_intake_prepare(ph_intake *intake, int64_t from, int64_t end)
{
    const int64_t span = least(intake->offset_span, intake->length);
    if (from < 0 && !intake->before_known) {
        intake->before = offset_of(intake, 0, span);
        intake->before_known = true;
    }
    if (end > intake->length && !intake->after_known) {
        intake->after = offset_of(intake, intake->length - span, span);
        intake->after_known = true;
    }
}

void ph_intake_copy(const ph_intake *intake, int64_t from, int64_t count, float *block)
{
    int64_t done = 0;
    for (; done < least(count, -from); done++)
        block[done] = intake->before;
    for (int64_t run; done < least(count, intake->length - from); done += run) {
        const int64_t place = (from + done) % intake->capacity;
        run = least(least(count, intake->length - from) - done, intake->capacity - place);
        memcpy(block + done, intake->ring + place, (size_t)run * sizeof *block);
    }
    for (; done < count; done++)
        block[done] = intake->after;
}

void ph_intake_release(ph_intake *intake, int64_t from)
{
    const int64_t released = least(from, intake->length) - intake->offset_span;
    atomic_store(&intake->released, released > 0 ? released : 0);
}

bool ph_intake_cancels(const ph_intake *intake)
{
    const double unrelated = intake->channel_energy / intake->channels / intake->channels;
    return intake->mix_energy < CANCELLED_SHARE * unrelated;
}
