#include "tracks/fit/trust.h"

#include "base/memory.h"
#include "spline/banded.h"
#include "tracks/fit/cost.h"
#include "tracks/fit/envelope.h"
#include "tracks/fit/tuning.h"

/* The curvature knows only the noise that the coefficients let in. What those that did not pay
 * would have explained is error too, and multiplies the deviations by about this much in a spline
 * of several pieces, and by the root of it in one curved piece. */
static const double frequency_selection = 2.05, value_selection = 1.5;
static const double least_snr_db = -20;

/* The covariance of nearby coefficients, for ph_free. */
static double *covariance_of(const ph_spline *spline, const ph_series *series,
                             ph_stiffness stiffness, bool wide_vectors)
{
    const int width = spline->degree + 1;
    const size_t count = (size_t)spline->count;
    double *inverse = ph_alloc(count, 2 * (size_t)(width + 1) * sizeof *inverse);
    if (!inverse)
        return NULL;
    double *matrix = inverse + count * (size_t)(width + 1);
    ph_normal_equations(spline, series, stiffness, wide_vectors, matrix,
                        matrix + count * (size_t)width, NULL);
    ph_banded_factor(matrix, spline->count, width);
    ph_banded_invert(matrix, spline->count, width, inverse);
    return inverse;
}

static double variance_at(const ph_spline *spline, const double *covariance, bool slope,
                          double time)
{
    const int64_t piece = ph_spline_piece(spline, time);
    ph_basis basis;
    double values[PH_MAX_ORDER];
    ph_piece_basis(spline, piece, &basis);
    ph_basis_at(&basis, spline->degree, slope, time, values);
    return fmax(0, ph_banded_variance(covariance, spline->degree + 1, piece - spline->degree,
                                      spline->degree + 1, values));
}

static double next_knot(const ph_spline *spline, double time)
{
    return spline->knots[ph_spline_piece(spline, time) + 1];
}

/* The knots of both splines, no closer than a frame, and more times near the ends, where the
 * deviation grows fast. Returns the pieces between them. */
static int choose_times(const ph_component *c, double *times)
{
    const ph_track *track = &c->track;
    const double first_piece = next_knot(&track->phase, track->start) - track->start;
    const double last_piece = track->end - track->phase.knots[track->phase.count - 1];
    const double more[] = {track->start + first_piece / 8, track->start + first_piece * 0.4,
                           track->end - last_piece * 0.4, track->end - last_piece / 8};
    int count = 0;
    for (double time = track->start; time < track->end - c->scale.frame || !count;) {
        times[count++] = time;
        const double from = time + c->scale.frame;
        time = fmin(next_knot(&track->phase, from), next_knot(&track->amplitude, from));
        for (int k = 0; k < 4; k++)
            time = more[k] > from ? fmin(time, more[k]) : time;
    }
    times[count] = track->end;
    return count;
}

static double selection_error(const ph_spline *spline, double factor)
{
    return spline->count > spline->degree + 1 ? factor : spline->degree > 1 ? sqrt(factor) : 1;
}

static void fill_trust(ph_track *track, const double *of_phase, const double *of_amplitude)
{
    for (int64_t i = 0; i < track->snr_db.count; i++) {
        const double time = track->snr_db.knots[i + 1];
        const double power = pow(ph_spline_value(&track->amplitude, 0, time), 2);
        const double error = variance_at(&track->amplitude, of_amplitude, false, time) *
                                 pow(selection_error(&track->amplitude, value_selection), 2) +
                             power * variance_at(&track->phase, of_phase, false, time) *
                                 pow(selection_error(&track->phase, value_selection), 2);
        const double ratio = power > 0 && error > 0 ? 10 * log10(power / error) : least_snr_db;
        track->snr_db.coefficients[i] = round(10 * fmax(ratio, least_snr_db)) / 10;
        track->frequency_sd.coefficients[i] =
            selection_error(&track->phase, frequency_selection) *
            sqrt(variance_at(&track->phase, of_phase, true, time));
    }
}

static bool measure_trust(ph_mixture *mixture, ph_component *c)
{
    ph_track *track = &c->track;
    const ph_span span = {c->first, c->end};
    ph_envelope_copy(mixture, c, span, 0);
    const ph_means p = ph_envelope_means(mixture, span, true);
    const bool wide = mixture->residual.wide_vectors;
    const ph_series series = {p.count, p.times, p.imaginary, p.weights};
    double *of_amplitude = covariance_of(&track->amplitude, &series, (ph_stiffness){0, 0}, wide);
    for (int i = 0; i < p.count; i++)
        p.weights[i] = p.weights[i] * p.real[i] * p.real[i] + ph_phase_damping;
    double *of_phase =
        covariance_of(&track->phase, &series, ph_phase_stiffness(c->width, c->bend_discount), wide);
    const int pieces = choose_times(c, p.times);
    const bool ok = of_amplitude && of_phase &&
                    ph_spline_on_breaks(&track->snr_db, 1, p.times, pieces) &&
                    ph_spline_copy(&track->snr_db, &track->frequency_sd);
    if (ok)
        fill_trust(track, of_phase, of_amplitude);
    ph_free(of_amplitude);
    ph_free(of_phase);
    return ok;
}

void ph_take_track(ph_mixture *mixture, ph_component *component, ph_track *track)
{
    ph_allocated(mixture, measure_trust(mixture, component));
    *track = component->track;
    component->track = (ph_track){0};
    ph_mixture_export(mixture, track);
}
