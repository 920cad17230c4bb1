/* Where the beats are a pulse. A chain of beats can be laid over anything, noise included. */
#include "base/context.h"
#include "base/memory.h"
#include "rhythm/pulse.h"
#include "rhythm/series.h"

/* A confidence is the mean over this many beats each way. */
enum { CONFIDENCE_REACH = 6 };
/* A run needs a confidence of SURE somewhere, and lasts while that stays above UNSURE. */
#define SURE 0.4F
#define UNSURE 0.1F
/* A beat sounds if its onset stands this many deviations high. */
#define SOUNDING 0.5F
/* The pulse carries on through this many silent beats. */
enum { LONGEST_REST = 7 };

/* A doubt between a tempo and its double or half is no doubt that there is a pulse. */
static float pulse_evidence(const phast_tfr *evidence, const ph_beat *beat)
{
    static const double ratios[] = {1, 2, 0.5};
    float sum = 0;
    for (size_t i = 0; i < sizeof ratios / sizeof *ratios; i++)
        sum += fmaxf(0, ph_evidence_at(evidence, beat->time, beat->bpm * ratios[i]));
    return fminf(sum, 1);
}

/* The end of the run that opens at `first`: just past its last sounding beat. */
static int64_t run_end(const ph_pulse *pulse, int64_t first)
{
    int64_t end = first;
    for (int64_t i = first; i < pulse->count && i - end <= LONGEST_REST; i++) {
        if (pulse->beats[i].confidence < UNSURE)
            break;
        if (pulse->beats[i].salience >= SOUNDING)
            end = i + 1;
    }
    return end;
}

static bool convinces(const ph_beat *beats, int64_t count)
{
    int64_t sounding = 0;
    float surest = 0;
    for (int64_t i = 0; i < count; i++) {
        sounding += beats[i].salience >= SOUNDING;
        surest = fmaxf(surest, beats[i].confidence);
    }
    return sounding >= PH_FEWEST_BEATS && surest >= SURE;
}

static void keep_runs(ph_pulse *pulse)
{
    int64_t kept = 0;
    for (int64_t first = 0; first < pulse->count; first++) {
        if (pulse->beats[first].salience < SOUNDING || pulse->beats[first].confidence < UNSURE)
            continue;
        const int64_t end = run_end(pulse, first);
        if (convinces(pulse->beats + first, end - first)) {
            pulse->beats[first].opens_run = true;
            for (int64_t i = first; i < end; i++)
                pulse->beats[kept++] = pulse->beats[i];
        }
        first = end - 1;
    }
    pulse->count = kept;
}

phast_status ph_keep_pulse(phast_ctx *ctx, const phast_tfr *evidence, ph_pulse *pulse)
{
    float *each = ph_alloc((size_t)pulse->count, 2 * sizeof *each);
    if (!each)
        return PH_NO_MEMORY(ctx);
    float *means = each + pulse->count;
    for (int64_t i = 0; i < pulse->count; i++)
        each[i] = pulse_evidence(evidence, &pulse->beats[i]);
    ph_running_mean(each, pulse->count, CONFIDENCE_REACH, means);
    for (int64_t i = 0; i < pulse->count; i++)
        pulse->beats[i].confidence = fminf(fmaxf(means[i], 0), 1);
    ph_free(each);
    keep_runs(pulse);
    return PHAST_OK;
}
