#include "tracks/search/fitting.h"

#include "fft/turns.h"
#include "tracks/search/hearing.h"
#include "tracks/search/knots.h"

enum { LEAST_POINTS = 2, PHASE_ATTEMPTS = 5 };

/* Of a part's mean power: the most water that it is given, so that a faint one keeps its lock. */
static const double most_water = 0.1;
/* Of its power at an end: the bands' filters round a sudden end off, which is no shape to follow.
 */
static const double end_noise = 0.05;
/* Of the loudness: the click where the signal is cut off, which rings for a frame in every band. */
static const double edge_noise = 0.2;
/* In one over the wavelet's width: the distance at which a neighbour stops mattering. */
static const double neighbourhood = 3;
/* The weight of the phase that a point already has, which holds it where nothing is heard. */
static const double damping = 0.02;
/* The same, once a fit has run wild. */
static const double firm_damping = 3;
/* A point is louder than its part only if it passes this many times its variance. */
static const double significance = 5;
/* Of the wavelet's width: the narrowest envelope, which still parts what the picture parted. */
static const double narrowest_envelope = 0.6;

/* In beats with the next multiple of a guide, which may not be subtracted: the narrowest envelope
 * and the shortest piece that keep it out. */
static const double envelope_beats = 0.6, piece_beats = 1.2;

/* In one over the wavelet's width: how far one fit may widen the range of a part's frequency. */
static const double frequency_leeway = 2;
/* A piece is at least so many cycles long, or it could draw any waveform at all. */
static const double piece_cycles = 0.5;
/* A step that worsens the fit by so many times what chance would has lost its lock. */
static const double worst_setback = 4;
/* The shortest piece of an amplitude, in wavelet widths, when that of the phase is 1. */
static const double amplitude_coarseness = 2;

typedef struct {
    const ph_mixture *mixture;
    ph_part *part;
    const ph_fit_pass *pass;
    ph_hearing heard;
    double *precisions; /* one over the variance of a point's real part, or its imaginary */
    double *values, *weights, *spare;
    double frequency, width; /* the part's mean, and the wavelet's there */
    bool crowded;
    ph_track former; /* the splines that the fit replaced */
} visit;

static void band_range(const ph_mixture *mixture, const ph_spline *first, const ph_spline *second,
                       double margin, int *lowest, int *highest)
{
    double least = INFINITY;
    double most = -INFINITY;
    ph_spline_widen_slopes(first, &least, &most);
    ph_spline_widen_slopes(second, &least, &most);
    const double top = mixture->bands.count - 1;
    *lowest = (int)fmin(fmax(floor(least / M_PI - margin), 0), top);
    *highest = (int)fmax(fmin(floor(most / M_PI + margin) + 1, top), *lowest);
}

void ph_part_bands(const ph_mixture *mixture, const ph_part *part, int *lowest, int *highest)
{
    band_range(mixture, &part->model.phase, &part->guide, 0.75, lowest, highest);
}

static bool stays_in_bands(const visit *v, const ph_spline *phase)
{
    int allowed[2];
    int used[2];
    ph_part_bands(v->mixture, v->part, &allowed[0], &allowed[1]);
    band_range(v->mixture, phase, &(ph_spline){0}, 0.01, &used[0], &used[1]);
    return ph_spline_is_valid(phase) && used[0] >= allowed[0] && used[1] <= allowed[1];
}

/* Whether the frequency stays near the range that it had, and so above 0. */
static bool is_tame(const visit *v, const ph_spline *phase)
{
    const ph_hearing *h = &v->heard;
    double least = INFINITY;
    double most = -INFINITY;
    for (int64_t i = 0; i < h->count; i++) {
        least = h->frequency[i] < least ? h->frequency[i] : least;
        most = h->frequency[i] > most ? h->frequency[i] : most;
    }
    const double leeway = fmin(frequency_leeway / v->width, least / 2);
    ph_spline_sample(phase, 1, h->first, h->step, h->count, v->spare);
    bool tame = true;
    for (int64_t i = 0; i < h->count; i++)
        tame &= v->spare[i] > least - leeway && v->spare[i] < most + leeway;
    return tame;
}

