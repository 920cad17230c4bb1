/* A member's kernel, `t` frames from an output pixel and at `x` times its frequency, is
 *
 *     exp(-(t / duration)^2 - ((x - e^(sweep t)) / bandwidth)^2) / (sqrt(pi) duration)
 *
 * To first order in rows that is a tilted Gaussian. This form also holds on low rows, where the
 * short member spans octaves and the steep ones bend. The picture is taken as constant over each
 * frame, and the kernel is integrated across it, since it may be far narrower. */
#include "clawt/physics.h"

#include <float.h>
#include <string.h>

#include "base/context.h"
#include "base/memory.h"
#include "clawt/physics_power.h"

enum {
    CHUNK = 32, /* frames summed at once, in registers */
    TAPS_AT_ONCE = 128,
    ROWS_PER_TASK = 16,
    MAX_REACH = 1 << 14,
    MAX_STEPS_PER_FRAME = 1 << 16,
    TOP_EXPONENT = 40 /* of the scaled picture: its square, and the faintest's, both fit a float */
};

static const double elongation = 7; /* the paper's sigma */
/* Kernels end this many widths out, where an amplitude has fallen by 60 dB. */
static const double radius = 3.72;
/* In widths: the midpoint rule then integrates a Gaussian to 0.2%. */
static const double longest_step = 1.2;
static const double linear_ratio = 1e-7;

typedef struct {
    double length; /* the paper's sigma_0 */
    double slope;  /* rows a frame */
} member_shape;

struct ph_physics {
    int rows, kernel_reach, stride;
    double row_ratio; /* the natural logarithm of a row's frequency over the one below's */
    double first_cycles;
    member_shape members[PH_PHYSICS_MEMBERS];
    float *source;   /* [row][stride]: what is blurred, from kernel_reach frames before the first */
    int32_t *filled; /* [row][stride]: how many values before this one are not 0 */
};

typedef struct {
    double duration, sweep, bandwidth;
} kernel;

typedef struct {
    ph_physics *physics;
    const float *picture;
    int count;
    bool clean;
    double scale; /* a power of two, so that it changes no bit */
    float *planes;
} job;

static member_shape shape_of(int member)
{
    static const int fourteenths[PH_PHYSICS_MEMBERS] = {0,  -7, 0, -6, -5, -4, -3, -2,
                                                        -1, 1,  2, 3,  4,  5,  6};
    const double square = member ? elongation * elongation : 1;
    const double sine = sin(M_PI * fourteenths[member] / 14);
    const double cosine = fourteenths[member] == -7 ? 0 : cos(M_PI * fourteenths[member] / 14);
    const double variance = sine * sine / square + square * cosine * cosine;
    return (member_shape){sqrt(variance), (square - 1 / square) * sine * cosine / variance};
}

/* Of the isotropic kernel, in pixels. */
static double width_at(const ph_physics *physics, int row)
{
    const double cycles = physics->first_cycles * exp(row * physics->row_ratio);
    return 1 / sqrt(2 * M_PI * cycles * physics->row_ratio);
}

phast_status ph_physics_create(phast_ctx *ctx, const phast_grid *grid, ph_physics **physics)
{
    *physics = NULL;
    /* Evenly spaced rows are logarithmic ones so far above 0 Hz that their spacing is constant. */
    const bool linear = grid->scale == PHAST_SCALE_LINEAR;
    const double first_row = linear ? grid->row_step / linear_ratio : grid->first_row;
    ph_physics plan = {.rows = grid->rows,
                       .row_ratio = linear ? linear_ratio : grid->row_step * M_LN2,
                       .first_cycles = first_row * grid->hop};
    const double reach = ceil(radius * elongation * width_at(&plan, 0) + 0.5);
    if (!(reach <= MAX_REACH))
        return PH_FAIL(ctx, PHAST_ERROR_LIMIT,
                       "the lowest row's kernel reaches %g frames, and `clean` allows %d: raise "
                       "fmin or time_scale",
                       reach, MAX_REACH);
    plan.kernel_reach = (int)reach;
    plan.stride = 2 * plan.kernel_reach + PH_PHYSICS_MAX_FRAMES + 1;
    for (int member = 0; member < PH_PHYSICS_MEMBERS; member++)
        plan.members[member] = shape_of(member);
    ph_physics *made = ph_alloc(1, sizeof *made);
    if (!made)
        return PH_NO_MEMORY(ctx);
    *made = plan;
    made->source = ph_alloc((size_t)plan.rows * (size_t)plan.stride, sizeof *made->source);
    made->filled = ph_alloc((size_t)plan.rows * (size_t)plan.stride, sizeof *made->filled);
    if (!made->source || !made->filled) {
        ph_physics_free(made);
        return PH_NO_MEMORY(ctx);
    }
    *physics = made;
    return PHAST_OK;
}

