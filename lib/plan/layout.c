#include "plan/layout.h"

#include <inttypes.h>

#include "base/bounds.h"
#include "base/context.h"
#include "base/pool.h"

/* The defaults for sound. Other signals get them scaled in time. */
#define AUDIO_TIME_SCALE (150 / 44100.0)
#define LOWEST_VOICE 60.0 /* below it, a bass guitar is far likelier than a bass */
#define AUDIO_FMIN 27.5
#define AUDIO_FMAX 14000.0
#define AUDIO_HIGHEST_FUNDAMENTAL 4200.0
#define AUDIO_HIGHEST_PARTIAL 7040.0
#define SLOWEST_AUDIO_RATE 8000.0
/* A faster signal is treated as sound at this rate, where the default band just fills it. */
#define ULTRASOUND_AS_RATE 31000.0
/* A short signal gets at least this many frames, and rows from this many cycles of it. */
#define LEAST_FRAMES 256.0
#define FEWER_FRAMES 64.0
#define LEAST_CYCLES_IN_SIGNAL 5.0
/* An automatic time scale keeps a chosen band within these cycles a frame, if it can. */
#define FEWEST_CYCLES 0.02
#define MOST_CYCLES 48.0
/* Outside these, windows are too long for a block, or far shorter than a frame. */
#define CYCLES_LIMIT_LOW 1e-4
#define CYCLES_LIMIT_HIGH 1e4
#define LEAST_FREQUENCY 1e-12

enum { NETWORK_STRIDE = 8 };

/* How many times slower than sound the signal is taken to be. */
static double slowness(double rate)
{
    if (rate < SLOWEST_AUDIO_RATE)
        return SLOWEST_AUDIO_RATE / rate;
    return rate > PH_FASTEST_AUDIO_RATE ? ULTRASOUND_AS_RATE / rate : 1;
}

static double automatic_time_scale(const phast_opts *opts, double rate, double duration,
                                   bool fundamentals)
{
    double scale = AUDIO_TIME_SCALE * slowness(rate) * (opts->low_latency ? 0.5 : 1);
    /* fmin and fmax pass over NaN, which is what an option that is not given holds. */
    scale = fmax(scale, 0.5 / opts->fmax);
    /* A clip of sound is drawn as it would be in its file, unless the survey finds it quicker. */
    const bool clip = opts->fit && slowness(rate) == 1 && duration >= FEWER_FRAMES * scale;
    scale = fmin(scale, duration / (fundamentals || clip ? FEWER_FRAMES : LEAST_FRAMES));
    const double top = fmin(fmax(opts->fmax, 4 * opts->fmin), rate / 2);
    const double shortest = FEWEST_CYCLES / fmin(opts->fmin, opts->fmax / 4);
    const double longest = isnan(opts->fmin) && isnan(opts->fmax) ? NAN : MOST_CYCLES / top;
    return shortest > longest ? sqrt(shortest * longest) : fmin(fmax(scale, shortest), longest);
}

/* A frame's length in eighths of a sample: as asked if that is whole, or else one that FFTs like.
 */
static int64_t frame_eighths(double samples, bool keep)
{
    const double eighths = fmax(1, samples * PH_FRAME_PARTS);
    if (keep && fabs(eighths - round(eighths)) < 10 * PH_SLACK * eighths)
        return (int64_t)round(eighths);
    const int64_t unit = samples >= 16 ? PH_FRAME_PARTS : 1;
    const double wanted = eighths / (double)unit;
    const int64_t above = ph_fft_good_size((int64_t)ceil(wanted));
    int64_t below = (int64_t)wanted;
    while (ph_fft_good_size(below) != below && wanted - (double)below < (double)above - wanted)
        below--;
    return unit * (wanted - (double)below < (double)above - wanted ? below : above);
}

