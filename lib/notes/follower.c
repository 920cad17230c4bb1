#include "notes/follower.h"

#include <stdlib.h>

#include "base/memory.h"

/* Set on tests/bench/labelled.py. Frames are about 7 ms, and a semitone is 8 rows. */
enum {
    ONSET_SPREAD = 3,     /* frames */
    HALF_THICKNESS = 3,   /* rows */
    SAME_LINE = 5,        /* rows within which two notes cannot both sound */
    WIDEST_BEND = 20,     /* rows from where a note began */
    LONGEST_GAP = 8,      /* frames for which a line may vanish */
    LONGEST_HIDING = 150, /* and for which it may be hidden, if it comes back fainter */
    OPENING_FRAME = 6,    /* the first that is clear of the signal's edge */
    REMEMBERED_NOTES = 64,
    LEAST_FRAMES = 5,   /* of a note that has an onset */
    LEAST_UNSTRUCK = 40 /* and of one that swells from nothing, or was already sounding */
};
static const float LEAST_CHANCE = 0.35F;   /* of an onset, at the usual sensitivity */
static const float HELD_STRENGTH = 0.04F;  /* of a line that keeps its note sounding */
static const float CLEAR_STRENGTH = 0.35F; /* of one that is a note without an onset */
static const float DIED_AWAY = 0.01F;      /* of a note's peak amplitude */

typedef struct {
    ph_note note;
    float first_row, row;
    size_t gap; /* frames since its line was last seen */
} sounding;

struct ph_note_follower {
    ph_onset_window window;
    int plane;
    float least_chance;
    int64_t frame; /* the current one */
    int slot_count;
    sounding *slots;
    ph_note *notes;
    size_t count, capacity, slot_capacity;
    bool failed;
};

ph_note_follower *ph_note_follower_create(int32_t rows, int plane, double sensitivity)
{
    ph_note_follower *follower = ph_alloc(1, sizeof *follower);
    if (!follower)
        return NULL;
    follower->plane = plane;
    follower->least_chance = LEAST_CHANCE * (float)pow(6, 0.5 - sensitivity);
    if (!ph_onset_window_init(&follower->window, rows, ONSET_SPREAD)) {
        ph_note_follower_free(follower);
        return NULL;
    }
    return follower;
}

void ph_note_follower_free(ph_note_follower *follower)
{
    if (!follower)
        return;
    for (int i = 0; i < follower->slot_count; i++)
        ph_free(follower->slots[i].note.points);
    for (size_t i = 0; i < follower->count; i++)
        ph_free(follower->notes[i].points);
    ph_free(follower->slots);
    ph_free(follower->notes);
    ph_onset_window_clear(&follower->window);
    ph_free(follower);
}

static void append(ph_note_follower *follower, ph_note *note, ph_note_point point)
{
    if (!ph_reserve(&note->points, &note->capacity, note->count + 1, sizeof point)) {
        follower->failed = true;
        return;
    }
    note->points[note->count++] = point;
    note->peak = fmaxf(note->peak, point.amplitude);
}

/* The median of its rows by amplitude, to a fraction of a row: scoops and tails count little. */
static float usual_row(const ph_note *note, float first_row)
{
    enum { BINS = 2 * (WIDEST_BEND + HALF_THICKNESS) + 1, MIDDLE = BINS / 2 };
    double weights[BINS] = {0}, moments[BINS] = {0}, total = 0;
    for (size_t i = 0; i < note->count; i++) {
        const ph_note_point *point = &note->points[i];
        const int bin = (int)fmin(fmax(roundf(point->row - first_row) + MIDDLE, 0), BINS - 1);
        weights[bin] += point->amplitude;
        moments[bin] += (double)point->amplitude * point->row;
        total += point->amplitude;
    }
    int median = 0;
    for (double below = weights[0]; below < total / 2 && median < BINS - 1;)
        below += weights[++median];
    double weight = 0, moment = 0;
    for (int bin = 0; bin < BINS; bin++)
        if (abs(bin - median) <= SAME_LINE) {
            weight += weights[bin];
            moment += moments[bin];
        }
    return weight > 0 ? (float)(moment / weight) : first_row;
}

/* A line with no onset may be the rest of a louder note that others hid for a while. */
static bool resume_earlier(ph_note_follower *follower, const ph_note *rest)
{
    for (size_t i = follower->count; i-- > 0;) {
        ph_note *note = &follower->notes[i];
        const int64_t gap = rest->first - note->first - (int64_t)note->count;
        if (follower->count - i > REMEMBERED_NOTES)
            return false;
        if (gap < 0 || gap > LONGEST_HIDING || fabsf(note->row - rest->row) > HALF_THICKNESS ||
            note->peak < rest->peak)
            continue;
        for (int64_t point = -gap; point < (int64_t)rest->count; point++)
            append(follower, note,
                   point < 0 ? (ph_note_point){note->row, 0, 0} : rest->points[point]);
        return true;
    }
    return false;
}

static bool is_worth_keeping(const ph_note_follower *follower, const ph_note *note)
{
    float strength = 0;
    for (size_t i = 0; i < note->count; i++)
        strength += note->points[i].strength;
    if (!(note->peak > 0))
        return false;
    if (note->chance > 0) /* an onset is enough, unless it may not be the voice's */
        return follower->plane != PH_VOICE || strength > LEAST_FRAMES * CLEAR_STRENGTH;
    return strength > LEAST_UNSTRUCK * CLEAR_STRENGTH;
}