void ph_physics_free(ph_physics *physics)
{
    if (physics) {
        ph_free(physics->source);
        ph_free(physics->filled);
    }
    ph_free(physics);
}

int ph_physics_reach(const ph_physics *physics)
{
    return physics->kernel_reach + PH_POWER_REACH;
}

static int whole_chunks(int count)
{
    return (count + CHUNK - 1) / CHUNK * CHUNK;
}

static void load_rows(void *user, int task, int worker)
{
    (void)worker;
    const job *work = user;
    const ph_physics *physics = work->physics;
    const int frames = 2 * physics->kernel_reach + work->count;
    const int padded = 2 * physics->kernel_reach + whole_chunks(work->count);
    for (int row = task * ROWS_PER_TASK; row < (task + 1) * ROWS_PER_TASK && row < physics->rows;
         row++) {
        float *source = physics->source + (int64_t)row * physics->stride;
        int32_t *filled = physics->filled + (int64_t)row * physics->stride;
        const float *frame = work->picture + (int64_t)PH_POWER_REACH * physics->rows;
        for (int t = 0; t < frames; t++, frame += physics->rows)
            source[t] =
                (float)(work->scale *
                        (work->clean ? ph_ridge_power(frame, physics->rows, row) : frame[row]));
        memset(source + frames, 0, (size_t)(padded - frames) * sizeof *source);
        for (int t = 0; t < padded; t++)
            filled[t + 1] = filled[t] + (source[t] != 0);
    }
}

/* A run of a kernel's weights on one row, the first of them `first` frames from the output. */
typedef struct {
    int first, count;
    float weights[TAPS_AT_ONCE];
} taps;

typedef float quad __attribute__((vector_size(4 * sizeof(float))));

static void add_taps(const job *work, int row, const taps *run, float *sums)
{
    const ph_physics *physics = work->physics;
    const int64_t origin = (int64_t)row * physics->stride + physics->kernel_reach + run->first;
    for (int frame = 0; frame < work->count; frame += CHUNK) {
        const int32_t *filled = physics->filled + origin + frame;
        if (filled[0] == filled[CHUNK + run->count - 1])
            continue;
        const float *source = physics->source + origin + frame;
        quad held[CHUNK / 4];
        memcpy(held, sums + frame, sizeof held);
        for (int tap = 0; tap < run->count; tap++) {
#pragma GCC unroll 8
            for (int i = 0; i < CHUNK / 4; i++) {
                quad values;
                memcpy(&values, source + tap + 4 * i, sizeof values);
                held[i] += run->weights[tap] * values;
            }
        }
        memcpy(sums + frame, held, sizeof held);
    }
}

/* The frames, from the output's, within which the kernel may matter at `x`. */
static bool support(const kernel *shape, double x, double *from, double *to)
{
    *to = radius * shape->duration;
    *from = -*to;
    if (shape->sweep == 0)
        return true;
    const double low = log(fmax(DBL_MIN, x - radius * shape->bandwidth)) / shape->sweep;
    const double high = log(x + radius * shape->bandwidth) / shape->sweep;
    *from = fmax(*from, fmin(low, high));
    *to = fmin(*to, fmax(low, high));
    return *from < *to;
}

