#include "notes/singer.h"

#include "base/memory.h"

/* Set on tests/bench/notes.py. A frame is 5 ms, and a semitone is 8 rows. */
enum {
    LEAST_FRAMES = 10, /* of a note */
    ONSET_REACH = 16,  /* rows from the curve to a start that is the voice's, which may scoop */
    ONSETS = 64        /* that are remembered until the curve has come to them */
};
static const float FAINT_ONSET = 0.05F;
/* Rows a frame. A voice that sets in with a steeper slide than this is not yet on a note. */
static const float SWOOP = 2;

struct ph_singer {
    const ph_onset_window *window;
    ph_melody *melody;
    ph_phrase *phrase;
    int64_t frame;           /* the melody's next */
    int64_t length;          /* of the phrase, or 0 in a rest */
    ph_onset onsets[ONSETS]; /* a ring, in the melody's frames */
    int next_onset;
    float row; /* of the last frame */
};

ph_singer *ph_singer_create(const ph_onset_window *window, ph_melody *melody, ph_note_sink *sink)
{
    ph_singer *singer = ph_alloc(1, sizeof *singer);
    ph_phrase *phrase = singer ? ph_phrase_create(window->rows, sink) : NULL;
    if (!phrase) {
        ph_free(singer);
        return NULL;
    }
    *singer = (ph_singer){.window = window, .melody = melody, .phrase = phrase};
    return singer;
}

void ph_singer_free(ph_singer *singer)
{
    if (singer)
        ph_phrase_free(singer->phrase);
    ph_free(singer);
}

/* The chance that a note starts on the curve in this frame. */
static float onset_at(const ph_singer *singer, double row)
{
    float chance = 0;
    for (int i = 0; i < ONSETS; i++) {
        const ph_onset *onset = &singer->onsets[i];
        if (onset->frame == (double)singer->frame && fabs(onset->row - row) <= ONSET_REACH)
            chance += onset->chance;
    }
    return chance;
}

static void rest(ph_singer *singer)
{
    if (singer->length >= LEAST_FRAMES)
        ph_phrase_end(singer->phrase, 0);
    singer->length = 0;
}

static void follow_melody(ph_singer *singer)
{
    double values[PH_MELODY_SIZE];
    for (; ph_melody_next(singer->melody, values); singer->frame++) {
        const float row =
            (float)ph_grid_row_of(ph_melody_grid(singer->melody), values[PH_MELODY_GUESS]);
        const float before = singer->row;
        singer->row = row;
        if (isnan(values[PH_MELODY_FREQUENCY]) ||
            (!singer->length && fabsf(row - before) > SWOOP)) {
            rest(singer);
            continue;
        }
        const float onset = onset_at(singer, row);
        if (onset >= singer->window->least_chance && singer->length >= 2 * (int64_t)LEAST_FRAMES)
            rest(singer);
        const ph_note_point point =
            ph_note_point_after(before, row, ph_melody_amplitude(singer->melody));
        if (!singer->length++)
            ph_phrase_begin(singer->phrase, singer->frame, (double)singer->frame);
        ph_phrase_extend(singer->phrase, point, onset);
        if (singer->length == LEAST_FRAMES)
            ph_phrase_confirm(singer->phrase);
    }
}

void ph_singer_advance(ph_singer *singer)
{
    const ph_onset_window *window = singer->window;
    const int64_t frame = ph_onset_window_frame(window) - ph_melody_lead(singer->melody);
    for (int32_t row = 0; row < window->rows; row++) {
        ph_onset *onset = &singer->onsets[singer->next_onset];
        if (!ph_onset_at(window, row, fminf(FAINT_ONSET, window->least_chance), onset))
            continue;
        onset->frame = (double)frame + round(onset->frame);
        singer->next_onset = (singer->next_onset + 1) % ONSETS;
    }
    follow_melody(singer);
}

void ph_singer_end(ph_singer *singer)
{
    follow_melody(singer);
    rest(singer);
    *singer = (ph_singer){singer->window, singer->melody, .phrase = singer->phrase};
}
