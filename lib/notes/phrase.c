/* Viterbi over steady pitches: each frame costs its distance from the note's pitch, and each new
 * note a fixed price. Vibrato and scoops are too brief to pay that price, and steps are not. */
#include "notes/phrase.h"

#include <math.h>
#include <stdlib.h>

#include "base/memory.h"
#include "image/usual_row.h"

/* Set on tests/bench/notes.py. A frame is 5 ms, and a semitone is 8 rows. */
enum {
    PITCH_STEP = 2,     /* rows between the pitches that are tried */
    SHORTEST_STEP = 14, /* frames of a note that a step parts from its neighbour */
    SLOPE_FRAMES = 4,   /* over which a glide is measured */
    LONGEST_LEAD = 4,   /* by which a sung note starts before the middle of the glide to it */
    ATTACK_FRAMES = 9,  /* in which a click makes the picture overstate a note's amplitude */
    DIP_FRAMES = 16,    /* each way from a dip in level to the syllables that it parts */
    KEPT = DIP_FRAMES + PH_PHRASE_LAG + 1
};
/* A frame costs its rows from the note up to so many, and a share of them all besides, which puts a
 * step in the middle of its glide. */
static const float FURTHEST = 10;
static const float BEYOND = 0.2F;
static const float STEP_COST = 130;   /* of a new note */
static const float ONSET_WORTH = 200; /* what a certain onset takes off that */
static const float GLIDE = 0.8F;      /* rows a frame, at which a frame counts half */
static const float MOVING = 0.15F;    /* and at which a glide has begun */
static const float FAINT = 0.3F;      /* of the recent peak, below which a frame counts less */
static const float SMOOTHING = 0.3F;  /* the share of each frame in the level */
static const float DIP_DB = 6.5F;     /* that parts two syllables with no onset */

typedef struct {
    ph_note_point point;
    float steadiness;
    int moving;    /* for so many frames the pitch has been rising, or if negative falling */
    float level;   /* the amplitude, smoothed */
    int64_t since; /* the point at which the last note of the best path to here began */
} heard_point;

struct ph_phrase {
    ph_note_sink *sink;
    int32_t pitches;
    float *costs; /* of the best path that ends in a note at each pitch, less the best of all */
    heard_point ring[KEPT];
    int64_t first, heard, settled; /* the first point's frame, and two counts of points */
    double start;
    ph_note note; /* that the settled points go to */
    bool reported;
    ph_usual_row usual;
    ph_note_point *points;
    size_t capacity;
    int64_t since[]; /* where the note at each pitch began; the costs lie after it */
};

ph_phrase *ph_phrase_create(int32_t rows, ph_note_sink *sink)
{
    const size_t pitches = (size_t)rows / PITCH_STEP + 1;
    ph_phrase *phrase = ph_alloc(1, sizeof *phrase + pitches * (sizeof(int64_t) + sizeof(float)));
    if (!phrase)
        return NULL;
    phrase->sink = sink;
    phrase->pitches = (int32_t)pitches;
    phrase->costs = (float *)(phrase->since + pitches);
    return phrase;
}

void ph_phrase_free(ph_phrase *phrase)
{
    if (!phrase)
        return;
    ph_free(phrase->points);
    ph_free(phrase);
}

void ph_phrase_begin(ph_phrase *phrase, int64_t first, double start)
{
    for (int32_t i = 0; i < phrase->pitches; i++) {
        phrase->costs[i] = 0;
        phrase->since[i] = 0;
    }
    phrase->first = first;
    phrase->start = start;
    phrase->heard = phrase->settled = 0;
    phrase->note = (ph_note){0};
    phrase->reported = false;
}

static const heard_point *point_at(const ph_phrase *phrase, int64_t index)
{
    return &phrase->ring[index % KEPT];
}

/* The first point of the note that the best path has at the oldest open one. `*end` is where the
 * next note begins, or the number of points heard. */
static int64_t trace_back(const ph_phrase *phrase, int64_t *end)
{
    *end = phrase->heard;
    while (point_at(phrase, *end - 1)->since > phrase->settled)
        *end = point_at(phrase, *end - 1)->since;
    return point_at(phrase, *end - 1)->since;
}

static void add_point(const ph_phrase *phrase, int64_t index, ph_usual_row *usual, ph_note *note)
{
    const heard_point *heard = point_at(phrase, index);
    ph_usual_row_add(usual, heard->point.row, heard->point.amplitude * heard->steadiness);
    const bool attack = phrase->first + index - note->first <= ATTACK_FRAMES;
    note->peak = fmaxf(attack ? 0 : note->peak, heard->level);
}

/* The open points before `end` are the note's too, and tell its pitch better than its start does.
 */
static void report_start(ph_phrase *phrase, int64_t end)
{
    ph_usual_row usual = phrase->usual;
    ph_note note = phrase->note;
    for (int64_t i = phrase->settled; i < end; i++)
        add_point(phrase, i, &usual, &note);
    note.number = phrase->note.number = phrase->sink->started++;
    note.row = ph_usual_row_value(&usual);
    phrase->reported = true;
    phrase->sink->report(phrase->sink->user, &note);
}

static void end_note(ph_phrase *phrase, double end)
{
    ph_note *note = &phrase->note;
    if (!phrase->reported)
        return;
    note->end = end;
    note->row = ph_usual_row_value(&phrase->usual);
    note->points = phrase->points;
    phrase->reported = false;
    if (!phrase->sink->failed)
        phrase->sink->report(phrase->sink->user, note);
}