static void default_band(phast_opts *opts, double rate, double duration, bool fundamentals)
{
    const double slower = opts->time_scale / AUDIO_TIME_SCALE;
    /* A time scale near that of sound, as rounding or a user's taste gives, keeps sound's band. */
    const bool sound = slowness(rate) == 1 && slower > 0.4 && slower < 1.3;
    const double top = fundamentals ? AUDIO_HIGHEST_FUNDAMENTAL : AUDIO_FMAX;
    if (isnan(opts->fmax)) {
        opts->fmax = fmin(PH_TOP_SHARE_OF_RATE * rate, sound ? top : top / slower);
        if (opts->fmax < 2 * opts->fmin)
            opts->fmax = fmin(2 * opts->fmin, rate / 2);
    }
    if (isnan(opts->fmin)) {
        double lowest = fmin(AUDIO_FMIN / slowness(rate), sound ? INFINITY : AUDIO_FMIN / slower);
        lowest = fmax(lowest, 0.95 * FEWEST_CYCLES / opts->time_scale);
        lowest = opts->follow == PH_FOLLOW_VOICE ? fmax(lowest, LOWEST_VOICE) : lowest;
        opts->fmin = fmin(fmax(lowest, LEAST_CYCLES_IN_SIGNAL / duration), opts->fmax / 4);
    }
}

static phast_status check_band(phast_ctx *ctx, const phast_opts *opts, double rate)
{
    if (opts->fmax > rate / 2 || opts->fmin > rate / 2)
        return PH_FAIL(ctx, PHAST_ERROR_OPTION,
                       "%s cannot be %g Hz: it is at most %g, half the rate",
                       opts->fmin > rate / 2 ? "fmin" : "fmax",
                       opts->fmin > rate / 2 ? opts->fmin : opts->fmax, rate / 2);
    if (opts->fmin > opts->fmax)
        return PH_FAIL(ctx, PHAST_ERROR_OPTION, "fmin cannot be %g Hz: it is at most fmax, %g",
                       opts->fmin, opts->fmax);
    if (opts->fmax / opts->fmin > exp2(PH_MAX_OCTAVES))
        return PH_FAIL(ctx, PHAST_ERROR_LIMIT, "fmin and fmax may be at most %d octaves apart",
                       PH_MAX_OCTAVES);
    const double shortest = CYCLES_LIMIT_LOW / opts->fmin, longest = CYCLES_LIMIT_HIGH / opts->fmax;
    if (opts->time_scale < shortest || opts->time_scale > longest)
        return PH_FAIL(ctx, PHAST_ERROR_OPTION,
                       "time_scale cannot be %g s: from fmin %g to fmax %g Hz it is %g to %g s",
                       opts->time_scale, opts->fmin, opts->fmax, shortest, longest);
    return PHAST_OK;
}

/* Takes the nearest that the decimated rate allows, and resolves `time_scale` and `hop`. */
static void set_time_scale(ph_layout *layout, double scale, bool given, phast_opts *opts)
{
    const double rate = ldexp(layout->rate, -layout->inner.decimation.halvings);
    layout->inner.frame_eighths = frame_eighths(scale * rate, given);
    layout->time_scale = (double)layout->inner.frame_eighths / PH_FRAME_PARTS / rate;
    if (isnan(opts->hop) || fabs(opts->hop / layout->time_scale - 1) < 1e-12)
        opts->hop = layout->time_scale;
    opts->time_scale = layout->time_scale;
}

static phast_status resolve_time_scale(phast_ctx *ctx, phast_opts *opts, double duration,
                                       bool fundamentals, ph_layout *layout)
{
    const bool given = !isnan(opts->time_scale);
    const double rate = layout->rate, longest = 1e7 / rate;
    const double scale =
        given ? opts->time_scale : automatic_time_scale(opts, rate, duration, fundamentals);
    if (scale > longest && given)
        return PH_FAIL(ctx, PHAST_ERROR_OPTION,
                       "time_scale cannot be %g s: at this rate it is at most %g s", scale,
                       longest);
    set_time_scale(layout, fmin(scale, longest), given, opts);
    return PHAST_OK;
}

static int padded_rows(double rows)
{
    return NETWORK_STRIDE * (int)ceil((rows + 2 * PH_PADDING_ROWS - 2) / NETWORK_STRIDE);
}