/* The power of the neighbours that could be mistaken for this part. */
static double crowding(const visit *v, const ph_company *company, int64_t point)
{
    const double time = ph_hearing_time(&v->heard, point);
    const double frequency = v->heard.frequency[point];
    const double reach = neighbourhood / ph_mixture_width(v->mixture, frequency);
    double sum = ph_census_power(&v->mixture->census, time, frequency, reach, company->ignored);
    const ph_track *rival = company->rival;
    if (rival && time > rival->start && time < rival->end)
        sum += pow(ph_spline_value(&rival->amplitude, 0, time), 2) *
               ph_nearness(ph_spline_value(&rival->phase, 1, time) - frequency, reach);
    return sum;
}

static double mean_power(const ph_hearing *h)
{
    double sum = 0;
    for (int64_t i = 0; i < h->count; i++)
        sum += h->amplitude[i] * h->amplitude[i];
    return sum / (double)h->count;
}

/* The power, beyond the noise, of what is left around each point: sound that no part explains yet.
 */
static void measure_unexplained(const visit *v, double *powers)
{
    const ph_hearing *h = &v->heard;
    const double rate = h->step / (h->step + v->width);
    double mean = 0;
    for (int64_t i = 0; i < h->count; i++) {
        const double real = h->real[i] - h->amplitude[i];
        const double power =
            real * real + h->imaginary[i] * h->imaginary[i] - h->noise[i] / h->samples[i];
        mean += (i ? rate : 1) * (power - mean);
        powers[i] = mean;
    }
    for (int64_t i = h->count - 1; i >= 0; i--) {
        mean += rate * (powers[i] - mean);
        powers[i] = mean > 0 ? mean : 0;
    }
}

static double ringing(const ph_mixture *mixture, double time)
{
    const double frames = fmin(time, (double)(mixture->bands.length - 1) - time) / mixture->stride;
    const double fall = 1 + frames * frames;
    return frames < 16 ? edge_noise * ph_survey_loudness(&mixture->survey, time) / (fall * fall)
                       : 0;
}

static void weigh(visit *v, const ph_company *company)
{
    const ph_hearing *h = &v->heard;
    const double most = most_water * mean_power(h);
    double water = 0;
    double crowd = 0;
    if (v->pass->wariness > 0)
        measure_unexplained(v, v->spare);
    for (int64_t i = 0; i < h->count; i++) {
        if (i % 2 == 0) {
            water = v->pass->water * ph_survey_loudness(&v->mixture->survey, ph_hearing_time(h, i));
            water = water < most ? water : most;
            crowd = v->pass->caution * crowding(v, company, i);
        }
        double noise = h->noise[i] + water;
        v->crowded |= crowd > 2 * noise;
        noise += ringing(v->mixture, ph_hearing_time(h, i));
        if (i == 0 || i + 1 == h->count)
            noise += end_noise * h->amplitude[i] * h->amplitude[i];
        v->precisions[i] = 2 * h->samples[i] / (noise + crowd + v->pass->wariness * v->spare[i]);
    }
}

static void turn_back(ph_hearing *h, int64_t point, double angle)
{
    const float turns = ph_fraction_of_turn(angle * (0.5 / M_PI));
    const double c = ph_cosine_of_turns(turns);
    const double s = ph_sine_of_turns(turns);
    const double real = h->real[point];
    h->real[point] = real * c + h->imaginary[point] * s;
    h->imaginary[point] = h->imaginary[point] * c - real * s;
    h->phase[point] += angle;
}

/* Makes the hearing's phase and amplitude those of the smooth envelope. */
static bool follow_envelope(visit *v)
{
    ph_hearing *h = &v->heard;
    for (int64_t i = 0; i < h->count; i++)
        v->weights[i] = v->precisions[i] / 2;
    const double period = v->part->period;
    const double widths = fmax(narrowest_envelope, period > 0 ? v->pass->coarseness / 2 : 0);
    const double narrowest = fmax(widths * v->width, envelope_beats * period);
    if (!ph_hearing_envelope(h, v->weights, narrowest / h->step, v->values, h->amplitude))
        return false;
    for (int64_t i = 0; i < h->count; i++)
        turn_back(h, i, v->values[i]);
    return true;
}

/* The linearised phase. Where the signal is louder than the part, that bounds the step. */
static void aim_phase(const visit *v)
{
    const ph_hearing *h = &v->heard;
    for (int64_t i = 0; i < h->count; i++) {
        const double own = h->amplitude[i] * h->amplitude[i];
        const double heard = h->real[i] * h->real[i] + h->imaginary[i] * h->imaginary[i] -
                             2 * significance / v->precisions[i];
        const double power = own > heard ? own : heard;
        v->weights[i] = v->precisions[i] * power + damping;
        v->values[i] =
            h->phase[i] + v->precisions[i] * sqrt(power) * h->imaginary[i] / v->weights[i];
    }
}