/* Adds to `sums` what the kernel takes from `row`, which is at `x` times the output's frequency. */
static void add_row(const job *work, const kernel *shape, int row, double x, float *sums)
{
    double from;
    double to;
    if (!support(shape, x, &from, &to))
        return;
    const double sharpness = hypot(1 / shape->duration, x * shape->sweep / shape->bandwidth);
    const int64_t steps = (int64_t)fmin(MAX_STEPS_PER_FRAME, ceil(sharpness / longest_step));
    const double step = 1 / (double)steps;
    const double height = step / (sqrt(M_PI) * shape->duration);
    const double growth = exp(shape->sweep * step);
    /* Step j is centred (j + 1/2) / steps after the start of the earliest frame in reach. */
    const int reach = work->physics->kernel_reach;
    const int64_t first = (int64_t)ceil((from + reach + 0.5) * (double)steps - 0.5);
    double t = ((double)first + 0.5) * step - reach - 0.5;
    double centre = exp(shape->sweep * t);
    taps run;
    run.first = run.count = 0;
    /* NOLINTNEXTLINE(cert-flp30-c,clang-analyzer-security.FloatLoopCounter): a few steps */
    for (int64_t j = first; t <= to; j++, t += step, centre *= growth) {
        const double along = t / shape->duration;
        const double aside = (x - centre) / shape->bandwidth;
        const double depth = along * along + aside * aside;
        if (!(depth < radius * radius))
            continue;
        const int frame = (int)(steps == 1 ? j : j / steps) - reach;
        if (run.count && frame >= run.first + TAPS_AT_ONCE) {
            add_taps(work, row, &run, sums);
            run.count = 0;
        }
        if (!run.count)
            run.first = frame;
        while (run.first + run.count <= frame)
            run.weights[run.count++] = 0;
        run.weights[run.count - 1] += (float)height * expf((float)-depth);
    }
    if (run.count)
        add_taps(work, row, &run, sums);
}

static void sum_member(const job *work, int output_row, member_shape member, float *sums)
{
    const ph_physics *physics = work->physics;
    const double width = width_at(physics, output_row);
    const kernel shape = {width * member.length, physics->row_ratio * member.slope,
                          physics->row_ratio * width / member.length};
    const double swing = exp(fabs(shape.sweep) * radius * shape.duration);
    const double lowest = fmax(DBL_MIN, 1 / swing - radius * shape.bandwidth);
    const double highest = swing + radius * shape.bandwidth;
    const int first = (int)fmax(0, output_row + ceil(log(lowest) / physics->row_ratio));
    const int last =
        (int)fmin(physics->rows - 1, output_row + floor(log(highest) / physics->row_ratio));
    /* No weight lies beyond these frames of a row. */
    const int reach = (int)(radius * shape.duration + 1);
    const int begin = physics->kernel_reach - reach;
    const int end = physics->kernel_reach + whole_chunks(work->count) + reach;
    for (int row = first; row <= last; row++) {
        const int32_t *filled = physics->filled + (int64_t)row * physics->stride;
        if (filled[begin] != filled[end])
            add_row(work, &shape, row, exp((row - output_row) * physics->row_ratio), sums);
    }
}

static void blur_row(void *user, int row, int worker)
{
    (void)worker;
    const job *work = user;
    const ph_physics *physics = work->physics;
    float sums[PH_PHYSICS_MEMBERS][PH_PHYSICS_MAX_FRAMES] = {{0}};
    for (int member = 0; member < PH_PHYSICS_MEMBERS; member++)
        sum_member(work, row, physics->members[member], sums[member]);
    const double unscale = 1 / work->scale;
    for (int frame = 0; frame < work->count; frame++) {
        float *pixel = work->planes + ((int64_t)frame * physics->rows + row) * PH_PHYSICS_MEMBERS;
        for (int member = 0; member < PH_PHYSICS_MEMBERS; member++) {
            const double sum = sums[member][frame] * unscale;
            const double value = work->clean ? sqrt(sum) : sum;
            pixel[member] = value < FLT_MAX ? (float)value : FLT_MAX;
        }
    }
}

static void run(job work, ph_pool *pool)
{
    const int rows = work.physics->rows;
    const int64_t count = (int64_t)(2 * ph_physics_reach(work.physics) + work.count) * rows;
    float largest = 0;
    for (int64_t i = 0; i < count; i++)
        largest = fabsf(work.picture[i]) > largest ? fabsf(work.picture[i]) : largest;
    int exponent;
    (void)frexpf(largest, &exponent);
    work.scale = ldexp(1, (work.clean ? 2 : 1) * (TOP_EXPONENT - exponent));
    ph_pool_run(pool, load_rows, &work, (rows + ROWS_PER_TASK - 1) / ROWS_PER_TASK);
    ph_pool_run(pool, blur_row, &work, rows);
}

void ph_physics_apply(ph_physics *physics, ph_pool *pool, const float *picture, int count,
                      float *planes)
{
    run((job){.physics = physics, .picture = picture, .count = count, .planes = planes}, pool);
}

void ph_physics_clean(ph_physics *physics, ph_pool *pool, const float *picture, int count,
                      float *planes)
{
    run((job){.physics = physics,
              .picture = picture,
              .count = count,
              .clean = true,
              .planes = planes},
        pool);
}