static void resolve_rows(const phast_opts *opts, ph_inner_rows inner, ph_layout *layout)
{
    const double octaves = log2(opts->fmax / opts->fmin);
    layout->grid.rows = 1 + (int32_t)floor(octaves * opts->bins_per_octave + PH_SLACK);
    layout->grid.first_row = opts->fmin;
    layout->grid.row_step = 1.0 / opts->bins_per_octave;
    ph_bank_spec *spec = &layout->inner;
    spec->rows = layout->grid.rows;
    spec->rows_per_octave = opts->bins_per_octave;
    double top = opts->fmax;
    if (inner == PH_INNER_PARTIALS) {
        const double slower = layout->time_scale / AUDIO_TIME_SCALE;
        const double partials = AUDIO_HIGHEST_PARTIAL / (slower > 0.4 && slower < 1.3 ? 1 : slower);
        top = fmax(top, fmin(fmin(partials, 32 * top), PH_TOP_SHARE_OF_RATE * layout->rate));
    }
    if (inner != PH_INNER_SAME) {
        const double rows = 1 + log2(top / opts->fmin) * PH_NETWORK_ROWS_PER_OCTAVE;
        layout->rows_below = PH_PADDING_ROWS;
        spec->rows_per_octave = PH_NETWORK_ROWS_PER_OCTAVE;
        spec->rows = padded_rows(rows);
    }
    spec->first_cycles = opts->fmin * layout->time_scale *
                         exp2(-(double)layout->rows_below / PH_NETWORK_ROWS_PER_OCTAVE);
    spec->top_cycles = top * layout->time_scale;
}

phast_status ph_check_span(phast_ctx *ctx, const phast_opts *opts, double last_time)
{
    const double origin = opts->time_origin;
    if (opts->start > last_time || opts->end < origin)
        return PH_FAIL(ctx, PHAST_ERROR_OPTION, "%s cannot be %g s: the input is from %g to %g s",
                       opts->end < origin ? "end" : "start",
                       opts->end < origin ? opts->end : opts->start, origin, last_time);
    if (opts->end < opts->start)
        return PH_FAIL(ctx, PHAST_ERROR_OPTION, "end cannot be %g s: it is at least start, %g s",
                       opts->end, opts->start);
    return PHAST_OK;
}

static phast_status resolve_frames(phast_ctx *ctx, const phast_opts *opts, int64_t length,
                                   ph_layout *layout)
{
    const double origin = opts->time_origin, hop = opts->hop;
    const double last_time = length < 0 ? INFINITY : origin + (double)length / layout->rate;
    const phast_status status = ph_check_span(ctx, opts, last_time);
    if (status)
        return status;
    const double most = PH_MAX_FRAMES, finest = fmin(hop, layout->time_scale);
    if ((fmax(opts->start, length < 0 ? origin : last_time) - origin) / finest > most)
        return PH_FAIL(ctx, PHAST_ERROR_LIMIT,
                       "that makes more than %" PRId64 " frames: use a longer hop", PH_MAX_FRAMES);
    layout->end_frame = 1 + (int64_t)fmin(floor((opts->end - origin) / hop + PH_SLACK), most);
    layout->grid.hop = hop;
    /* A stretch between two frames gets the one before. */
    const int64_t end = length < 0 ? layout->end_frame : ph_layout_end(layout, length);
    layout->first_frame =
        (int64_t)fmin(fmax(0, ceil((opts->start - origin) / hop - PH_SLACK)), (double)(end - 1));
    layout->grid.start = origin + (double)layout->first_frame * hop;
    layout->grid.frames = length < 0 ? -1 : end - layout->first_frame;
    return PHAST_OK;
}