static void finish(ph_note_follower *follower, int slot)
{
    const sounding ended = follower->slots[slot];
    follower->slots[slot] = follower->slots[--follower->slot_count];
    ph_note note = ended.note;
    const size_t seen = note.count - ended.gap;
    note.count = seen > LEAST_FRAMES ? seen : note.count < LEAST_FRAMES ? note.count : LEAST_FRAMES;
    note.row = usual_row(&note, ended.first_row);
    if (is_worth_keeping(follower, &note) &&
        (note.chance > 0 || !resume_earlier(follower, &note))) {
        if (ph_reserve(&follower->notes, &follower->capacity, follower->count + 1, sizeof note)) {
            follower->notes[follower->count++] = note;
            return;
        }
        follower->failed = true;
    }
    ph_free(note.points);
}

/* The slot of a note that is on this line, or -1. */
static int holder_of(const ph_note_follower *follower, double row)
{
    for (int slot = 0; slot < follower->slot_count; slot++)
        if (fabs(follower->slots[slot].row - row) < SAME_LINE)
            return slot;
    return -1;
}

static void begin(ph_note_follower *follower, const ph_onset *onset)
{
    const ph_note note = {.start = fmax((double)follower->frame + onset->frame, 0),
                          .first = follower->frame,
                          .chance = onset->chance};
    if (ph_reserve(&follower->slots, &follower->slot_capacity, (size_t)follower->slot_count + 1,
                   sizeof *follower->slots))
        follower->slots[follower->slot_count++] =
            (sounding){note, (float)onset->row, (float)onset->row, 0};
    else
        follower->failed = true;
}

static void begin_notes(ph_note_follower *follower, const ph_column *column)
{
    for (int32_t row = 0; row < column->rows; row++) {
        ph_onset onset;
        if (!ph_onset_at(&follower->window, row, follower->least_chance, &onset))
            continue;
        for (int slot; (slot = holder_of(follower, onset.row)) >= 0;)
            finish(follower, slot);
        begin(follower, &onset);
    }
    /* The model draws no start for what already sounds, and takes a steady sine for hum. */
    const bool opening = follower->frame == OPENING_FRAME;
    for (int32_t row = 0; opening && row < column->rows; row++) {
        const ph_crossing line = ph_column_cross(column, follower->plane, row, HALF_THICKNESS);
        if (line.strength > 2 * HELD_STRENGTH && fabs(line.row - row) <= 0.5 &&
            holder_of(follower, line.row) < 0)
            begin(follower, &(ph_onset){-OPENING_FRAME, line.row, line.strength});
    }
    for (int32_t row = 0; row < column->rows; row++) {
        if (ph_column_at(column, row, follower->plane) < CLEAR_STRENGTH / 2)
            continue;
        const ph_crossing line = ph_column_cross(column, follower->plane, row, HALF_THICKNESS);
        if (line.strength > CLEAR_STRENGTH && holder_of(follower, line.row) < 0)
            begin(follower, &(ph_onset){.row = line.row});
    }
}

/* Whether the note goes on. */
static bool extend(ph_note_follower *follower, sounding *one, const ph_column *column)
{
    const ph_crossing line =
        ph_column_cross(column, follower->plane, (int32_t)lroundf(one->row), HALF_THICKNESS);
    /* The haze round a faint line would pull it to its neighbour. */
    if (line.strength > CLEAR_STRENGTH / 2)
        one->row = (float)line.row;
    const bool seen = line.strength > HELD_STRENGTH && line.amplitude > DIED_AWAY * one->note.peak;
    append(follower, &one->note, (ph_note_point){one->row, line.amplitude, line.strength});
    one->gap = seen || follower->failed ? 0 : one->gap + 1;
    return one->gap <= LONGEST_GAP && fabsf(one->row - one->first_row) <= WIDEST_BEND;
}

/* Of two notes that have come to share a line, the later one keeps it. */
static bool is_displaced(const ph_note_follower *follower, const sounding *one)
{
    for (int slot = 0; slot < follower->slot_count; slot++) {
        const sounding *other = &follower->slots[slot];
        const bool struck = other->note.chance > 0, own = one->note.chance > 0;
        const bool wins = struck == own ? other->note.first > one->note.first : struck;
        if (wins && fabsf(other->row - one->row) < HALF_THICKNESS)
            return true;
    }
    return false;
}

static void advance(ph_note_follower *follower, const float *frame)
{
    ph_onset_window_push(&follower->window, frame);
    follower->frame = follower->window.frames - 1 - ph_onset_window_delay(&follower->window);
    if (follower->frame < 0)
        return;
    const ph_column column = ph_onset_window_column(&follower->window, 0);
    begin_notes(follower, &column);
    for (int slot = follower->slot_count - 1; slot >= 0; slot--)
        if (!extend(follower, &follower->slots[slot], &column) ||
            is_displaced(follower, &follower->slots[slot]))
            finish(follower, slot);
}

bool ph_note_follower_feed(ph_note_follower *follower, const float *frame)
{
    advance(follower, frame);
    return !follower->failed;
}

bool ph_note_follower_end(ph_note_follower *follower)
{
    for (int i = 0; i < ph_onset_window_delay(&follower->window); i++)
        advance(follower, NULL);
    while (follower->slot_count)
        finish(follower, follower->slot_count - 1);
    return !follower->failed;
}

ph_note *ph_note_follower_notes(ph_note_follower *follower, size_t *count)
{
    *count = follower->count;
    return follower->notes;
}
