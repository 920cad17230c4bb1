#include "output/midi.h"

#include <math.h>
#include <stdlib.h>

#include "messages.h"

/* At MIDI's usual 120 beats a minute a tick is a millisecond. */
enum { TICKS_PER_BEAT = 500, TICKS_PER_SECOND = 1000, LAST_TICK = 0x0fffffff };
enum { CHANNELS = 16, DRUM_CHANNEL = 9, KEYS = 128 };
enum { NOTE_OFF = 0x80, NOTE_ON = 0x90, CONTROL = 0xb0, BEND = 0xe0 };
enum { BEND_SEMITONES = 2, NO_BEND = 0x2000, LOUDEST_VELOCITY = 112 };

typedef struct {
    int64_t tick, order;
    unsigned char bytes[3];
} Event;

typedef struct {
    Event *events;
    int64_t count;
    double origin;
    int64_t free_from[CHANNELS];      /* the tick at which each channel's last note ends */
    int64_t last_off[CHANNELS][KEYS]; /* one more than the index of that key's last end */
} Track;

static int64_t tick_at(const Track *track, double time)
{
    return llround(fmin(fmax((time - track->origin) * TICKS_PER_SECOND, 0), LAST_TICK));
}

static void add(Track *track, int64_t tick, int status, int first, int second)
{
    track->events[track->count] = (Event){
        tick, track->count, {(unsigned char)status, (unsigned char)first, (unsigned char)second}};
    track->count++;
}

static double key_of(double hertz)
{
    return 69 + 12 * log2(hertz / 440);
}

/* How far the music is tuned from A at 440 Hz, in semitones. Without allowing for that, music
 * halfway between two keys would be rounded now up and now down. */
static double tuning_of(const double *hertz, int64_t count)
{
    double sine = 0, cosine = 0;
    for (int64_t i = 0; i < count; i++) {
        sine += sin(2 * M_PI * key_of(hertz[i]));
        cosine += cos(2 * M_PI * key_of(hertz[i]));
    }
    return atan2(sine, cosine) / (2 * M_PI);
}

/* A bend moves a whole channel, so each note takes the one that has been silent longest. */
static int idlest_channel(const Track *track)
{
    int idlest = 0;
    for (int channel = 1; channel < CHANNELS; channel++)
        if (channel != DRUM_CHANNEL && track->free_from[channel] < track->free_from[idlest])
            idlest = channel;
    return idlest;
}

static void add_bend_ranges(Track *track)
{
    /* Registered parameter 0, and then its value in semitones and cents. */
    static const int controls[][2] = {{101, 0}, {100, 0}, {6, BEND_SEMITONES}, {38, 0}};
    for (int channel = 0; channel < CHANNELS; channel++)
        for (int i = 0; channel != DRUM_CHANNEL && i < COUNT_OF(controls); i++)
            add(track, 0, CONTROL | channel, controls[i][0], controls[i][1]);
}

/* Adds the bends of the note whose lines begin at `*line`, and moves that past them. */
static void add_bends(Track *track, const phast_table *curves, int64_t *line, int key, int channel,
                      int64_t start, int64_t end)
{
    const double *note = phast_table_column(curves, "note");
    const double *time = phast_table_column(curves, "time_s");
    const double *hertz = phast_table_column(curves, "frequency_hz");
    int last = -1;
    for (const int64_t first = *line;
         *line < phast_table_length(curves) && note[*line] == note[first]; ++*line) {
        const double share = (key_of(hertz[*line]) - key) / BEND_SEMITONES;
        const int bend = (int)lround(fmin(fmax(NO_BEND * (1 + share), 0), 2 * NO_BEND - 1));
        const int64_t tick = *line == first ? start : larger(tick_at(track, time[*line]), start);
        if (bend != last && tick < end)
            add(track, tick, BEND | channel, bend & 0x7f, bend >> 7);
        last = bend;
    }
}

