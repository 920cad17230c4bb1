#include "rhythm/semitones.h"

#include "base/context.h"
#include "base/memory.h"
#include "fft/fft.h"
#include "rhythm/settings.h"

/* In seconds: one window times attacks, and the other tells notes apart. */
static const double WINDOWS[PH_SEMITONE_PLANES] = {0.032, 0.16};
/* The loudness is a mean of the power under a two-sided exponential of this many seconds. */
#define LOUDNESS_SECONDS 2.0
/* The share of the loudness below which the scale turns from logarithmic to linear. */
#define KNEE 0.003
enum { FRAMES_PER_REPORT = 64, FRAME_SIZE = PH_SEMITONES * PH_SEMITONE_PLANES };

/* A triangle over the bins of a spectrum. */
typedef struct {
    double centre, reach;
    int64_t first, last;
} filter;

typedef struct {
    int64_t length, size;
    ph_fft *fft;
    float *window, *samples, *spectrum;
    filter rows[PH_SEMITONES];
} transform;

static double row_hertz(int row)
{
    return PH_LOWEST_NOTE * exp2(row / 12.0);
}

static bool is_heard(const ph_signal *signal, const phast_opts *opts, int row)
{
    return !(row_hertz(row) < opts->fmin) && row_hertz(row) <= fmin(opts->fmax, signal->rate / 2);
}

static phast_status plan(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                         double seconds, transform *made)
{
    made->length = 2 * llround(seconds * signal->rate / 2);
    made->size = 2 * ph_fft_good_size(made->length / 2);
    made->window = ph_alloc((size_t)made->length, sizeof(float));
    made->samples = ph_alloc((size_t)made->size, sizeof(float));
    made->spectrum = ph_alloc((size_t)made->size + 2, sizeof(float));
    if (!made->window || !made->samples || !made->spectrum)
        return PH_NO_MEMORY(ctx);
    /* So scaled, a band's power is the same at any rate. */
    const double length = (double)made->length, scale = 1 / sqrt(length * (double)made->size);
    for (int64_t i = 0; i < made->length; i++)
        made->window[i] = (float)(scale * (1 - cos(2 * M_PI * (double)i / length)));
    const double bins_per_hertz = (double)made->size / signal->rate;
    for (int row = 0; row < PH_SEMITONES; row++) {
        filter *own = &made->rows[row];
        own->centre = row_hertz(row) * bins_per_hertz;
        own->reach = fmax(row_hertz(row + 1) - row_hertz(row), 1 / seconds) * bins_per_hertz;
        own->first = (int64_t)fmax(ceil(own->centre - own->reach), 1);
        own->last = (int64_t)fmin(own->centre + own->reach, (double)made->size / 2);
        if (!is_heard(signal, opts, row))
            own->last = 0;
    }
    return ph_fft_create(ctx, PH_FFT_REAL_FORWARD, made->size, &made->fft);
}

static void clear(transform *made)
{
    ph_fft_free(made->fft);
    ph_free(made->window);
    ph_free(made->samples);
    ph_free(made->spectrum);
}

/* One plane's amplitudes around a sample. Powers are doubles, to hold a signal of any gain. */
static void measure(const transform *with, const ph_signal *signal, int channel, int64_t centre,
                    float *plane)
{
    ph_signal_read(signal, channel, centre - with->length / 2, with->length, with->samples);
    for (int64_t i = 0; i < with->length; i++)
        with->samples[i] *= with->window[i];
    ph_fft_run(with->fft, with->samples, with->spectrum);
    for (int64_t row = 0; row < PH_SEMITONES; row++) {
        const filter *own = &with->rows[row];
        double power = 0;
        for (int64_t bin = own->first; bin <= own->last; bin++) {
            const double real = with->spectrum[2 * bin], imaginary = with->spectrum[2 * bin + 1];
            power += (own->reach - fabs((double)bin - own->centre)) *
                     (real * real + imaginary * imaginary);
        }
        plane[row * PH_SEMITONE_PLANES] = (float)sqrt(fmax(power, 0) / own->reach);
    }
}

/* The long window's. */
static double frame_power(const float *frame)
{
    double power = 0;
    for (int i = PH_SEMITONE_PLANES - 1; i < FRAME_SIZE; i += PH_SEMITONE_PLANES)
        power += (double)frame[i] * frame[i];
    return power;
}