static ph_series series_of(const visit *v)
{
    return (ph_series){v->heard.count, v->heard.first, v->heard.step, v->values, v->weights};
}

/* The splines reach a little past the span, so that it can be moved to the signal's own ends. */
static ph_knot_rules rules_for(const visit *v, int least_degree, int degree, const ph_spline *hint)
{
    const ph_track *model = &v->part->model;
    const double widths =
        v->pass->coarseness * (degree == PH_AMPLITUDE_DEGREE ? amplitude_coarseness : 1);
    const double cycle = fmin(2 * M_PI / fmax(v->frequency, 1e-9), 2 * v->width);
    const double shortest =
        fmax(fmax(piece_beats * v->part->period, piece_cycles * cycle), widths * v->width);
    const double points = fmin(round(shortest / v->heard.step), 1e6);
    return (ph_knot_rules){model->start - 0.5,
                           model->end + 0.5,
                           least_degree,
                           degree,
                           (int)fmax(LEAST_POINTS, points),
                           hint};
}

/* Fits only the departure from the guide, and aims at their sum, closely even where it is faint. */
static bool aim_along_guide(const visit *v)
{
    const ph_hearing *h = &v->heard;
    const ph_series series = series_of(v);
    const ph_knot_rules rules = rules_for(v, 1, PH_PHASE_DEGREE, NULL);
    ph_spline departure = {0};
    ph_spline_sample(&v->part->guide, 0, h->first, h->step, h->count, v->spare);
    for (int64_t i = 0; i < h->count; i++)
        v->values[i] -= v->spare[i];
    const bool ok = ph_fit_with_knots(&series, &rules, &departure);
    if (ok)
        ph_spline_sample(&departure, 0, h->first, h->step, h->count, v->values);
    for (int64_t i = 0; i < h->count; i++) {
        v->values[i] += v->spare[i];
        v->weights[i] = 4 * v->weights[i] + 10;
    }
    ph_spline_free(&departure);
    return ok;
}

static void hold_phase(const visit *v)
{
    for (int64_t i = 0; i < v->heard.count; i++) {
        v->weights[i] += firm_damping;
        v->values[i] += firm_damping * (v->heard.phase[i] - v->values[i]) / v->weights[i];
    }
}

/* A fit can run wild where little is heard. It is then held there, or else given longer pieces. */
static bool fit_phase(const visit *v, const ph_spline *reference, ph_spline *phase)
{
    const ph_series series = series_of(v);
    ph_knot_rules rules = rules_for(v, 2, PH_PHASE_DEGREE, &v->part->model.phase);
    aim_phase(v);
    if (v->part->period > 0) {
        rules.least_points = LEAST_POINTS;
        if (!aim_along_guide(v))
            return false;
    }
    for (int attempt = 0; attempt < PHASE_ATTEMPTS; attempt++) {
        if (!ph_fit_with_knots(&series, &rules, phase))
            return false;
        if (stays_in_bands(v, phase) && is_tame(v, phase))
            return true;
        ph_spline_free(phase);
        if (attempt)
            rules.least_points *= 2;
        else
            hold_phase(v);
    }
    return ph_spline_copy(reference, phase);
}

static bool fit_amplitude(visit *v, const ph_spline *phase, ph_spline *amplitude)
{
    ph_hearing *h = &v->heard;
    ph_spline_sample(phase, 0, h->first, h->step, h->count, v->spare);
    for (int64_t i = 0; i < h->count; i++) {
        turn_back(h, i, v->spare[i] - h->phase[i]);
        v->values[i] = h->real[i];
        v->weights[i] = v->precisions[i];
    }
    const ph_series series = series_of(v);
    const ph_knot_rules rules = rules_for(v, 1, PH_AMPLITUDE_DEGREE, &v->part->model.amplitude);
    return ph_fit_amplitude(&series, &rules, amplitude);
}

static bool fit_splines(visit *v, const ph_company *company, const ph_spline *reference)
{
    ph_spline phase = {0};
    ph_spline amplitude = {0};
    weigh(v, company);
    const bool ok = (v->pass->kind != PH_FIT_CAPTURE || follow_envelope(v)) &&
                    fit_phase(v, reference, &phase) && fit_amplitude(v, &phase, &amplitude);
    ph_track *model = &v->part->model;
    if (ok) {
        v->former = *model;
        model->phase = phase;
        model->amplitude = amplitude;
    } else {
        ph_spline_free(&phase);
        ph_spline_free(&amplitude);
    }
    return ok;
}

