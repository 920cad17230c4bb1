/* tfr and clawt, and the writing of any image. */
#include <math.h>
#include <stdlib.h>

#include "output/table.h"
#include "picture/heat.h"
#include "verbs/verbs.h"

typedef struct {
    Job *job;
    const phast_grid *grid;
    int32_t kind, planes;
    int64_t written;
    NumpyFile arrays[MAX_OUTPUTS];
    HeatPicture pictures[MAX_OUTPUTS];
} ImageWriter;

static const char *rows_name(const phast_grid *grid)
{
    const int32_t unit = phast_grid_unit(grid);
    return unit == PHAST_UNIT_BPM     ? "frequency_bpm"
           : unit == PHAST_UNIT_RATIO ? "ratio"
                                      : "frequency_hz";
}

/* Frame after frame is Fortran's order for [planes, rows, frames], so nothing need be moved. */
static void begin_values(const ImageWriter *writer, NumpyFile *file)
{
    const int64_t rows = phast_grid_rows(writer->grid), frames = phast_grid_frames(writer->grid);
    const ArrayLayout one = {"f4", 2, {rows, frames}, true};
    const ArrayLayout several = {"f4", 3, {writer->planes, rows, frames}, true};
    output_reserve(file->output, writer->planes * rows * frames * (int64_t)sizeof(float));
    numpy_begin(file, "values", writer->planes > 1 ? &several : &one);
}

static void add_axis(NumpyFile *file, const char *name, const phast_grid *grid, int64_t count,
                     double (*value_at)(const phast_grid *, double))
{
    numpy_begin(file, name, &(ArrayLayout){"f8", 1, {count}, false});
    for (int64_t i = 0; i < count; i++)
        numpy_write(file, &(double){value_at(grid, (double)i)}, sizeof(double));
}

static bool end_values(const ImageWriter *writer, NumpyFile *file, const phast_info *info)
{
    const phast_grid *grid = writer->grid;
    if (file->archive) {
        add_axis(file, rows_name(grid), grid, phast_grid_rows(grid), phast_grid_row_value);
        add_axis(file, "time_s", grid, phast_grid_frames(grid), phast_grid_time);
        char *json = info_json(info);
        numpy_add_text(file, "info", json);
        free(json);
    }
    return numpy_close(file);
}

static void write_heading(const ImageWriter *writer, Output *output)
{
    const int32_t rows = phast_grid_rows(writer->grid);
    output_print(output, "time_s,");
    for (int32_t row = 0; row < rows; row++)
        output_number(output, phast_grid_row_value(writer->grid, row), EXACT_DIGITS,
                      row + 1 < rows ? ',' : '\n');
}

static void write_lines(const ImageWriter *writer, Output *output, const float *frames,
                        int64_t count)
{
    const int32_t rows = phast_grid_rows(writer->grid);
    for (int64_t frame = 0; frame < count; frame++) {
        output_number(output, phast_grid_time(writer->grid, (double)(writer->written + frame)),
                      EXACT_DIGITS, ',');
        for (int32_t row = 0; row < rows; row++)
            output_number(output, *frames++, FLOAT_DIGITS, row + 1 < rows ? ',' : '\n');
    }
}

static void begin_image(ImageWriter *writer)
{
    Job *job = writer->job;
    for (int i = 0; i < job->output_count; i++) {
        Output *output = &job->outputs[i];
        if (output_is(output, PICTURE_FORMATS)) {
            heat_begin(&writer->pictures[i], &job->picture, writer->kind, writer->grid,
                       writer->planes);
        } else if (output_is(output, "csv")) {
            write_heading(writer, output);
        } else if (output_is(output, "npy npz")) {
            numpy_open(&writer->arrays[i], output);
            begin_values(writer, &writer->arrays[i]);
        }
    }
}

static bool begin_stream(void *user, const phast_stream *stream)
{
    ImageWriter *writer = user;
    writer->grid = phast_stream_grid(stream);
    writer->planes = phast_stream_frame_size(stream) / phast_grid_rows(writer->grid);
    begin_image(writer);
    return true;
}

static bool take_frames(void *user, const void *frames, int64_t count)
{
    ImageWriter *writer = user;
    const size_t values = (size_t)(count * phast_grid_rows(writer->grid) * writer->planes);
    bool ok = true;
    for (int i = 0; ok && i < writer->job->output_count; i++) {
        Output *output = &writer->job->outputs[i];
        if (output_is(output, PICTURE_FORMATS))
            heat_add(&writer->pictures[i], frames, count);
        else if (output_is(output, "csv"))
            write_lines(writer, output, frames, count);
        else if (output_is(output, "npy npz"))
            numpy_write(&writer->arrays[i], frames, values * sizeof(float));
        ok = output_check(output);
    }
    writer->written += count;
    return ok;
}

