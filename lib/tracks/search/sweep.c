/* Fits every part in turn. A part waits for the stronger ones that share any of its samples, and
 * those that wait equally long run together, which gives just what one thread would. */
#include "tracks/search/fitting.h"

#include <stdlib.h>

#include "base/context.h"
#include "base/memory.h"

enum { CELL_SAMPLES = 64 };

typedef struct {
    int32_t part, turn;
    double energy;
    bool failed;
} task;

typedef struct {
    ph_mixture *mixture;
    const ph_fit_pass *pass;
    task *tasks;
} sweep;

static int by_turn_and_energy(const void *left, const void *right)
{
    const task *a = left;
    const task *b = right;
    if (a->turn != b->turn)
        return a->turn - b->turn;
    if (a->energy != b->energy)
        return a->energy > b->energy ? -1 : 1;
    return a->part - b->part;
}

static double rough_energy(const ph_track *track)
{
    const ph_spline *spline = &track->amplitude;
    double sum = 0;
    for (int64_t i = 0; i < spline->count; i++)
        sum += spline->coefficients[i] * spline->coefficients[i] *
               (spline->knots[i + spline->degree + 1] - spline->knots[i]);
    return sum / (spline->degree + 1);
}

/* `busy` holds, by cell and band, the first turn at which it is free. */
static int32_t claim_turn(const ph_mixture *mixture, const ph_part *part, int32_t *busy)
{
    int lowest = 0;
    int highest = 0;
    ph_part_bands(mixture, part, &lowest, &highest);
    const int64_t first = (int64_t)(part->model.start + 0.5) / CELL_SAMPLES;
    const int64_t last = (int64_t)(part->model.end - 0.5) / CELL_SAMPLES;
    const int bands = mixture->bands.count;
    int32_t turn = 0;
    for (int64_t cell = first; cell <= last; cell++)
        for (int band = lowest; band <= highest; band++)
            turn = busy[cell * bands + band] > turn ? busy[cell * bands + band] : turn;
    for (int64_t cell = first; cell <= last; cell++)
        for (int band = lowest; band <= highest; band++)
            busy[cell * bands + band] = turn + 1;
    return turn;
}

static int32_t plan(const ph_mixture *mixture, bool all, task *tasks, int32_t *busy)
{
    int32_t count = 0;
    for (int32_t i = 0; i < mixture->count; i++)
        if (all || !mixture->parts[i].settled)
            tasks[count++] = (task){.part = i, .energy = rough_energy(&mixture->parts[i].model)};
    qsort(tasks, (size_t)count, sizeof *tasks, by_turn_and_energy);
    for (int32_t i = 0; i < count; i++)
        tasks[i].turn = claim_turn(mixture, &mixture->parts[tasks[i].part], busy);
    qsort(tasks, (size_t)count, sizeof *tasks, by_turn_and_energy);
    return count;
}

static void run_task(void *job, int index, int worker)
{
    (void)worker;
    const sweep *s = job;
    task *t = &s->tasks[index];
    const ph_company company = {{t->part, t->part}, NULL};
    double energy = 0;
    t->failed = !ph_fit_part(s->mixture, &s->mixture->parts[t->part], s->pass, &company, &energy);
}

phast_status ph_sweep(ph_mixture *mixture, const ph_fit_pass *pass)
{
    phast_ctx *ctx = mixture->ctx;
    task *tasks = ph_alloc((size_t)mixture->count, sizeof *tasks);
    int32_t *busy = ph_alloc((size_t)(mixture->bands.length / CELL_SAMPLES + 1),
                             (size_t)mixture->bands.count * sizeof *busy);
    phast_status status =
        tasks && busy && ph_mixture_take_census(mixture) ? PHAST_OK : PH_NO_MEMORY(ctx);
    const int32_t count = status ? 0 : plan(mixture, pass->all, tasks, busy);
    for (int32_t first = 0, end = 0; !status && first < count; first = end) {
        while (end < count && tasks[end].turn == tasks[first].turn)
            end++;
        ph_pool_run(mixture->pool, run_task, &(sweep){mixture, pass, tasks + first}, end - first);
        status = ph_progress(ctx, (double)end / count);
        for (int32_t i = first; i < end; i++)
            status = tasks[i].failed ? PH_NO_MEMORY(ctx) : status;
    }
    ph_free(tasks);
    ph_free(busy);
    return status;
}
