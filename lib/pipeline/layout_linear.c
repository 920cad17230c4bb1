/* On rows `step` hertz apart and frames `scale` seconds apart, the isotropic window is
 * 1 / sqrt(2 pi step scale) pixels wide both ways. */
#include "pipeline/layout_linear.h"

#include "base/bounds.h"
#include "base/context.h"
#include "signal/samples.h"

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

phast_status ph_layout_linear(phast_ctx *ctx, ph_inner_rows inner, double duration,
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
    spec->rows = inner == PH_INNER_SAME ? rows : ph_padded_rows(rows);
    const double centre = ph_opts_are_complex(opts) ? opts->centre : 0;
    const double first = opts->fmin - centre - layout->rows_below * step;
    spec->decimation = plan_decimation(opts, rate, first, spec->rows);
    ph_layout_set_time_scale(layout, opts->time_scale, scale_given, opts);
    spec->first_cycles = (first - spec->decimation.shift * rate) * layout->time_scale;
    spec->step_cycles = step * layout->time_scale;
    const double shortest = ph_linear_width(spec->step_cycles) * layout->time_scale / PH_ELONGATION;
    if (ph_opts_are_complex(opts) && shortest * rate < SHORTEST_WINDOW)
        ph_warn(info, "the shortest windows fall between samples, and read too high: lower "
                      "row_step or raise time_scale");
    return PHAST_OK;
}