static bool end_image(void *user, const phast_info *info)
{
    ImageWriter *writer = user;
    Job *job = writer->job;
    bool ok = underlay_if_sparse(job, info);
    for (int i = 0; ok && i < job->output_count; i++) {
        if (output_is(&job->outputs[i], PICTURE_FORMATS))
            ok = heat_finish(&writer->pictures[i], job->ctx, &job->outputs[i], info);
        else if (output_is(&job->outputs[i], "npy npz"))
            ok = end_values(writer, &writer->arrays[i], info);
    }
    return ok;
}

static void free_writer(ImageWriter *writer)
{
    for (int i = 0; i < writer->job->output_count; i++)
        heat_free(&writer->pictures[i]);
}

bool write_image(Job *job, const phast_tfr *image)
{
    ImageWriter writer = {.job = job,
                          .grid = phast_tfr_grid(image),
                          .kind = phast_tfr_kind(image),
                          .planes = phast_tfr_planes(image)};
    show_warnings(phast_tfr_info(image));
    begin_image(&writer);
    const bool ok = take_frames(&writer, phast_tfr_values(image), phast_grid_frames(writer.grid)) &&
                    end_image(&writer, phast_tfr_info(image));
    free_writer(&writer);
    return ok;
}

static bool stream_image(Job *job, int32_t stream_kind, int32_t image_kind)
{
    ImageWriter writer = {.job = job, .kind = image_kind};
    const bool ok =
        job_stream(job, stream_kind, &(FrameSink){begin_stream, take_frames, end_image, &writer});
    free_writer(&writer);
    return ok;
}

bool write_redrawn(Job *job, const phast_tracks *tracks, const phast_grid *grid)
{
    const Request *request = job->request;
    const double low = phast_grid_row_value(grid, 0);
    /* A grid of one row has no height, so the top of the band is used. */
    const bool narrow = phast_grid_rows(grid) == 1 && phast_grid_unit(grid) != PHAST_UNIT_RATIO;
    const char *top = phast_grid_unit(grid) == PHAST_UNIT_BPM ? "bpm_max" : "fmax";
    const double high = narrow ? phast_opts_get_number(job->opts, top)
                               : phast_grid_row_value(grid, phast_grid_rows(grid) - 1);
    const int32_t rows = isnan(request->rows) ? phast_grid_rows(grid) : (int32_t)request->rows;
    phast_grid *linear = NULL;
    phast_tfr *image = NULL;
    bool ok = true;
    if (request->linear && high > low && rows > 1)
        ok =
            job_ok(job, phast_grid_create(job->ctx, phast_grid_unit(grid), PHAST_SCALE_LINEAR, rows,
                                          low, (high - low) / (rows - 1), phast_grid_frames(grid),
                                          phast_grid_time(grid, 0), phast_grid_hop(grid), &linear));
    ok = ok && job_ok(job, phast_tracks_render(job->ctx, tracks, linear ? linear : grid, &image)) &&
         write_image(job, image);
    phast_tfr_free(image);
    phast_grid_free(linear);
    return ok;
}

/* A stream is opened only for its grid, which tracks from a file may lack. */
static bool redraw_tfr(Job *job)
{
    phast_tracks *tracks = NULL;
    phast_stream *stream = NULL;
    const bool ok = obtain_tracks(job, &tracks) && edit_tracks(job, &tracks) && job_fit(job) &&
                    load_underlay(job) && job_open_stream(job, PHAST_STREAM_ITFR, &stream) &&
                    write_redrawn(job, tracks, phast_stream_grid(stream));
    phast_stream_close(job->ctx, stream);
    phast_tracks_free(tracks);
    return ok;
}

bool run_tfr(Job *job)
{
    if (job->request->splines)
        return redraw_tfr(job);
    const bool harmonic = phast_opts_get_number(job->opts, "harmonic") == 1;
    return job_fit(job) && load_underlay(job) &&
           stream_image(job, PHAST_STREAM_ITFR,
                        harmonic ? PHAST_IMAGE_HARMONIC : PHAST_IMAGE_TONAL);
}

bool run_clawt(Job *job)
{
    return job_fit(job) && stream_image(job, PHAST_STREAM_CLAWT, PHAST_IMAGE_CLAWT);
}
