#include "tracks/fit/joint.h"

#include <stdlib.h>

#include "base/memory.h"
#include "fft/turns.h"
#include "tracks/fit/cost.h"
#include "tracks/fit/tuning.h"

enum { PHASE, AMPLITUDE, CURVES, MOST_UNKNOWNS = 600, MOST_TERMS = CURVES * PH_MAX_ORDER };

/* Levenberg's share of the diagonal. */
static const double relative_damping = 1e-4;
/* In radians a stride: components further apart than about this do not interact. */
static const double coupling_reach = 2;

/* One coefficient that may move. */
typedef struct {
    double from, to; /* its B-spline's support */
    int member, curve, index;
    int first;        /* the earliest unknown that it overlaps */
    ptrdiff_t offset; /* entry (this, j) of the lower triangle is at offset + j */
} unknown;

/* A member at one point: each unknown's effect, in phase for the amplitude's and in quadrature
 * for the phase's, times the root of the point's weight. */
typedef struct {
    int count, phase_count;
    int unknowns[MOST_TERMS];
    double effects[MOST_TERMS];
    double phase, frequency;
} terms;

typedef struct {
    const ph_component *component;
    int *unknowns[CURVES]; /* by coefficient, or -1 */
    int64_t pieces[CURVES];
    ph_basis bases[CURVES];
    float *real, *imaginary; /* the residual along it, indexed as the bands are */
} member;

typedef struct {
    ph_mixture *mixture;
    int member_count, count, stride;
    member members[PH_LARGEST_GROUP];
    ph_span span; /* where the unknowns act */
    unknown *unknowns;
    double *matrix, *right;
} equations;

static const ph_spline *curve_of(const member *m, int curve)
{
    return curve == PHASE ? &m->component->track.phase : &m->component->track.amplitude;
}

static int by_end(const void *left, const void *right)
{
    const unknown *a = left;
    const unknown *b = right;
    if (a->to != b->to)
        return a->to < b->to ? -1 : 1;
    return a->member != b->member ? a->member - b->member
           : a->curve != b->curve ? a->curve - b->curve
                                  : a->index - b->index;
}

/* An amplitude of 0 stays, as does a fade that is too brief for the points to see. */
static void list_unknowns(equations *q, int place, int curve, ph_span span)
{
    const ph_spline *spline = curve_of(&q->members[place], curve);
    for (int i = 0; i < spline->count; i++) {
        const unknown u = {.from = spline->knots[i],
                           .to = spline->knots[i + spline->degree + 1],
                           .member = place,
                           .curve = curve,
                           .index = i};
        q->members[place].unknowns[curve][i] = -1;
        if (u.to <= span.first || u.from >= span.end || u.to - u.from < 3 * q->stride ||
            (curve == AMPLITUDE && spline->coefficients[i] == 0))
            continue;
        q->unknowns[q->count++] = u;
        q->span.first = (int)fmax(fmin(q->span.first, u.from + 0.5), 0);
        q->span.end = (int)fmax(q->span.end, u.to + 0.5);
    }
}

/* In order of their ends, each row is 0 before its first overlap. Returns the entries. */
static size_t lay_out(equations *q)
{
    qsort(q->unknowns, (size_t)q->count, sizeof *q->unknowns, by_end);
    ptrdiff_t size = 0;
    for (int i = 0; i < q->count; i++) {
        unknown *u = &q->unknowns[i];
        q->members[u->member].unknowns[u->curve][u->index] = i;
        for (u->first = i; u->first && q->unknowns[u->first - 1].to > u->from;)
            u->first--;
        u->offset = size - u->first;
        size += i + 1 - u->first;
    }
    return (size_t)size;
}

static void add_entry(const equations *q, int i, int j, double value)
{
    q->matrix[i > j ? q->unknowns[i].offset + j : q->unknowns[j].offset + i] += value;
}