static phast_status resolve_log(phast_ctx *ctx, ph_inner_rows inner, double duration,
                                phast_info *info, ph_layout *layout)
{
    phast_opts *opts = &info->opts;
    const bool fundamentals = inner == PH_INNER_PARTIALS;
    if (ph_opts_are_complex(opts) || !isnan(opts->row_step))
        return PH_FAIL(ctx, PHAST_ERROR_OPTION, "axis cannot be log: %s evenly spaced rows",
                       isnan(opts->row_step) ? "complex samples need" : "row_step is for");
    if (opts->fmin < LEAST_FREQUENCY || opts->fmax < LEAST_FREQUENCY)
        return PH_FAIL(ctx, PHAST_ERROR_OPTION,
                       "%s cannot be %g Hz: logarithmic rows lie above 0 Hz, from %g on",
                       opts->fmin < LEAST_FREQUENCY ? "fmin" : "fmax", fmin(opts->fmin, opts->fmax),
                       LEAST_FREQUENCY);
    phast_status status = resolve_time_scale(ctx, opts, duration, fundamentals, layout);
    if (status)
        return status;
    default_band(opts, layout->rate, duration, fundamentals);
    status = check_band(ctx, opts, layout->rate);
    if (status)
        return status;
    resolve_rows(opts, inner, layout);
    if (layout->grid.rows == 1 && opts->fmax > opts->fmin && !fundamentals)
        ph_warn(info, "the band is narrower than one logarithmic row: to zoom in, give a row_step "
                      "or make the axis linear");
    return PHAST_OK;
}

/* On rows `step` hertz apart and frames `scale` seconds apart, the isotropic window is
 * 1 / sqrt(2 pi step scale) pixels wide both ways. */
/* An automatic grid has about this many rows and frames, if the window's width in pixels can stay
 * within these bounds. Work grows with the square of that width. */
#define USUAL_PIXELS 256.0
#define NARROWEST_WINDOW 2.0
#define WIDEST_WINDOW 8.0
#define MOST_AUTOMATIC_ROWS 1024.0
/* The signal lasts at least this many standard deviations of an automatic isotropic window. */
#define LEAST_WINDOWS_IN_SIGNAL 12.0
/* Outside these widths, windows are too long for a block, or far shorter than a frame. */
#define WIDTH_LIMIT_LOW 0.05
#define WIDTH_LIMIT_HIGH 400.0
/* In samples. A shorter window hears complex samples' images, by more than 8%. */
#define SHORTEST_WINDOW 0.4
/* Decimation leaves a frame this many samples, so that its length can be near any that is asked. */
#define LEAST_SAMPLES_IN_FRAME 64.0
/* Room for the rounding of the time scale, which moves the windows' spectra. */
#define REACH_MARGIN 1.1

static phast_status resolve_band(phast_ctx *ctx, phast_opts *opts, double rate)
{
    const bool is_complex = ph_opts_are_complex(opts);
    const double lowest = is_complex ? opts->centre - rate / 2 : 0;
    const double highest = is_complex ? opts->centre + rate / 2 : rate / 2;
    opts->fmin = isnan(opts->fmin) ? lowest : opts->fmin;
    opts->fmax = isnan(opts->fmax) ? highest : opts->fmax;
    const bool bad_fmin = opts->fmin < lowest || opts->fmin > highest;
    if (bad_fmin || opts->fmax < lowest || opts->fmax > highest)
        return PH_FAIL(ctx, PHAST_ERROR_OPTION,
                       "%s cannot be %.12g Hz: at this rate, %s samples hold %.12g to %.12g Hz",
                       bad_fmin ? "fmin" : "fmax", bad_fmin ? opts->fmin : opts->fmax,
                       is_complex ? "these complex" : "real", lowest, highest);
    if (opts->fmin > opts->fmax)
        return PH_FAIL(ctx, PHAST_ERROR_OPTION,
                       "fmin cannot be %.12g Hz: it is at most fmax, %.12g", opts->fmin,
                       opts->fmax);
    return PHAST_OK;
}

/* One side of a pixel, as near to dividing `extent` into the usual number as the other allows. */
static double pixel_side(double extent, double other_side)
{
    const double unit = 1 / (2 * M_PI * other_side);
    return fmin(fmax(extent / USUAL_PIXELS, unit / (WIDEST_WINDOW * WIDEST_WINDOW)),
                unit / (NARROWEST_WINDOW * NARROWEST_WINDOW));
}

/* With nothing given, the window takes the same share of the band as of the duration. */
static double automatic_step(double band, double duration)
{
    const double window =
        fmin(sqrt(duration / (2 * M_PI * band)), duration / LEAST_WINDOWS_IN_SIGNAL);
    const double windows = 2 * M_PI * window * band; /* across the band */
    const double rows =
        fmin(fmax(USUAL_PIXELS, NARROWEST_WINDOW * windows), WIDEST_WINDOW * windows);
    return band / fmin(rows, MOST_AUTOMATIC_ROWS);
}

