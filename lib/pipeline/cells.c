/* Reads the front end's cells as amplitudes, as a network's input, or as the largest member. */
#include "model/metadata.h"
#include "pipeline/front.h"
#include "pipeline/resample.h"

static void order_members(const float *restrict lanes, float *restrict members)
{
#pragma GCC unroll 16
    for (int member = 0; member < PH_MEMBER_LANES; member++)
        members[member] = lanes[ph_member_lane(member)];
}

void ph_front_amplitudes(const ph_front *front, int64_t frame, float *amplitudes)
{
    const size_t frame_size = (size_t)front->bank.spec.rows * PH_MEMBER_LANES;
    for (int b = 0; b < front->bank.band_count; b++) {
        const char *cell = ph_first_cell(front, b, frame);
        for (int row = 0; row < front->bank.bands[b].rows; row++, cell += front->cell_bytes) {
            const float *lanes = ph_after_largest(front, cell);
            for (size_t i = 0; i < (size_t)ph_run_length(front); i++)
                order_members(lanes + i * PH_LANES, amplitudes + i * frame_size);
            amplitudes += PH_MEMBER_LANES;
        }
    }
}

/* `firsts` are the first cells of a run's bands. */
static ph_cell cell_of(const ph_front *front, const char *const *firsts, int row)
{
    int b = front->bank.band_count - 1;
    while (row < front->bank.bands[b].first_row)
        b--;
    const char *cell =
        firsts[b] + (size_t)(row - front->bank.bands[b].first_row) * front->cell_bytes;
    return (ph_cell){(const float *)cell, ph_after_largest(front, cell)};
}

void ph_front_input(const ph_front *front, int64_t frame, void *input)
{
    float levels[PH_RUN], inverse_levels[PH_RUN] = {0};
    ph_level_read(&front->level, frame, levels);
    for (int i = 0; i < ph_run_frames(front); i++)
        inverse_levels[i] = 1 / levels[(size_t)i * (size_t)front->bank.spec.frame_step];
    const ph_lanes *lanes = front->bank.lanes;
    const size_t channels = (size_t)ph_features_inputs(front->spec.features);
    ph_input_run run = {NULL,
                        inverse_levels,
                        input,
                        (size_t)ph_run_frames(front),
                        (size_t)front->bank.row_count * channels,
                        front->spec.type};
    const char *firsts[PH_MAX_BANDS] = {0};
    for (int b = 0; b < front->bank.band_count; b++)
        firsts[b] = ph_first_cell(front, b, frame);
    const int rows = front->bank.row_count;
    const int apart = front->spec.features > 2 ? PH_OFFSET_ROWS / front->bank.spec.row_step : 1;
    for (int row = 0; row < rows; row++) {
        /* The outer rows stand for their own missing neighbours. */
        const ph_cue_row cues = {cell_of(front, firsts, row < apart ? row : row - apart),
                                 cell_of(front, firsts, row),
                                 cell_of(front, firsts, row + apart < rows ? row + apart : row),
                                 front->widths[row] * front->widths[row]};
        run.largest = cues.own.largest;
        if (front->spec.features == 3)
            lanes->reassigned_input(&cues, &run);
        else if (front->spec.features == 2)
            lanes->cue_input(&cues, &run);
        else
            lanes->input(cues.own.kept, &run);
        run.input = (char *)run.input + channels * ph_number_bytes(run.type);
    }
}

/* One frame that the bank made, on every row. Rows above the last that it made repeat that. */
static void spread_rows(const ph_front *front, int64_t frame, float *largest)
{
    const size_t step = (size_t)front->bank.spec.row_step, rows = (size_t)front->bank.spec.rows;
    const size_t cell = front->cell_bytes / sizeof *largest;
    frame = frame > front->level.first ? frame : front->level.first;
    for (int b = 0; b < front->bank.band_count; b++) {
        const ph_band *band = &front->bank.bands[b];
        const float *from = (const float *)ph_first_cell(front, b, frame) +
                            (frame & (ph_run_length(front) - 1)) / front->bank.spec.frame_step;
        float *to = largest + (size_t)band->first_row * step;
        for (size_t row = 0; row < (size_t)band->rows; row++)
            to[row * step] = from[row * cell];
    }
    for (size_t i = 1; i < step; i++) {
        const float share = (float)i / (float)step;
        for (size_t row = 0; row + step < rows; row += step)
            largest[row + i] = largest[row] + share * (largest[row + step] - largest[row]);
        largest[rows - step + i] = largest[rows - step];
    }
}

void ph_front_largest(const ph_front *front, int64_t frame, float *largest)
{
    const size_t rows = (size_t)front->bank.spec.rows, step = (size_t)front->bank.spec.frame_step;
    for (size_t i = 0; i < (size_t)ph_run_length(front) + (step > 1); i += step)
        spread_rows(front, frame + (int64_t)i, largest + i * rows);
    /* Partials that beat would alias. The frames between those that were made are still scratch. */
    if (ph_front_is_coarse(front)) {
        float *before = largest + rows, *after = before + rows;
        spread_rows(front, frame - (int64_t)step, before);
        spread_rows(front, frame + ph_run_length(front) + (int64_t)step, after);
        ph_smooth_frames(largest, (size_t)ph_run_frames(front) + 1, rows, step * rows, before,
                         after);
    }
    for (size_t i = 0; i < (size_t)ph_run_length(front); i++) {
        const float *before = largest + i / step * step * rows, *after = before + step * rows;
        const float share = (float)(i % step) / (float)step;
        for (size_t row = 0; i % step && row < rows; row++)
            largest[i * rows + row] = before[row] + share * (after[row] - before[row]);
    }
}