/* Adds a member's own part at the sample n, and says how it acts there. */
static void add_point(const equations *q, member *m, int n, terms *t)
{
    const ph_component *c = m->component;
    double sums[3] = {0};
    for (int k = 1 - q->stride; k < q->stride; k++) {
        if (n + k < c->first || n + k >= c->end)
            continue;
        const double weight = c->weight[n + k - c->from] * (1 - fabs((double)k) / q->stride);
        sums[PHASE] += weight * m->imaginary[n + k];
        sums[AMPLITUDE] += weight * m->real[n + k];
        sums[2] += weight;
    }
    const double root = sqrt(sums[2]);
    const double amplitude = c->amplitude[n - c->from];
    *t = (terms){.phase = c->phase[n - c->from], .frequency = c->frequency[n - c->from]};
    for (int curve = 0; curve < CURVES; curve++) {
        const ph_spline *spline = curve_of(m, curve);
        if (!m->pieces[curve] || n >= spline->knots[m->pieces[curve] + 1]) {
            m->pieces[curve] = ph_spline_piece(spline, n);
            ph_piece_basis(spline, m->pieces[curve], &m->bases[curve]);
        }
        double values[PH_MAX_ORDER];
        ph_basis_at(&m->bases[curve], spline->degree, false, n, values);
        const int *unknowns = m->unknowns[curve] + m->pieces[curve] - spline->degree;
        const double size = curve == PHASE ? amplitude : 1;
        const double weight = size * size * sums[2] + (curve == PHASE ? ph_phase_damping : 0);
        for (int i = 0; i <= spline->degree; i++) {
            if (unknowns[i] < 0)
                continue;
            q->right[unknowns[i]] += size * values[i] * sums[curve];
            for (int j = 0; j <= i; j++)
                if (unknowns[j] >= 0)
                    add_entry(q, unknowns[i], unknowns[j], weight * values[i] * values[j]);
            t->unknowns[t->count] = unknowns[i];
            t->effects[t->count++] = root * size * values[i];
        }
        t->phase_count = curve == PHASE ? t->count : t->phase_count;
    }
}

/* The Gaussian keeps the matrix positive, and keeps out the beats that the points would alias. */
static void add_coupling(const equations *q, const terms *a, const terms *b)
{
    const double distance = (b->frequency - a->frequency) * q->stride / coupling_reach;
    if (fabs(distance) > 2.5)
        return;
    const double share = exp(-distance * distance / 2);
    const float turns = ph_fraction_of_turn((b->phase - a->phase) * (0.5 / M_PI));
    const double cosine = share * ph_cosine_of_turns(turns);
    const double sine = share * ph_sine_of_turns(turns);
    for (int i = 0; i < a->count; i++)
        for (int j = 0; j < b->count; j++) {
            const bool a_phase = i < a->phase_count;
            const double overlap = a_phase == (j < b->phase_count) ? cosine
                                   : a_phase                       ? sine
                                                                   : -sine;
            add_entry(q, a->unknowns[i], b->unknowns[j], overlap * a->effects[i] * b->effects[j]);
        }
}

static void add_points(equations *q)
{
    for (int n = q->span.first / q->stride * q->stride; n < q->span.end; n += q->stride) {
        terms present[PH_LARGEST_GROUP];
        int count = 0;
        for (member *m = q->members; m < q->members + q->member_count; m++) {
            if (n < m->component->first || n >= m->component->end)
                continue;
            add_point(q, m, n, &present[count]);
            for (int other = 0; other < count; other++)
                add_coupling(q, &present[other], &present[count]);
            count++;
        }
    }
}

/* `band` has room for the phase's banded matrix and one more column. */
static void add_bending(const equations *q, const member *m, double *band)
{
    const ph_spline *phase = curve_of(m, PHASE);
    const int *unknowns = m->unknowns[PHASE];
    const int width = phase->degree + 1;
    ph_normal_equations(phase, &(ph_series){0, band, band, band},
                        ph_phase_stiffness(m->component->width, m->component->bend_discount),
                        q->mixture->residual.wide_vectors, band, band + phase->count * width, NULL);
    for (int i = 0; i < phase->count; i++)
        for (int j = i; j < i + width && j < phase->count; j++) {
            const double value = band[i * width + j - i];
            if (unknowns[i] >= 0)
                q->right[unknowns[i]] -= value * phase->coefficients[j];
            if (unknowns[j] >= 0 && j > i)
                q->right[unknowns[j]] -= value * phase->coefficients[i];
            if (unknowns[i] >= 0 && unknowns[j] >= 0)
                add_entry(q, unknowns[i], unknowns[j], value);
        }
}

