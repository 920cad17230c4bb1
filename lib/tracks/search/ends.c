/* Moves the ends of parts to where their sound ends. */
#include "tracks/search/repairs.h"

#include "base/context.h"
#include "fft/turns.h"
#include "tracks/search/knots.h"

enum { MOST_STEPS = 48, LONGEST_LOOK = 512, BLOCKS = 8, TURNS = 2 };

/* A look ahead is long enough for the part to give this chi-square, and a step needs this much. */
static const double wanted_evidence = 50, least_evidence = 8;
/* Radians, by the end of a look, between the courses that are tried; and what each step costs. */
static const double course_spacing = 1.1, cost_of_turn = 0.7;
/* A step is refused if its amplitude falls or rises further: that is another sound. */
static const double deepest_fall = 0.3, highest_rise = 2.5;
/* A sound that stops within so many frames of the signal's end most likely reaches it. */
static const double edge_frames = 2;

/* A parabola of phase at a steady amplitude, from the time `edge` outward in `direction`. */
typedef struct {
    double edge, direction;
    double phase, frequency, chirp, amplitude;
} course;

/* A stretch of a course as a track. It points into itself, so it is never copied or freed. */
typedef struct {
    ph_track track;
    double phase[3 * PH_MAX_ORDER], amplitude[3 * PH_MAX_ORDER];
} stretch;

static course advanced(course c, double length)
{
    const double t = c.direction * length;
    c.edge += t;
    c.phase += t * (c.frequency + t * c.chirp / 2);
    c.frequency += t * c.chirp;
    return c;
}

static const ph_track *lay(const course *c, double length, stretch *s)
{
    const course left = c->direction > 0 ? *c : advanced(*c, length);
    const course right = c->direction > 0 ? advanced(*c, length) : *c;
    s->track = (ph_track){.start = left.edge, .end = right.edge};
    const double phases[] = {left.phase, left.phase + left.frequency * length / 2, right.phase};
    ph_bezier(&s->track.phase, s->phase, 2, left.edge, right.edge, phases);
    ph_bezier(&s->track.amplitude, s->amplitude, 0, left.edge, right.edge, &c->amplitude);
    return &s->track;
}

/* From three points within `depth` of the edge, since a spline's own end is unsteady. */
static course course_at(const ph_track *track, double edge, double direction, double depth)
{
    const double step = -direction * depth / 2;
    course c = {.edge = edge, .direction = direction};
    double phases[3];
    for (int k = 0; k < 3; k++) {
        phases[k] = ph_spline_value(&track->phase, 0, edge + k * step);
        c.amplitude += ph_spline_value(&track->amplitude, 0, edge + (k + 0.5) * step / 2) / 3;
    }
    c.phase = phases[0];
    c.chirp = (phases[0] - 2 * phases[1] + phases[2]) / (step * step);
    c.frequency = (phases[1] - phases[0]) / step - c.chirp * step / 2;
    return c;
}

static double room_ahead(const ph_mixture *mixture, const course *c)
{
    return c->direction > 0 ? mixture->end - c->edge : c->edge - mixture->start;
}

/* The residual along a course, in order of distance from its edge. */
static void hear_course(const ph_mixture *mixture, const course *c, int length, float *real,
                        float *imaginary)
{
    stretch s;
    const ph_track *track = lay(c, length, &s);
    ph_subbands_exchange(&mixture->bands, track, 0, (int64_t)(track->start + 0.5), length, real,
                         imaginary);
    for (int i = 0; c->direction < 0 && i < length / 2; i++) {
        const float swapped[2] = {real[i], imaginary[i]};
        real[i] = real[length - 1 - i];
        imaginary[i] = imaginary[length - 1 - i];
        real[length - 1 - i] = swapped[0];
        imaginary[length - 1 - i] = swapped[1];
    }
}

/* The in-phase sum of some blocks, had the course turned and bent by so much at its far end. */
static double sum_along(const float *real, const float *imaginary, int blocks, double turn,
                        double bend)
{
    float sum = 0;
    for (int k = 0; k < blocks; k++) {
        const double u = (k + 0.5) / BLOCKS;
        const float turns = ph_fraction_of_turn(u * (turn + u * bend) * (0.5 / M_PI));
        sum += real[k] * ph_cosine_of_turns(turns) + imaginary[k] * ph_sine_of_turns(turns);
    }
    return sum;
}

