/* The beats' phase: the chain of onsets that best keeps to the tempo. */
#include "base/context.h"
#include "base/memory.h"
#include "rhythm/pulse.h"
#include "rhythm/series.h"

/* Onsets are weighed against those within three seconds, unless those are 50 dB down. */
enum { LEVEL_REACH = 300 };
#define LEAST_DEVIATION 3e-3F
/* The cost of a beat's length, times the square of the logarithm of its error. */
#define STIFFNESS 400.0
/* No beat is this many times longer or shorter than the tempo says. */
#define STRETCH 1.6
/* A beat's time is the centre of the onset within this many frames. */
enum { CENTRE_REACH = 3 };

/* Bass and drums mark the beat, while the middle is as often syncopated. */
#define STRENGTH_WEIGHT 0.4F
static const float REGISTER_WEIGHTS[PH_REGISTERS] = {0.2F, 0.3F, 0, 0.2F};

/* Harmony changes on the beat, even where the loudest onsets fall off it. */
#define HARMONY_WEIGHT 3.0F
#define LEAST_CHANGE 0.05F
/* A side that is this much quieter than the other is a rest, and no new chord. */
#define HUSH 0.03F

typedef struct {
    int64_t count;
    float *salience;
    float *harmony; /* a score for each chord frame */
    double *scores;
    int32_t *lengths; /* of the best beat that ends at each frame, or 0 if it is the first */
} chain;

/* Adds a series, smoothed so that a beat may be a frame off, and standardized. */
static void add_series(const float *values, int64_t stride, float weight, chain *beats, float *work)
{
    const int64_t count = beats->count;
    for (int64_t i = 0; i < count; i++) {
        const float before = values[(i ? i - 1 : 0) * stride];
        const float after = values[(i + 1 < count ? i + 1 : i) * stride];
        work[i] = 0.3F * (before + after) + 0.4F * values[i * stride];
    }
    ph_standardize(work, count, LEVEL_REACH, LEAST_DEVIATION, work + count);
    for (int64_t i = 0; i < count; i++)
        beats->salience[i] += weight * work[i];
}

static void weigh(const ph_onsets *onsets, chain *beats, float *work)
{
    add_series(onsets->strength, 1, onsets->registers ? STRENGTH_WEIGHT : 1, beats, work);
    for (int i = 0; i < PH_REGISTERS && onsets->registers; i++)
        add_series(onsets->registers + i, PH_REGISTERS, REGISTER_WEIGHTS[i], beats, work);
}

static double bpm_at(const phast_grid *frames, const float *bpm, double onset_frame)
{
    const double frame = round(onset_frame / PH_ONSET_RATE / frames->hop);
    return bpm[(int64_t)fmin(fmax(frame, 0), (double)(frames->frames - 1))];
}

static double period_before(const phast_grid *frames, const float *bpm, int64_t frame)
{
    const double rough = 60 * PH_ONSET_RATE / bpm_at(frames, bpm, (double)frame);
    return 60 * PH_ONSET_RATE / bpm_at(frames, bpm, (double)frame - rough / 2);
}

/* The squared distance between the notes of `span` chord frames each side of `at`. */
static float chord_change(const ph_onsets *onsets, int64_t at, int64_t span)
{
    const int64_t last = onsets->count / PH_FRAMES_PER_CHORD;
    float product = 0, before_squares = 0, after_squares = 0;
    for (int note = PH_BASS_END; note < PH_HARMONY_END; note++) {
        float before = 0, after = 0;
        for (int64_t i = 0; i < span; i++) {
            before += at - i > 0 ? onsets->chords[(at - i - 1) * PH_NOTES + note] : 0;
            after += at + i <= last ? onsets->chords[(at + i) * PH_NOTES + note] : 0;
        }
        product += before * after;
        before_squares += before * before;
        after_squares += after * after;
    }
    const float lengths = sqrtf(before_squares) * sqrtf(after_squares);
    const float hush = HUSH * (before_squares + after_squares);
    return lengths > 0 ? 2 * (lengths - product) / (lengths + hush) : 0;
}

static void weigh_harmony(const ph_onsets *onsets, const phast_grid *frames, const float *bpm,
                          float *harmony, float *means)
{
    const int64_t count = onsets->count / PH_FRAMES_PER_CHORD + 1;
    for (int64_t i = 0; i < count; i++) {
        const double period = period_before(frames, bpm, i * PH_FRAMES_PER_CHORD);
        harmony[i] = chord_change(onsets, i, lround(period / PH_FRAMES_PER_CHORD));
    }
    ph_running_mean(harmony, count, LEVEL_REACH / PH_FRAMES_PER_CHORD, means);
    for (int64_t i = 0; i < count; i++)
        harmony[i] = HARMONY_WEIGHT * (harmony[i] - means[i]) / (means[i] + LEAST_CHANGE);
}

