#include "notes/follower.h"

#include <string.h>

#include "base/memory.h"

/* Set on tests/bench/notes.py. A frame is 5 ms, and a semitone is 8 rows. */
enum {
    HALF_THICKNESS = 3, /* rows */
    SAME_LINE = 5,      /* rows within which two notes cannot both sound */
    LONGEST_GAP = 20,   /* frames for which a line may vanish */
    OPENING_FRAME = 8,  /* the first that is clear of the signal's edge */
    LEAST_FRAMES = 7    /* of a note that has an onset */
};
static const float FAINT_STRENGTH = 0.04F; /* of a line that keeps its note sounding */
static const float CLEAR_STRENGTH = 0.35F; /* of one that is a note without an onset */
/* Of a note's greatest strength, below which it is an echo. */
static const float HELD_SHARE = 0.6F;
static const float HELD_SURER = 2; /* than the mask, which sums to a line's share of its partials */
/* The multiple of the usual chance that an onset needs alone, and what a held note takes off. */
static const float UNHELD_CHANCE = 1.8F;
static const float HELD_WORTH = 1.2F;
static const float ECHO_SHARE = 0.5F;  /* of a note's peak, which a line with no onset must pass */
static const float ECHO_FADE = 0.997F; /* a frame: 5 dB a second */
static const float DIED_AWAY = 0.01F;  /* of its peak amplitude */

typedef struct {
    ph_phrase *phrase;
    int64_t first; /* frame */
    bool struck;
    float row, peak;
    float surest;        /* the greatest strength */
    float strength;      /* summed over its frames */
    int64_t length, gap; /* frames in all, and since it was last seen */
} line;

struct ph_note_follower {
    const ph_onset_window *window;
    int count;
    line lines[PH_MOST_NOTES]; /* those beyond the count keep their phrases for later */
    float echoes[]; /* by row: the amplitude up to which a line is what is left of a note */
};

ph_note_follower *ph_note_follower_create(const ph_onset_window *window, ph_note_sink *sink)
{
    ph_note_follower *follower =
        ph_alloc(1, sizeof *follower + (size_t)window->rows * sizeof(float));
    if (!follower)
        return NULL;
    follower->window = window;
    for (int i = 0; i < PH_MOST_NOTES; i++) {
        follower->lines[i].phrase = ph_phrase_create(window->rows, sink);
        if (!follower->lines[i].phrase) {
            ph_note_follower_free(follower);
            return NULL;
        }
    }
    return follower;
}

void ph_note_follower_free(ph_note_follower *follower)
{
    for (int i = 0; follower && i < PH_MOST_NOTES; i++)
        ph_phrase_free(follower->lines[i].phrase);
    ph_free(follower);
}

/* A line with no onset has until its first note is decided to show that it is one. */
static bool is_doubtful(const line *one)
{
    return !one->struck && one->length <= PH_PHRASE_LAG &&
           (one->length < PH_PHRASE_LAG || one->strength < PH_PHRASE_LAG * CLEAR_STRENGTH);
}

static void finish(ph_note_follower *follower, int index)
{
    const line ended = follower->lines[index];
    follower->lines[index] = follower->lines[--follower->count];
    follower->lines[follower->count] = ended;
    const int64_t spare = ended.length > LEAST_FRAMES ? ended.length - LEAST_FRAMES : 0;
    if (is_doubtful(&ended))
        return;
    ph_phrase_end(ended.phrase, ended.gap < spare ? ended.gap : spare);
    const int32_t centre = (int32_t)lroundf(ended.row);
    for (int32_t row = centre - HALF_THICKNESS; row <= centre + HALF_THICKNESS; row++)
        if (row >= 0 && row < follower->window->rows)
            follower->echoes[row] = ECHO_SHARE * ended.peak;
}

/* The index of the line that is at this row, or -1. */
static int line_at(const ph_note_follower *follower, double row)
{
    for (int i = 0; i < follower->count; i++)
        if (fabs(follower->lines[i].row - row) < SAME_LINE)
            return i;
    return -1;
}

static void begin(ph_note_follower *follower, const ph_onset *onset)
{
    if (follower->count == PH_MOST_NOTES)
        return;
    const int64_t frame = ph_onset_window_frame(follower->window);
    line *one = &follower->lines[follower->count++];
    *one = (line){one->phrase, frame, onset->chance > 0, .row = (float)onset->row};
    ph_phrase_begin(one->phrase, frame, fmax((double)frame + onset->frame, 0));
}

