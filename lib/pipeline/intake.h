/* The mixed samples, on their way from one writing thread to one reading thread, with no lock. */
#ifndef PH_PIPELINE_INTAKE_H
#define PH_PIPELINE_INTAKE_H

#include <stdatomic.h>
#include <stdbool.h>

#include <phast/phast.h>

typedef struct {
    float *ring;
    int64_t capacity;
    int64_t offset_span; /* samples at each end from which its DC offset is taken */
    int32_t channels, channel;
    _Atomic int64_t written, released;
    atomic_bool ended;
    /* The writer's, until it has ended. */
    double mix_energy, channel_energy;
    /* The reader's. */
    int64_t length; /* as of its last look */
    bool whole;     /* that length is final */
    float before, after;
    bool before_known, after_known;
} ph_intake;

phast_status ph_intake_init(phast_ctx *ctx, ph_intake *intake, int64_t span, int64_t offset_span);
void ph_intake_clear(ph_intake *intake);
void ph_intake_reset(ph_intake *intake, int32_t channels, int32_t channel);

int64_t ph_intake_write(ph_intake *intake, const float *samples, int64_t length);
void ph_intake_end(ph_intake *intake);

/* Brings `length` and `whole` up to date. */
void ph_intake_look(ph_intake *intake);
/* Whether the samples before `end` can be read. */
bool ph_intake_has(const ph_intake *intake, int64_t end);
/* Call before reading `from` to `end`, and then any threads may copy those at once. */
void ph_intake_prepare(ph_intake *intake, int64_t from, int64_t end);
/* Outside the signal are its offsets at that end, so that DC makes no step. */
void ph_intake_copy(const ph_intake *intake, int64_t from, int64_t count, float *block);
/* Nothing before `from` will be read again. */
void ph_intake_release(ph_intake *intake, int64_t from);
/* Whether mixing lost most of the channels' sound. Only once the input is whole. */
bool ph_intake_cancels(const ph_intake *intake);

#endif
