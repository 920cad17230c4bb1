#include "pipeline/resample.h"

#include <string.h>

#include "base/context.h"
#include "base/memory.h"

void ph_resample_rows(const ph_layout *layout, const float *inner, float *rows, int stride)
{
    const int count = layout->grid.rows;
    const bool linear = layout->grid.scale == PHAST_SCALE_LINEAR;
    const double step = linear ? 1 : layout->grid.row_step * PH_NETWORK_ROWS_PER_OCTAVE;
    if (fabs(step - 1) < 1e-9) {
        inner += layout->rows_below;
        if (stride == 1)
            memcpy(rows, inner, (size_t)count * sizeof *rows);
        for (size_t row = 0; stride != 1 && row < (size_t)count; row++)
            rows[row * (size_t)stride] = inner[row];
        return;
    }
    const double reach = fmax(step, 1);
    for (int row = 0; row < count; row++) {
        const double centre = layout->rows_below + row * step;
        const int end = (int)fmin(floor(centre + reach) + 1, layout->inner.rows);
        double sum = 0;
        for (int from = (int)fmax(ceil(centre - reach), 0); from < end; from++)
            sum += inner[from] * (1 - fabs(from - centre) / reach);
        rows[(size_t)row * (size_t)stride] = (float)(sum * step / reach);
    }
}

void ph_smooth_frames(float *frames, size_t count, size_t size, size_t stride, const float *first,
                      const float *last)
{
    enum { GROUP = 64 };
    for (size_t row = 0; row < size; row += GROUP) {
        const size_t width = size - row < GROUP ? size - row : GROUP;
        float before[GROUP];
        memcpy(before, first + row, width * sizeof *before);
        for (size_t frame = 0; frame < count; frame++) {
            float *own = frames + frame * stride + row;
            const float *after = frame + 1 < count ? own + stride : last + row;
            for (size_t i = 0; i < width; i++) {
                const float value = own[i];
                own[i] = (before[i] + 2 * value + after[i]) / 4;
                before[i] = value;
            }
        }
    }
}

phast_status ph_hopper_init(phast_ctx *ctx, ph_hopper *hopper, double ratio, size_t size)
{
    *hopper = (ph_hopper){.ratio = ratio, .size = size};
    hopper->sum = ph_alloc(size, sizeof(float));
    hopper->previous = ph_alloc(size, sizeof(float));
    return hopper->sum && hopper->previous ? PHAST_OK : PH_NO_MEMORY(ctx);
}

void ph_hopper_clear(ph_hopper *hopper)
{
    ph_free(hopper->sum);
    ph_free(hopper->previous);
}

/* In frames, each of which covers the unit interval that starts at its number. */
static double window_start(const ph_hopper *hopper)
{
    return (double)hopper->output * hopper->ratio + 0.5 - fmax(hopper->ratio, 1) / 2;
}

void ph_hopper_seek(ph_hopper *hopper, int64_t output)
{
    hopper->output = output;
    hopper->input = (int64_t)fmax(0, floor(window_start(hopper)));
    hopper->weight = 0;
}

static void add_frame(ph_hopper *hopper, const float *frame, double share)
{
    const float weight = (float)(share / fmax(hopper->ratio, 1));
    if (hopper->weight == 0)
        memset(hopper->sum, 0, hopper->size * sizeof(float));
    for (size_t i = 0; i < hopper->size; i++)
        hopper->sum[i] += weight * frame[i];
    hopper->weight += weight;
}

bool ph_hopper_next(ph_hopper *hopper, const float *frames, int64_t first, int count, int64_t last,
                    float *output)
{
    const size_t size = hopper->size;
    if (hopper->ratio == 1) {
        if (hopper->input >= first + count)
            return false;
        memcpy(output, frames + (size_t)(hopper->input - first) * size, size * sizeof *output);
        ph_hopper_seek(hopper, hopper->output + 1);
        return true;
    }
    const double from = window_start(hopper), to = from + fmax(hopper->ratio, 1);
    for (; (double)hopper->input < to && hopper->input <= last; hopper->input++) {
        if (hopper->input >= first + count) {
            /* The next window may begin one frame before the next call's frames. */
            if (count)
                memcpy(hopper->previous, frames + (size_t)(count - 1) * size,
                       size * sizeof *frames);
            return false;
        }
        const double at = (double)hopper->input;
        add_frame(hopper,
                  hopper->input < first ? hopper->previous
                                        : frames + (size_t)(hopper->input - first) * size,
                  fmin(at + 1, to) - fmax(at, from));
    }
    const float scale = hopper->weight > 0 ? (float)(1 / hopper->weight) : 0;
    for (size_t i = 0; i < size; i++)
        output[i] = hopper->sum[i] * scale;
    ph_hopper_seek(hopper, hopper->output + 1);
    return true;
}