static phast_status compress(phast_ctx *ctx, phast_tfr *image)
{
    const int64_t count = image->grid.frames;
    double *later = ph_alloc((size_t)count + 1, sizeof *later), earlier = 0;
    if (!later)
        return PH_NO_MEMORY(ctx);
    const double kept = exp(-1 / (LOUDNESS_SECONDS * PH_SEMITONE_RATE));
    for (int64_t i = count - 1; i >= 0; i--)
        later[i] = kept * (later[i + 1] + frame_power(image->values + i * FRAME_SIZE));
    for (int64_t i = 0; i < count; i++) {
        float *frame = image->values + i * FRAME_SIZE;
        earlier = kept * earlier + frame_power(frame);
        const double weights =
            (1 + kept - pow(kept, (double)(i + 1)) - pow(kept, (double)(count - i))) / (1 - kept);
        const double knee = KNEE * sqrt((earlier + later[i + 1]) / weights);
        for (int k = 0; k < FRAME_SIZE; k++)
            frame[k] = knee > 0 ? logf(1 + (float)(frame[k] / knee)) : 0;
    }
    ph_free(later);
    return PHAST_OK;
}

phast_status ph_semitones(phast_ctx *ctx, const ph_signal *signal, const phast_info *info,
                          int64_t first, int64_t count, phast_tfr **image)
{
    *image = NULL;
    if (info->opts.fmax > signal->rate / 2)
        return PH_FAIL(ctx, PHAST_ERROR_OPTION,
                       "fmax cannot be %g Hz: it is at most half the rate, %g Hz", info->opts.fmax,
                       signal->rate / 2);
    if (!ph_semitones_suit(signal, &info->opts))
        return PH_FAIL(
            ctx, PHAST_ERROR_OPTION,
            "the beat model takes real sound at a rate of %g to %g Hz, with an octave or more "
            "between %.0f and %.0f Hz: for other signals set onset_form to bands",
            PH_SLOWEST_SOUND_RATE, PH_FASTEST_SOUND_RATE, row_hertz(0),
            row_hertz(PH_SEMITONES - 1));
    const phast_grid grid = {.unit = PHAST_UNIT_HERTZ,
                             .scale = PHAST_SCALE_LOG,
                             .rows = PH_SEMITONES,
                             .first_row = PH_LOWEST_NOTE,
                             .row_step = 1 / 12.0,
                             .frames = count,
                             .start = info->opts.time_origin + (double)first / PH_SEMITONE_RATE,
                             .hop = 1 / PH_SEMITONE_RATE};
    phast_status status =
        ph_image_create(ctx, info, PHAST_IMAGE_FEATURES, &grid, PH_SEMITONE_PLANES, image);
    transform transforms[PH_SEMITONE_PLANES] = {0};
    for (int plane = 0; plane < PH_SEMITONE_PLANES && !status; plane++)
        status = plan(ctx, signal, &info->opts, WINDOWS[plane], &transforms[plane]);
    for (int64_t i = 0; i < count && !status; i++) {
        const int64_t centre = llround((double)(first + i) * signal->rate / PH_SEMITONE_RATE);
        for (int plane = 0; plane < PH_SEMITONE_PLANES; plane++)
            measure(&transforms[plane], signal, info->opts.channel, centre,
                    (*image)->values + i * FRAME_SIZE + plane);
        if (i % FRAMES_PER_REPORT == 0)
            status = ph_progress(ctx, (double)i / (double)count);
    }
    for (int plane = 0; plane < PH_SEMITONE_PLANES; plane++)
        clear(&transforms[plane]);
    if (!status) {
        phast_opts *used = &(*image)->info.opts;
        used->fmin = fmax(used->fmin, row_hertz(0));
        used->fmax = fmin(fmin(used->fmax, signal->rate / 2), row_hertz(PH_SEMITONES - 1));
        status = compress(ctx, *image);
    }
    if (status) {
        ph_image_free(*image);
        *image = NULL;
    }
    return status;
}

phast_status ph_beat_features(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                              phast_tfr **image)
{
    phast_info info;
    ph_info_init(&info, opts);
    info.opts.hop = 1 / PH_SEMITONE_RATE;
    phast_grid span;
    int64_t first;
    const phast_status status =
        ph_frames_in_span(ctx, signal, opts, info.opts.hop, 0, &first, &span);
    return status ? status : ph_semitones(ctx, signal, &info, first, span.frames, image);
}