/* Turns the course toward what lies ahead, and says whether its first half is really there. */
static bool steer(const ph_mixture *mixture, course *c, int look, double noise)
{
    float real[LONGEST_LOOK];
    float imaginary[LONGEST_LOOK];
    float sums[2][BLOCKS] = {{0}};
    hear_course(mixture, c, look, real, imaginary);
    for (int i = 0; i < look; i++) {
        sums[0][i * BLOCKS / look] += real[i];
        sums[1][i * BLOCKS / look] += imaginary[i];
    }
    const double level = sum_along(sums[0], sums[1], BLOCKS / 4, 0, 0) * 4 / look;
    if (level < deepest_fall / 2 * c->amplitude - sqrt(2 * noise / look))
        return false;
    double best[3] = {-INFINITY, 0, 0};
    for (int i = -TURNS; i <= TURNS; i++)
        for (int j = -TURNS; j <= TURNS; j++) {
            const double turn = i * course_spacing;
            const double bend = j * course_spacing;
            const double score =
                2 * c->amplitude * sum_along(sums[0], sums[1], BLOCKS, turn, bend) / noise -
                cost_of_turn * (i * i + j * j);
            if (score > best[0])
                best[0] = score, best[1] = turn, best[2] = bend;
        }
    const double near = sum_along(sums[0], sums[1], BLOCKS / 2, best[1], best[2]) * 2 / look;
    if (near < deepest_fall * c->amplitude || near > highest_rise * c->amplitude ||
        near * near * look / noise < least_evidence * mixture->strictness)
        return false;
    c->frequency += c->direction * best[1] / look;
    c->chirp += 2 * best[2] / ((double)look * look);
    c->amplitude = near;
    return true;
}

/* Makes the part its own sound up to `joint`, and the stretches from there outward. */
static bool replace_end(ph_part *part, double direction, double joint, const stretch *stretches,
                        int count)
{
    ph_track *model = &part->model;
    ph_cutting phases[MOST_STEPS + 1];
    ph_cutting amplitudes[MOST_STEPS + 1];
    for (int i = 0; i <= count; i++) {
        const ph_track *from = i ? &stretches[i - 1].track : model;
        const double start = i || direction > 0 ? from->start : joint;
        const double end = i || direction < 0 ? from->end : joint;
        const int place = direction > 0 ? i : count - i;
        phases[place] = (ph_cutting){&from->phase, start, end, 0};
        amplitudes[place] = (ph_cutting){&from->amplitude, start, end, 0};
    }
    ph_track made = {.order = 1, .start = phases[0].from, .end = phases[count].to};
    const bool ok = ph_splice(phases, count + 1, &made.phase) &&
                    ph_splice(amplitudes, count + 1, &made.amplitude);
    ph_track_free(ok ? model : &made);
    if (ok)
        *model = made;
    ph_spline_free(&part->guide);
    part->settled = false;
    return ok;
}

static int look_ahead(const ph_mixture *mixture, const course *c, double noise)
{
    const double needed = wanted_evidence * noise / (2 * c->amplitude * c->amplitude + 1e-60);
    const double width = ph_mixture_width(mixture, c->frequency);
    return (int)fmin(fmin(fmax(needed, 1.5 * width), 16 * width), LONGEST_LOOK);
}

static bool extend(const ph_mixture *mixture, ph_part *part, double direction)
{
    const ph_track *model = &part->model;
    const double edge = direction > 0 ? model->end : model->start;
    const double length = model->end - model->start;
    const double frequency = ph_spline_value(&model->phase, 1, edge);
    course c =
        course_at(model, edge, direction, fmin(length, 2 * ph_mixture_width(mixture, frequency)));
    const double first_look = look_ahead(mixture, &c, ph_mixture_noise(mixture, edge, c.frequency));
    c = course_at(model, edge, direction, fmin(length, first_look));
    stretch stretches[MOST_STEPS];
    int count = 0;
    while (count < MOST_STEPS && c.frequency > mixture->lowest && c.frequency < mixture->highest) {
        const double noise = ph_mixture_noise(mixture, c.edge, c.frequency);
        const int look = (int)fmin(look_ahead(mixture, &c, noise), room_ahead(mixture, &c));
        if (look < BLOCKS || !steer(mixture, &c, look, noise))
            break;
        const int step = look / 2;
        const ph_track *laid = lay(&c, step, &stretches[count++]);
        ph_mixture_exchange(mixture, laid, -1, laid->start, laid->end);
        c = advanced(c, step);
    }
    return !count || replace_end(part, direction, edge, stretches, count);
}