/* The paper's closed form. */
static void fit_offset(const visit *v)
{
    const ph_hearing *h = &v->heard;
    double real = 0;
    double imaginary = 0;
    double power = 0;
    for (int64_t i = 0; i < h->count; i++) {
        const double weight = h->samples[i] * h->amplitude[i];
        real += weight * h->real[i];
        imaginary += weight * h->imaginary[i];
        power += weight * h->amplitude[i];
    }
    ph_track *model = &v->part->model;
    const double offset = atan2(imaginary, real);
    for (int64_t i = 0; i < model->phase.count; i++)
        model->phase.coefficients[i] += offset;
    if (v->pass->kind == PH_FIT_OFFSET_AND_GAIN && power > 0)
        ph_spline_rescale(&model->amplitude, 1, 0, hypot(real, imaginary) / power);
}

/* Gives the part's sound back, and hears all that lies along `reference`. */
static bool listen(visit *v, const ph_track *reference, double *energy)
{
    const ph_track *model = &v->part->model;
    ph_hearing *h = &v->heard;
    const bool in_one_go = v->part->subtracted && reference->phase.knots == model->phase.knots;
    if (v->part->subtracted && !in_one_go)
        *energy += ph_mixture_exchange(v->mixture, model, 1, model->start, model->end);
    if (!ph_hear(v->mixture, reference, in_one_go ? 1 : 0, h))
        return false;
    v->part->subtracted = false;
    *energy += h->energy;
    for (int64_t i = 0; in_one_go && i < h->count; i++)
        h->real[i] += h->amplitude[i];
    v->frequency = (h->phase[h->count - 1] - h->phase[0]) / ((double)(h->count - 1) * h->step);
    v->width = ph_mixture_width(v->mixture, v->frequency);
    v->precisions = h->spares[0];
    v->values = h->spares[1];
    v->weights = h->spares[2];
    v->spare = h->spares[3];
    return true;
}

/* The chi-square of the energy that a fit moved, over about what chance would move. */
static double surprise(const visit *v, const ph_track *model, double energy)
{
    double precision = 0;
    for (int64_t i = 0; i < v->heard.count; i++)
        precision += v->precisions[i];
    return energy * precision / (model->end - model->start) /
           (4 + 0.5 * (double)(model->phase.count + model->amplitude.count));
}

/* A repair leaves joints, which the next fit must smooth whatever that costs. */
static bool is_spliced(const ph_spline *spline)
{
    for (int64_t i = spline->degree + 2; i < spline->count; i++)
        if (spline->knots[i] == spline->knots[i - 1])
            return true;
    return false;
}

/* Returns the energy that the residual gains. */
static double take_back(visit *v)
{
    ph_track *model = &v->part->model;
    const ph_track rejected = *model;
    *model = v->former;
    v->former = rejected;
    const double returned = ph_mixture_exchange(v->mixture, &rejected, 1, model->start, model->end);
    return returned + ph_mixture_exchange(v->mixture, model, -1, model->start, model->end);
}

bool ph_fit_part(const ph_mixture *mixture, ph_part *part, const ph_fit_pass *pass,
                 const ph_company *company, double *energy)
{
    visit v = {.mixture = mixture, .part = part, .pass = pass};
    ph_track reference = part->model;
    if (pass->kind == PH_FIT_CAPTURE && part->guide.knots)
        reference.phase = part->guide;
    const bool revocable =
        pass->kind == PH_FIT_STEP && part->subtracted && !is_spliced(&part->model.phase);
    double gained = 0;
    bool ok = listen(&v, &reference, &gained);
    if (ok && pass->kind < PH_FIT_CAPTURE)
        fit_offset(&v);
    else if (ok)
        ok = fit_splines(&v, company, &reference.phase);
    if (ok) {
        gained += ph_mixture_exchange(mixture, &part->model, -1, reference.start, reference.end);
        part->subtracted = true;
        if (revocable && surprise(&v, &v.former, gained) > worst_setback)
            gained += take_back(&v);
        part->settled =
            pass->kind == PH_FIT_STEP && !v.crowded && fabs(surprise(&v, &part->model, gained)) < 1;
    }
    *energy += gained;
    ph_track_free(&v.former);
    ph_hearing_free(&v.heard);
    return ok;
}