/* The plane that says which notes sound. Models of format 2 draw their echoes too. */
static int held_plane(const ph_column *column)
{
    return column->planes > PH_HELD ? PH_HELD : PH_MASK;
}

/* An onset needs less of a chance where a note is held just after it. */
static bool is_struck(const ph_onset_window *window, int32_t row, ph_onset *onset)
{
    if (!ph_onset_at(window, row, (UNHELD_CHANCE - HELD_WORTH) * window->least_chance, onset))
        return false;
    const ph_column after = ph_onset_window_column(window, PH_ONSET_DELAY);
    const float held = ph_column_cross(&after, held_plane(&after), row, HALF_THICKNESS).strength;
    return onset->chance >= (UNHELD_CHANCE - HELD_WORTH * fminf(held, 1)) * window->least_chance;
}

static void begin_lines(ph_note_follower *follower, const ph_column *column)
{
    for (int32_t row = 0; row < column->rows; row++) {
        ph_onset onset;
        if (!is_struck(follower->window, row, &onset))
            continue;
        for (int index; (index = line_at(follower, onset.row)) >= 0;)
            finish(follower, index);
        begin(follower, &onset);
    }
    /* The model draws no start for what already sounds, and takes a steady sine for hum. */
    const bool opening = ph_onset_window_frame(follower->window) == OPENING_FRAME;
    const int plane = held_plane(column);
    const float least =
        (opening ? 2 * FAINT_STRENGTH : CLEAR_STRENGTH) * (plane == PH_HELD ? HELD_SURER : 1);
    for (int32_t row = 0; row < column->rows; row++) {
        follower->echoes[row] *= ECHO_FADE;
        if (ph_column_at(column, row, plane) < least / (2 * HALF_THICKNESS + 1))
            continue;
        const ph_crossing found = ph_column_cross(column, plane, row, HALF_THICKNESS);
        if (found.strength > least && found.amplitude > follower->echoes[row] &&
            fabs(found.row - row) <= 0.5 && line_at(follower, found.row) < 0)
            begin(follower, opening ? &(ph_onset){-OPENING_FRAME, found.row, found.strength}
                                    : &(ph_onset){.row = found.row});
    }
}

/* Whether the line goes on. */
static bool extend(line *one, const ph_column *column)
{
    const ph_crossing found =
        ph_column_cross(column, held_plane(column), (int32_t)lroundf(one->row), HALF_THICKNESS);
    one->surest = fmaxf(one->surest, found.strength);
    /* The plane wavers in a vibrato, but a note that is let go also falls in level. */
    const bool fallen = held_plane(column) == PH_HELD && found.amplitude < ECHO_SHARE * one->peak;
    const float released = fallen ? HELD_SHARE * one->surest : 0;
    const bool seen =
        found.strength > fmaxf(FAINT_STRENGTH, released) && found.amplitude > DIED_AWAY * one->peak;
    one->gap = seen ? 0 : one->gap + 1;
    /* The haze round a faint line would pull it to its neighbour. */
    const float row = found.strength > CLEAR_STRENGTH / 2 ? (float)found.row : one->row;
    const ph_note_point point = ph_note_point_after(one->row, row, found.amplitude);
    one->row = row;
    one->peak = fmaxf(one->peak, point.amplitude);
    one->strength += found.strength;
    one->length++;
    ph_phrase_extend(one->phrase, point, 0);
    if (one->struck && one->length == LEAST_FRAMES)
        ph_phrase_confirm(one->phrase);
    return one->gap <= LONGEST_GAP && !(one->length == PH_PHRASE_LAG && is_doubtful(one));
}

/* Of two notes that have come to share a line, the later one keeps it. */
static bool is_displaced(const ph_note_follower *follower, const line *one)
{
    for (int i = 0; i < follower->count; i++) {
        const line *other = &follower->lines[i];
        const bool wins = other->struck == one->struck ? other->first > one->first : other->struck;
        if (wins && fabsf(other->row - one->row) < HALF_THICKNESS)
            return true;
    }
    return false;
}

void ph_note_follower_advance(ph_note_follower *follower)
{
    const ph_column column = ph_onset_window_column(follower->window, 0);
    begin_lines(follower, &column);
    for (int i = follower->count - 1; i >= 0; i--)
        if (!extend(&follower->lines[i], &column) || is_displaced(follower, &follower->lines[i]))
            finish(follower, i);
}

void ph_note_follower_end(ph_note_follower *follower)
{
    while (follower->count)
        finish(follower, follower->count - 1);
    memset(follower->echoes, 0, (size_t)follower->window->rows * sizeof *follower->echoes);
}
