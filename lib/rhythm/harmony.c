#include "rhythm/harmony.h"

#include "base/context.h"
#include "base/memory.h"
#include "rhythm/semitones.h"

enum {
    CLASSES = 12,
    FIRST_ROW = 6, /* 46 Hz */
    END_ROW = 66,  /* 1.5 kHz */
    REACH = 55,    /* frames on each side */
    LEAD = 3       /* frames by which the long window hears a note before it starts */
};

typedef struct {
    double at[CLASSES];
} chroma;

/* Only peaks count, by their height over the rows beside them, so drums and noise add little. */
static void add_frame(const float *frame, chroma *sum)
{
    const float *row = frame + (ptrdiff_t)(FIRST_ROW + 1) * PH_SEMITONE_PLANES - 1;
    for (int i = FIRST_ROW; i < END_ROW; i++, row += PH_SEMITONE_PLANES) {
        const float height = *row - (row[-PH_SEMITONE_PLANES] + row[PH_SEMITONE_PLANES]) / 2;
        sum->at[i % CLASSES] += fmaxf(height, 0) * *row * *row;
    }
}

/* One less the cosine between what sounded before and after, from running sums. */
static float distance(const chroma *start, const chroma *now, const chroma *end)
{
    double both = 0, earlier = 0, later = 0;
    for (int i = 0; i < CLASSES; i++) {
        const double before = now->at[i] - start->at[i], after = end->at[i] - now->at[i];
        both += before * after;
        earlier += before * before;
        later += after * after;
    }
    /* The 1 makes it 0 beside silence. */
    return (float)(1 - (both + 1) / (sqrt(earlier * later) + 1));
}

phast_status ph_harmonic_change(phast_ctx *ctx, const phast_tfr *semitones, ph_onsets *onsets)
{
    const int64_t frames = semitones->grid.frames;
    chroma *sums = ph_alloc((size_t)frames + 1, sizeof *sums);
    if (!sums)
        return PH_NO_MEMORY(ctx);
    for (int64_t i = 0; i < frames; i++) {
        sums[i + 1] = sums[i];
        add_frame(semitones->values + i * PH_SEMITONES * PH_SEMITONE_PLANES, &sums[i + 1]);
    }
    for (int64_t i = 0; i < onsets->count; i++) {
        const int64_t now = i / 2 > LEAD ? i / 2 - LEAD : 0;
        onsets->change[i] = distance(&sums[now > REACH ? now - REACH : 0], &sums[now],
                                     &sums[now + REACH < frames ? now + REACH : frames]);
    }
    ph_free(sums);
    return PHAST_OK;
}