/* It favours onsets near a change of harmony. */
static float merit(const chain *beats, int64_t frame)
{
    const float salience = beats->salience[frame];
    const float harmony = beats->harmony[frame / PH_FRAMES_PER_CHORD];
    return salience + harmony * fminf(fmaxf(salience, 0), 1);
}

static void extend(chain *beats, int64_t frame, double period)
{
    double best = (double)frame < period + 1 ? 0 : -INFINITY;
    const int64_t longest = (int64_t)fmin(period * STRETCH, (double)frame);
    for (int64_t length = (int64_t)ceil(period / STRETCH); length <= longest; length++) {
        /* Half a frame of the error is only rounding. */
        const double error = fmax(0, fabs((double)length - period) - 0.5);
        const double score =
            beats->scores[frame - length] - STIFFNESS * error * error / (period * (double)length);
        if (score > best) {
            best = score;
            beats->lengths[frame] = (int32_t)length;
        }
    }
    beats->scores[frame] = best + merit(beats, frame);
}

static int64_t nearest_onset(const chain *beats, int64_t frame)
{
    const int64_t last =
        frame + CENTRE_REACH < beats->count ? frame + CENTRE_REACH : beats->count - 1;
    for (int64_t i = frame > CENTRE_REACH ? frame - CENTRE_REACH : 0; i <= last; i++)
        frame = beats->salience[i] > fmaxf(beats->salience[frame], 0) ? i : frame;
    return frame;
}

/* The centre of the upper part of an onset, to a fraction of a frame. */
static double centre(const chain *beats, int64_t frame)
{
    const float base = 0.3F * beats->salience[frame];
    double sum = 0, moment = 0;
    for (int64_t step = -CENTRE_REACH; step <= CENTRE_REACH && base > 0; step++) {
        if (frame + step < 0 || frame + step >= beats->count)
            continue;
        const double weight = fmaxf(0, beats->salience[frame + step] - base);
        sum += weight;
        moment += weight * (double)step;
    }
    return (double)frame + (sum > 0 ? moment / sum : 0);
}

static phast_status follow(phast_ctx *ctx, const chain *beats, const phast_grid *frames,
                           const float *bpm, ph_pulse *pulse)
{
    int64_t last = beats->count - 1;
    const double earliest = (double)last - period_before(frames, bpm, last);
    for (int64_t frame = last; frame >= 0 && (double)frame >= earliest; frame--)
        last = beats->scores[frame] > beats->scores[last] ? frame : last;
    int64_t count = 1;
    for (int64_t frame = last; beats->lengths[frame]; frame -= beats->lengths[frame])
        count++;
    pulse->beats = ph_alloc((size_t)count, sizeof *pulse->beats);
    if (!pulse->beats)
        return PH_NO_MEMORY(ctx);
    pulse->count = count;
    for (int64_t frame = last; count--; frame -= beats->lengths[frame]) {
        const int64_t onset = nearest_onset(beats, frame);
        pulse->beats[count] = (ph_beat){.time = centre(beats, onset) / PH_ONSET_RATE,
                                        .bpm = bpm_at(frames, bpm, (double)frame),
                                        .salience = beats->salience[onset]};
    }
    return PHAST_OK;
}

phast_status ph_place_beats(phast_ctx *ctx, const ph_onsets *onsets, const phast_grid *frames,
                            const float *bpm, ph_pulse *pulse)
{
    const size_t count = (size_t)onsets->count;
    chain beats = {onsets->count, ph_alloc(count, sizeof(float)),
                   ph_alloc(count / PH_FRAMES_PER_CHORD + 1, sizeof(float)),
                   ph_alloc(count, sizeof(double)), ph_alloc(count, sizeof(int32_t))};
    float *work = ph_alloc(count, 4 * sizeof *work);
    const bool complete = beats.salience && beats.harmony && beats.scores && beats.lengths && work;
    phast_status status = complete ? PHAST_OK : PH_NO_MEMORY(ctx);
    if (!status) {
        weigh(onsets, &beats, work);
        if (onsets->chords)
            weigh_harmony(onsets, frames, bpm, beats.harmony, work);
        for (int64_t frame = 0; frame < beats.count; frame++)
            extend(&beats, frame, period_before(frames, bpm, frame));
        status = follow(ctx, &beats, frames, bpm, pulse);
    }
    ph_free(beats.salience);
    ph_free(beats.harmony);
    ph_free(beats.scores);
    ph_free(beats.lengths);
    ph_free(work);
    return status;
}
