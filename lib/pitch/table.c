#include "pitch/table.h"

#include "base/context.h"
#include "pipeline/batch.h"
#include "pitch/melody.h"

static const char *const COLUMNS[1 + PH_MELODY_SIZE] = {"time_s", "frequency_hz", "confidence",
                                                        "guess_hz"};

/* Returns how many lines the table then has. */
static int64_t add_lines(ph_melody *melody, phast_table *table, int64_t line)
{
    for (double frame[PH_MELODY_SIZE]; ph_melody_next(melody, frame) && line < table->length;
         line++) {
        table->columns[0][line] = ph_grid_time(ph_melody_grid(melody), (double)line);
        for (int i = 0; i < PH_MELODY_SIZE; i++)
            table->columns[1 + i][line] = frame[i];
    }
    return line;
}

phast_status ph_pitch_table(phast_ctx *ctx, const ph_plan *plan, phast_table **pitch)
{
    ph_plan evidence;
    ph_melody *melody;
    phast_status status = ph_melody_create(ctx, plan, &evidence, &melody);
    if (!status)
        status = ph_table_create(ctx, &plan->info, COLUMNS, 1 + PH_MELODY_SIZE,
                                 ph_melody_grid(melody)->frames, pitch);
    ph_batch batch = ph_batch_open(ctx, PH_PRODUCT_EVIDENCE, &evidence, status);
    int64_t lines = 0;
    while (ph_batch_next(ctx, &batch)) {
        ph_melody_feed(melody, batch.frame);
        lines = add_lines(melody, *pitch, lines);
    }
    phast_info info;
    status = ph_batch_close(ctx, &batch, &info);
    if (!status) {
        ph_melody_end(melody, plan->signal.length);
        add_lines(melody, *pitch, lines);
        (*pitch)->info = ph_melody_info(melody, &info);
    }
    ph_melody_free(melody);
    return status;
}