/* How far inside its edge a part has risen to nearly its full amplitude, and settled there. */
static double depth_of_shoulder(const ph_mixture *mixture, const ph_track *model, double direction,
                                double reach)
{
    enum { SAMPLES = 16 };
    double amplitudes[SAMPLES];
    const double step = reach / (SAMPLES - 1);
    ph_spline_sample(&model->amplitude, 0, direction > 0 ? model->end - reach : model->start, step,
                     SAMPLES, amplitudes);
    double peak = 0;
    for (int i = 0; i < SAMPLES; i++)
        peak = amplitudes[i] > peak ? amplitudes[i] : peak;
    int i = 0;
    while (i + 1 < SAMPLES && amplitudes[direction > 0 ? SAMPLES - 1 - i : i] < 0.7 * peak)
        i++;
    return round(i * step + 2 * mixture->stride);
}

static double knots_between(const ph_spline *spline, double from, double to)
{
    int count = 0;
    for (int64_t i = ph_spline_piece(spline, from) + 1; i < spline->count && spline->knots[i] < to;
         i++)
        count += spline->knots[i] > spline->knots[i - 1];
    return count;
}

/* A spline rounds a sudden end off. This tries holding the amplitude and stopping at one sample. */
static bool sharpen(const ph_mixture *mixture, ph_part *part, double direction)
{
    const ph_track *model = &part->model;
    const double edge = direction > 0 ? model->end : model->start;
    const double length = model->end - model->start;
    const double width = ph_mixture_width(mixture, ph_spline_value(&model->phase, 1, edge));
    const double depth = depth_of_shoulder(mixture, model, direction, fmin(3 * width, length / 3));
    if (2 * depth > length || depth > LONGEST_LOOK / 2.0)
        return true;
    const double joint = edge - direction * depth;
    const course c = course_at(model, joint, direction, fmin(width, length / 2));
    const int look = (int)fmin(fmin(depth + 2 * width, LONGEST_LOOK), room_ahead(mixture, &c));
    const double from = fmin(joint, edge);
    const double to = fmax(joint, edge);
    const double explained = ph_mixture_exchange(mixture, model, 1, from, to);
    float real[LONGEST_LOOK];
    float imaginary[LONGEST_LOOK];
    hear_course(mixture, &c, look, real, imaginary);
    const double noise = ph_mixture_noise(mixture, edge, c.frequency);
    double sum = 0;
    double best = -INFINITY;
    int stop = 1;
    for (int i = 0; i < look; i++) {
        sum += c.amplitude * (2 * real[i] - c.amplitude);
        const double bonus =
            i + 1 == room_ahead(mixture, &c)
                ? 2 * noise + edge_frames * mixture->stride * c.amplitude * c.amplitude
                : 0;
        if (sum + bonus > best)
            best = sum + bonus, stop = i + 1;
    }
    const double knots =
        knots_between(&model->amplitude, from, to) + knots_between(&model->phase, from, to);
    const double allowance =
        PH_COST_OF_COEFFICIENT / 2 * knots * noise + 0.3 * c.amplitude * c.amplitude;
    const bool better = stop != depth && best + allowance > explained;
    stretch held;
    const ph_track *kept = better ? lay(&c, stop, &held) : model;
    ph_mixture_exchange(mixture, kept, -1, better ? kept->start : from, better ? kept->end : to);
    return !better || replace_end(part, direction, joint, &held, 1);
}

phast_status ph_extend_parts(ph_mixture *mixture)
{
    phast_status status = PHAST_OK;
    for (int32_t i = 0; !status && i < mixture->count; i++) {
        ph_part *part = &mixture->parts[i];
        bool ok = true;
        for (int direction = -1; ok && direction <= 1 && !ph_part_is_empty(part); direction += 2)
            ok = extend(mixture, part, direction) && sharpen(mixture, part, direction);
        status =
            ok ? ph_progress(mixture->ctx, (double)i / mixture->count) : PH_NO_MEMORY(mixture->ctx);
    }
    return status;
}