static void resolve_pixel(phast_opts *opts, double rate, double duration)
{
    const double band = opts->fmax > opts->fmin ? opts->fmax - opts->fmin : rate / 2;
    if (isnan(opts->row_step)) {
        const double step = isnan(opts->time_scale) ? automatic_step(band, duration)
                                                    : pixel_side(band, opts->time_scale);
        opts->row_step = step < band ? band / ceil(band / step - PH_SLACK) : step;
    }
    if (isnan(opts->time_scale))
        opts->time_scale = pixel_side(opts->low_latency ? 0 : duration, opts->row_step);
}

static phast_status check_pixel(phast_ctx *ctx, const phast_opts *opts, double rate)
{
    const double unit = 1 / (2 * M_PI * opts->row_step), band = opts->fmax - opts->fmin;
    const double shortest = unit / (WIDTH_LIMIT_HIGH * WIDTH_LIMIT_HIGH);
    const double longest =
        fmin(unit / (WIDTH_LIMIT_LOW * WIDTH_LIMIT_LOW), (double)PH_MAX_SAMPLES / rate);
    if (band / opts->row_step >= PH_MAX_ROWS)
        return PH_FAIL(ctx, PHAST_ERROR_LIMIT,
                       "rows %g Hz apart over %g Hz are more than %d: narrow the band with fmin "
                       "and fmax, raise row_step, or shorten time_scale",
                       opts->row_step, band, PH_MAX_ROWS);
    if (opts->row_step > rate)
        return PH_FAIL(ctx, PHAST_ERROR_OPTION,
                       "row_step cannot be %g Hz: it is at most the rate, %g Hz", opts->row_step,
                       rate);
    if (opts->time_scale < shortest || opts->time_scale > longest)
        return PH_FAIL(ctx, PHAST_ERROR_OPTION,
                       "time_scale cannot be %g s: with a row_step of %g Hz it is %g to %g s",
                       opts->time_scale, opts->row_step, shortest, longest);
    return PHAST_OK;
}

/* `first` is the first inner row, in hertz from the samples' own 0 Hz. */
static ph_decimation plan_decimation(const phast_opts *opts, double rate, double first, int rows)
{
    const double width = ph_linear_width(opts->row_step * opts->time_scale);
    const double reach = REACH_MARGIN * ph_chirplet_reach(width) / opts->time_scale;
    const double last = first + (rows - 1) * opts->row_step;
    const int most = ilogb(fmax(1, opts->time_scale * rate / LEAST_SAMPLES_IN_FRAME));
    return ph_plan_decimation(ph_opts_are_complex(opts), (first - reach) / rate,
                              (last + reach) / rate, most);
}

static phast_status resolve_linear(phast_ctx *ctx, ph_inner_rows inner, double duration,
                                   phast_info *info, ph_layout *layout)
{
    phast_opts *opts = &info->opts;
    const double rate = layout->rate;
    const bool scale_given = !isnan(opts->time_scale), step_given = !isnan(opts->row_step);
    if (inner == PH_INNER_PARTIALS)
        return PH_FAIL(ctx, PHAST_ERROR_OPTION,
                       "fundamentals are found in real samples on logarithmic rows, so harmonic "
                       "and pitch take no linear axis");
    phast_status status = resolve_band(ctx, opts, rate);
    if (status)
        return status;
    resolve_pixel(opts, rate, duration);
    status = check_pixel(ctx, opts, rate);
    if (status)
        return status;
    const double step = opts->row_step;
    const int rows = 1 + (int)floor((opts->fmax - opts->fmin) / step + PH_SLACK);
    if (rows == 1 && opts->fmax > opts->fmin && !step_given)
        ph_warn(info,
                "the band is narrower than the %.3g Hz that these windows can resolve, so it is "
                "one row",
                step);
    layout->grid = (phast_grid){.unit = PHAST_UNIT_HERTZ,
                                .scale = PHAST_SCALE_LINEAR,
                                .rows = rows,
                                .first_row = opts->fmin,
                                .row_step = step};
    ph_bank_spec *spec = &layout->inner;
    layout->rows_below = inner == PH_INNER_SAME ? 0 : PH_PADDING_ROWS;
    spec->rows = inner == PH_INNER_SAME ? rows : padded_rows(rows);
    const double centre = ph_opts_are_complex(opts) ? opts->centre : 0;
    const double first = opts->fmin - centre - layout->rows_below * step;
    spec->decimation = plan_decimation(opts, rate, first, spec->rows);
    set_time_scale(layout, opts->time_scale, scale_given, opts);
    spec->first_cycles = (first - spec->decimation.shift * rate) * layout->time_scale;
    spec->step_cycles = step * layout->time_scale;
    const double shortest = ph_linear_width(spec->step_cycles) * layout->time_scale / PH_ELONGATION;
    if (ph_opts_are_complex(opts) && shortest * rate < SHORTEST_WINDOW)
        ph_warn(info, "the shortest windows fall between samples, and read too high: lower "
                      "row_step or raise time_scale");
    return PHAST_OK;
}