static void add_notes(Track *track, const phast_table *notes, const phast_table *curves)
{
    const int64_t count = phast_table_length(notes);
    const double *starts = phast_table_column(notes, "start_s");
    const double *ends = phast_table_column(notes, "end_s");
    const double *hertz = phast_table_column(notes, "frequency_hz");
    const double *amplitudes = phast_table_column(notes, "amplitude");
    const double tuning = tuning_of(hertz, count);
    double loudest = 0;
    for (int64_t i = 0; i < count; i++)
        loudest = fmax(loudest, amplitudes[i]);
    for (int64_t i = 0, line = 0; i < count; i++) {
        const int key = (int)lround(fmin(fmax(key_of(hertz[i]) - tuning, 0), KEYS - 1));
        const int channel = curves ? idlest_channel(track) : 0;
        const int64_t start = tick_at(track, starts[i]);
        const int64_t end = larger(tick_at(track, ends[i]), start + 1);
        /* A key sounds once at a time, so an earlier note on it ends here. */
        const int64_t earlier = track->last_off[channel][key];
        if (earlier && track->events[earlier - 1].tick > start)
            track->events[earlier - 1].tick = start;
        if (curves)
            add_bends(track, curves, &line, key, channel, start, end);
        /* General MIDI's amplitude goes as the square of the velocity. */
        const double velocity = LOUDEST_VELOCITY * sqrt(amplitudes[i] / loudest);
        add(track, start, NOTE_ON | channel, key, (int)lround(fmax(velocity, 1)));
        add(track, end, NOTE_OFF | channel, key, 0);
        track->last_off[channel][key] = track->count;
        track->free_from[channel] = larger(track->free_from[channel], end);
    }
}

static int by_tick(const void *first, const void *second)
{
    const Event *a = first, *b = second;
    return a->tick != b->tick ? (a->tick < b->tick ? -1 : 1) : (a->order < b->order ? -1 : 1);
}

/* Each event follows its delay, which takes seven bits a byte. */
static size_t encode(const Track *track, unsigned char *bytes)
{
    size_t size = 0;
    for (int64_t i = 0; i < track->count; i++) {
        const Event *event = &track->events[i];
        const int64_t delay = event->tick - (i ? event[-1].tick : 0);
        for (int shift = 21; shift > 0; shift -= 7)
            if (delay >> shift)
                bytes[size++] = (unsigned char)(0x80 | delay >> shift);
        bytes[size++] = delay & 0x7f;
        for (int byte = 0; byte < 3; byte++)
            bytes[size++] = event->bytes[byte];
    }
    return size;
}

bool write_midi(Output *output, const phast_table *notes, const phast_table *curves, double origin)
{
    static const unsigned char header[] = {
        'M', 'T', 'h', 'd', 0, 0, 0, 6, 0, 0, 0, 1, TICKS_PER_BEAT >> 8, TICKS_PER_BEAT & 0xff,
        'M', 'T', 'r', 'k'};
    static const unsigned char tempo[] = {0, 0xff, 0x51, 3, 0x07, 0xa1, 0x20};
    static const unsigned char last[] = {0, 0xff, 0x2f, 0};
    const int64_t count = phast_table_length(notes);
    const size_t most = (size_t)(2 * count + phast_table_length(curves) + (int64_t)4 * CHANNELS);
    Track track = {.events = allocate(most, sizeof(Event)), .origin = origin};
    if (curves)
        add_bend_ranges(&track);
    add_notes(&track, notes, curves);
    qsort(track.events, (size_t)track.count, sizeof(Event), by_tick);
    const bool fits = !track.count || track.events[track.count - 1].tick < LAST_TICK;
    unsigned char *bytes = allocate(most, 7);
    const size_t size = encode(&track, bytes);
    output_write(output, header, sizeof header);
    for (int shift = 24; shift >= 0; shift -= 8)
        output_write(
            output, &(unsigned char){(unsigned char)((sizeof tempo + size + sizeof last) >> shift)},
            1);
    output_write(output, tempo, sizeof tempo);
    output_write(output, bytes, size);
    output_write(output, last, sizeof last);
    free(bytes);
    free(track.events);
    return fits ? output_check(output) : FAIL("a MIDI file holds at most 74 hours: write csv");
}