/* Cholesky's method within each row's extent. An undetermined unknown comes out as 0. */
static void solve(const equations *q)
{
    const unknown *u = q->unknowns;
    double *a = q->matrix;
    for (int i = 0; i < q->count; i++) {
        const double diagonal = a[u[i].offset + i] *= 1 + relative_damping;
        for (int j = u[i].first; j <= i; j++) {
            double sum = a[u[i].offset + j];
            for (int k = u[i].first > u[j].first ? u[i].first : u[j].first; k < j; k++)
                sum -= a[u[i].offset + k] * a[u[j].offset + k];
            if (j < i) {
                a[u[i].offset + j] = sum * a[u[j].offset + j];
                q->right[i] -= a[u[i].offset + j] * q->right[j];
            } else {
                a[u[i].offset + i] = sum > 1e-9 * diagonal ? 1 / sqrt(sum) : 0;
            }
        }
        q->right[i] *= a[u[i].offset + i];
    }
    for (int i = q->count - 1; i >= 0; i--) {
        q->right[i] *= a[u[i].offset + i];
        for (int j = u[i].first; j < i; j++)
            q->right[j] -= a[u[i].offset + j] * q->right[i];
    }
}

static ph_component *step(const equations *q, const member *m)
{
    ph_track track;
    if (!ph_allocated(q->mixture, ph_track_copy(&m->component->track, &track)))
        return NULL;
    for (int i = 0; i < track.phase.count; i++)
        if (m->unknowns[PHASE][i] >= 0)
            track.phase.coefficients[i] += q->right[m->unknowns[PHASE][i]];
    for (int i = 0; i < track.amplitude.count; i++)
        if (m->unknowns[AMPLITUDE][i] >= 0)
            track.amplitude.coefficients[i] =
                fmax(0, track.amplitude.coefficients[i] + q->right[m->unknowns[AMPLITUDE][i]]);
    return ph_mixture_component(q->mixture, &track, &m->component->scale);
}

static void build_and_solve(equations *q, size_t coefficients, ph_component **stepped)
{
    const ph_subbands *bands = &q->mixture->residual;
    const size_t entries = lay_out(q);
    q->matrix =
        ph_alloc(entries + (size_t)q->count + coefficients * (PH_MAX_ORDER + 1), sizeof *q->matrix);
    if (!ph_allocated(q->mixture, q->matrix))
        return;
    q->right = q->matrix + entries;
    for (int i = 0; i < q->member_count; i++) {
        member *m = &q->members[i];
        m->real = (float *)ph_scratch(q->mixture, i);
        m->imaginary = m->real + bands->length;
        ph_component_demodulate(m->component, bands, (int)fmax(q->span.first - 2 * q->stride, 0),
                                (int)fmin(q->span.end + q->stride, bands->length), m->real,
                                m->imaginary);
        add_bending(q, m, q->right + q->count);
    }
    add_points(q);
    solve(q);
    for (int i = 0; i < q->member_count; i++)
        stepped[i] = step(q, &q->members[i]);
    ph_free(q->matrix);
}

void ph_joint_step(ph_mixture *mixture, ph_component *const *components, int count, ph_span span,
                   ph_component **stepped)
{
    equations q = {.mixture = mixture, .member_count = count, .stride = INT32_MAX, .span = span};
    size_t coefficients = 0;
    for (int i = 0; i < count; i++) {
        const ph_component *c = q.members[i].component = components[i];
        coefficients += (size_t)(c->track.phase.count + c->track.amplitude.count);
        q.stride = (int)fmin(q.stride, ph_scale_stride(&c->scale));
        stepped[i] = NULL;
    }
    q.unknowns = ph_alloc(coefficients, sizeof *q.unknowns);
    int *places = ph_alloc(coefficients, sizeof *places);
    if (ph_allocated(mixture, q.unknowns && places)) {
        int *next = places;
        for (int i = 0; i < count * CURVES; i++) {
            q.members[i / CURVES].unknowns[i % CURVES] = next;
            next += curve_of(&q.members[i / CURVES], i % CURVES)->count;
            list_unknowns(&q, i / CURVES, i % CURVES, span);
        }
        if (q.count <= MOST_UNKNOWNS)
            build_and_solve(&q, coefficients, stepped);
    }
    ph_free(q.unknowns);
    ph_free(places);
}