phast_status ph_layout_resolve(phast_ctx *ctx, ph_inner_rows inner, double rate, int64_t length,
                               phast_info *info, ph_layout *layout)
{
    phast_opts *opts = &info->opts;
    const double duration = length > 0 ? (double)length / rate : INFINITY;
    const double asked = opts->time_scale;
    *layout =
        (ph_layout){.rate = rate, .grid = {.unit = PHAST_UNIT_HERTZ, .scale = PHAST_SCALE_LOG}};
    opts->axis = ph_rows_are_linear(opts) ? PH_AXIS_LINEAR : PH_AXIS_LOG;
    const phast_status status = opts->axis == PH_AXIS_LINEAR
                                    ? resolve_linear(ctx, inner, duration, info, layout)
                                    : resolve_log(ctx, inner, duration, info, layout);
    if (status)
        return status;
    if (fabs(asked / opts->time_scale - 1) > 0.1)
        ph_warn(info, "time_scale is %g s, the nearest to %g s that this rate allows",
                opts->time_scale, asked);
    layout->inner.workers = ph_thread_count(opts->threads);
    layout->inner.short_blocks = opts->low_latency;
    layout->inner.cpu = ph_cpu_level();
    return resolve_frames(ctx, opts, length, layout);
}

phast_grid ph_layout_inner_grid(const ph_layout *layout)
{
    phast_grid grid = layout->grid;
    grid.rows = layout->inner.rows;
    if (grid.scale == PHAST_SCALE_LINEAR) {
        grid.first_row -= layout->rows_below * grid.row_step;
    } else {
        grid.first_row = layout->inner.first_cycles / layout->time_scale;
        grid.row_step = 1.0 / layout->inner.rows_per_octave;
    }
    return grid;
}

int64_t ph_layout_end(const ph_layout *layout, int64_t length)
{
    const double end = 1 + floor((double)length / layout->rate / layout->grid.hop + PH_SLACK);
    return (int64_t)fmin(end, (double)layout->end_frame);
}

void ph_layout_check_model(const ph_layout *layout, const phast_model *model, phast_info *info)
{
    if (layout->grid.scale == PHAST_SCALE_LINEAR) {
        const double per_cycle = layout->time_scale / ph_bank_row_cycles(&layout->inner, 0);
        const double shortest = model->min_cycles * per_cycle,
                     longest = model->max_cycles * per_cycle;
        if (layout->time_scale < 0.99 * shortest || layout->time_scale > 1.01 * longest)
            ph_warn(info,
                    "with a row_step of %g Hz the model was trained for a time_scale of %.4g to "
                    "%.4g s, and is less sure outside that",
                    layout->grid.row_step, shortest, longest);
        return;
    }
    const double lowest = model->min_cycles / layout->time_scale;
    const double highest = model->max_cycles / layout->time_scale;
    if (info->opts.fmin < 0.99 * lowest || info->opts.fmax > 1.01 * highest)
        ph_warn(info,
                "at a time scale of %g s the model was trained from %.4g to %.4g Hz, and the rows "
                "outside that are less sure: narrow the band, or change time_scale",
                layout->time_scale, lowest, highest);
}