static void begin_note(ph_phrase *phrase, int64_t end)
{
    const int64_t first = phrase->first + phrase->settled;
    phrase->note = (ph_note){
        .start = phrase->settled ? (double)first : phrase->start, .end = NAN, .first = first};
    phrase->usual =
        (ph_usual_row){.centre = point_at(phrase, (phrase->settled + end) / 2)->point.row};
}

/* Whether the level is lowest at the oldest open point, and by enough to part two syllables. */
static bool is_dip(const ph_phrase *phrase)
{
    const int64_t at = phrase->settled;
    const float lowest = point_at(phrase, at)->level;
    float sides[2] = {0, 0};
    for (int64_t i = at > DIP_FRAMES ? at - DIP_FRAMES : 0;
         i <= at + DIP_FRAMES && i < phrase->heard; i++) {
        const heard_point *near = point_at(phrase, i);
        if (near->level < lowest)
            return false;
        sides[i > at] = fmaxf(sides[i > at], near->level);
    }
    const float depth = 20 * log10f(fminf(sides[0], sides[1]) / lowest);
    return depth > DIP_DB;
}

/* Gives the oldest open point to its note. */
static void settle(ph_phrase *phrase)
{
    ph_note *note = &phrase->note;
    ph_note_sink *sink = phrase->sink;
    int64_t end;
    const int64_t since = trace_back(phrase, &end), frame = phrase->first + phrase->settled;
    const bool steps =
        (phrase->first + since >= note->first + SHORTEST_STEP ||
         (phrase->sink->sung && frame >= note->first + SHORTEST_STEP && is_dip(phrase))) &&
        phrase->heard - phrase->settled >= SHORTEST_STEP;
    if (steps || !phrase->settled) {
        end_note(phrase, (double)frame);
        begin_note(phrase, end);
    }
    const ph_note_point point = point_at(phrase, phrase->settled)->point;
    add_point(phrase, phrase->settled++, &phrase->usual, note);
    if (sink->keeps_points) {
        if (ph_reserve(&phrase->points, &phrase->capacity, note->count + 1, sizeof point))
            phrase->points[note->count] = point;
        else
            sink->failed = true;
    }
    note->count++;
    if (!phrase->reported && note->peak > 0 &&
        (double)frame - note->start >= fmax(sink->least_frames, 1))
        report_start(phrase, end);
}

/* Rows a frame, over the last few. */
static float slope_to(const ph_phrase *phrase, float row)
{
    const int64_t back = phrase->heard < SLOPE_FRAMES ? phrase->heard : SLOPE_FRAMES;
    return back ? fabsf(row - point_at(phrase, phrase->heard - back)->point.row) / (float)back : 0;
}

/* From 0 in a faint tail to 1. */
static float loudness_of(const ph_phrase *phrase, float amplitude)
{
    float peak = amplitude;
    for (int64_t i = phrase->settled; i < phrase->heard; i++)
        peak = fmaxf(peak, point_at(phrase, i)->level);
    return peak > 0 ? fminf(amplitude / (FAINT * peak), 1) : 0;
}

static int frames_moving(const ph_phrase *phrase, float row)
{
    if (!phrase->heard)
        return 0;
    const heard_point *last = point_at(phrase, phrase->heard - 1);
    const int way = (row > last->point.row + MOVING) - (row < last->point.row - MOVING);
    return way * last->moving > 0 ? last->moving + way : way;
}

void ph_phrase_extend(ph_phrase *phrase, ph_note_point point, float onset)
{
    /* A point says little about its note's pitch if it is in a glide, or faint. */
    const float slope = slope_to(phrase, point.row);
    const float steadiness = 1 / (1 + slope * slope / (GLIDE * GLIDE));
    const float before =
        phrase->heard ? point_at(phrase, phrase->heard - 1)->level : point.amplitude;
    const float level = before + SMOOTHING * (point.amplitude - before);
    const float weight = steadiness * loudness_of(phrase, point.amplitude);
    const float price = fmaxf(STEP_COST - ONSET_WORTH * onset, 0);
    /* A singer's note is heard to start when the voice sets out for it. */
    const int moving = phrase->sink->sung ? frames_moving(phrase, point.row) : 0;
    const int64_t start = phrase->heard - (abs(moving) < LONGEST_LEAD ? abs(moving) : LONGEST_LEAD);
    float *costs = phrase->costs;
    int32_t best = 0;
    for (int32_t i = 0; i < phrase->pitches; i++) {
        const float distance = fabsf((float)(i * PITCH_STEP) - point.row);
        phrase->since[i] = costs[i] > price ? start : phrase->since[i];
        costs[i] = (costs[i] > price ? price : costs[i]) +
                   weight * ((distance < FURTHEST ? distance : FURTHEST) + BEYOND * distance);
    }
    for (int32_t i = 1; i < phrase->pitches; i++)
        best = costs[i] < costs[best] ? i : best;
    const float least = costs[best];
    for (int32_t i = 0; i < phrase->pitches; i++)
        costs[i] -= least;
    phrase->ring[phrase->heard++ % KEPT] =
        (heard_point){point, steadiness, moving, level, phrase->since[best]};
    if (phrase->heard - phrase->settled > PH_PHRASE_LAG)
        settle(phrase);
}

/* No step can part a note's first points, so those need not wait. */
void ph_phrase_confirm(ph_phrase *phrase)
{
    while (phrase->settled < phrase->heard && phrase->settled < SHORTEST_STEP)
        settle(phrase);
}

void ph_phrase_end(ph_phrase *phrase, int64_t dropped)
{
    phrase->heard -= dropped;
    while (phrase->settled < phrase->heard)
        settle(phrase);
    end_note(phrase, (double)(phrase->first + phrase->heard - 1));
}
