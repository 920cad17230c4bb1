#include "job.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "verbs/verbs.h"

/* Frames are pulled in pieces that stay in the cache until they are written. */
enum { PULL_BYTES = 1 << 19, MOST_PULLED = 256 };

static bool is_folder(const char *path)
{
    struct stat status;
    return !stat(path, &status) && S_ISDIR(status.st_mode);
}

/* `pattern` with the input's name in place of {}, or inside it if it is a folder. */
static char *output_path(const Request *request, const char *pattern, const char *input)
{
    const char *name = strcmp(input, "-") ? base_name(input) : "stdin";
    const char *dot = strrchr(name, '.');
    const int length = dot && dot > name ? (int)(dot - name) : (int)strlen(name);
    const char *mark = strstr(pattern, "{}");
    if (mark)
        return formatted("%.*s%.*s%s", (int)(mark - pattern), pattern, length, name, mark + 2);
    if (is_folder(pattern))
        return formatted("%s/%.*s.%s", pattern, length, name, request_format(request, ""));
    return formatted("%s", pattern);
}

static const char *output_format(const Request *request, const char *pattern)
{
    return request_format(request, is_folder(pattern) ? "" : pattern);
}

static bool is_file(const char *path, const struct stat *file)
{
    struct stat status;
    return path && !(strcmp(path, "-") ? stat(path, &status) : fstat(STDIN_FILENO, &status)) &&
           status.st_dev == file->st_dev && status.st_ino == file->st_ino;
}

static bool check_spares_inputs(const Request *request, const char *path)
{
    struct stat status;
    if ((strcmp(path, "-") ? stat(path, &status) : fstat(STDOUT_FILENO, &status)) ||
        !S_ISREG(status.st_mode))
        return true;
    bool read = is_file(request->model, &status) || is_file(request->tracks, &status) ||
                is_file(request->guide, &status) || is_file(request->retune, &status);
    for (int i = 0; i < request->input_count && !read && request->verb->run != run_demo; i++)
        read = is_file(request->inputs[i], &status);
    return !read || FAIL("the output %s is also an input; choose another name", path);
}

static bool check_format(const Request *request, const char *pattern)
{
    const char *format = output_format(request, pattern);
    const Verb *verb = request->verb;
    if (!*format)
        return FAIL("the output %s has no extension: give it one, or --format, out of: %s", pattern,
                    verb->formats);
    return among(format, verb->formats) ||
           FAIL("%s cannot write a .%.20s file; it writes: %s", verb->name, format, verb->formats);
}

static int compare_paths(const void *a, const void *b)
{
    return strcmp(*(char *const *)a, *(char *const *)b);
}

bool check_outputs(const Request *request)
{
    bool ok = true;
    for (int i = 0; ok && i < request->output_count; i++)
        ok = check_format(request, request->outputs[i]);
    const int count = request->input_count * request->output_count;
    char **paths = allocate((size_t)count, sizeof *paths);
    for (int i = 0; i < count; i++)
        paths[i] = output_path(request, request->outputs[i % request->output_count],
                               request->inputs[i / request->output_count]);
    qsort(paths, (size_t)count, sizeof *paths, compare_paths);
    const bool prints_summaries = request->verb->run == run_rhythm && request->output_count == 1 &&
                                  among(request_format(request, "-"), "txt");
    for (int i = 0; ok && i < count; i++) {
        const bool printed = !strcmp(paths[i], "-");
        if (i && !strcmp(paths[i - 1], paths[i]) && !(printed && prints_summaries))
            ok = FAIL("two results would go to %s; give the inputs different names, and put {} "
                      "for that name in the output, as in -o '{}.%s'",
                      printed ? "standard output" : paths[i],
                      output_format(request, request->outputs[0]));
        ok = ok && check_spares_inputs(request, paths[i]);
    }
    for (int i = 0; i < count; i++)
        free(paths[i]);
    free(paths);
    return ok;
}

bool job_ok(const Job *job, phast_status status)
{
    return library_ok(job->ctx, status);
}

bool job_set(Job *job, const char *option, double value)
{
    return job_ok(job, phast_opts_set_number(job->ctx, job->opts, option, value));
}

bool job_load(Job *job)
{
    if (job->signal)
        return true;
    const Reader *reader = &job->source.reader;
    const int32_t type = reader->is_complex ? PHAST_SAMPLES_COMPLEX_FLOAT : PHAST_SAMPLES_FLOAT;
    return hold_source(&job->source, &job->held) &&
           job_ok(job, phast_signal_create(job->ctx, type, job->held.samples, reader->length,
                                           reader->channels, reader->rate, &job->signal));
}

bool job_fit(Job *job)
{
    return job->source.live ||
           (phast_opts_get_number(job->opts, "fit") == 0 && job->source.reader.channels == 1) ||
           (job_load(job) && job_ok(job, phast_opts_fit(job->ctx, job->opts,
                                                        job->request->verb->name, job->signal)));
}

bool job_writes(const Job *job, const char *formats)
{
    for (int i = 0; i < job->output_count; i++)
        if (output_is(&job->outputs[i], formats))
            return true;
    return false;
}

Stretch job_stretch(const Job *job)
{
    const double origin = phast_opts_get_number(job->opts, "time_origin");
    const double duration = (double)job->source.reader.length / job->source.reader.rate;
    return (Stretch){origin, fmax(phast_opts_get_number(job->opts, "start") - origin, 0),
                     fmin(phast_opts_get_number(job->opts, "end") - origin, duration)};
}

static int32_t show_progress(void *user, double done)
{
    const Job *job = user;
    held_rest(&job->held);
    held_rest(&job->result);
    report_progress(done);
    return 0;
}

typedef struct {
    Job *job;
    phast_stream *stream;
    const FrameSink *sink;
    void *frames;
    int32_t kind;
    int64_t capacity, pulled;
    bool shows_progress;
} Pump;

static phast_status pull(const Pump *pump, int64_t *count)
{
    phast_ctx *ctx = pump->job->ctx;
    if (pump->kind == PHAST_STREAM_PITCH)
        return phast_stream_pull_pitch(ctx, pump->stream, pump->frames, pump->capacity, count);
    if (pump->kind == PHAST_STREAM_NOTES)
        return phast_stream_pull_notes(ctx, pump->stream, pump->frames, pump->capacity, count);
    return phast_stream_pull(ctx, pump->stream, pump->frames, pump->capacity, count);
}

static bool drain(Pump *pump)
{
    for (int64_t count = pump->capacity; count == pump->capacity;) {
        if (!job_ok(pump->job, pull(pump, &count)) ||
            (count && !pump->sink->take(pump->sink->user, pump->frames, count)))
            return false;
        pump->pulled += count;
        held_rest(&pump->job->held);
        const int64_t total = phast_grid_frames(phast_stream_grid(pump->stream));
        if (pump->shows_progress && total > 0)
            report_progress((double)pump->pulled / (double)total);
    }
    return true;
}

static bool push(Pump *pump, const float *samples, int64_t length)
{
    while (length > 0 && !phast_stream_finished(pump->stream)) {
        int64_t taken = 0;
        const phast_status status = phast_stream_push(pump->stream, samples, length, &taken);
        if (status)
            return FAIL("%s", phast_status_text(status));
        samples += taken * reader_width(&pump->job->source.reader);
        length -= taken;
        /* A file fills the stream first, which gives its threads the most to share. */
        if ((length > 0 || pump->job->source.live) && !drain(pump))
            return false;
    }
    return true;
}

static bool pump_all(Pump *pump)
{
    Source *source = &pump->job->source;
    float *samples =
        allocate((size_t)(source->block * reader_width(&source->reader)), sizeof *samples);
    const float *loaded = pump->job->held.samples;
    bool ok = !loaded || push(pump, loaded, source->reader.length);
    for (int64_t count = !loaded; ok && count && !phast_stream_finished(pump->stream);) {
        count = source_read(source, samples);
        ok = count >= 0 && push(pump, samples, count);
    }
    free(samples);
    return ok && job_ok(pump->job, phast_stream_flush(pump->stream)) && drain(pump);
}

/* A stream's result is never held, but frames closer than the samples add only work. */
static bool check_hop(const Job *job, const phast_grid *grid, int64_t frame_bytes)
{
    const double megabytes = (double)phast_grid_frames(grid) * (double)frame_bytes / 1e6;
    const double period = 1 / job->source.reader.rate;
    return phast_grid_hop(grid) > 0.999 * period ||
           megabytes <= phast_opts_get_number(job->opts, "memory_limit") ||
           FAIL("--hop %g is finer than the samples, which are %g s apart, and gives %.3g MB of "
                "frames: raise it, or --memory-limit",
                phast_grid_hop(grid), period, megabytes);
}

bool job_open_stream(const Job *job, int32_t kind, phast_stream **stream)
{
    const Reader *reader = &job->source.reader;
    return job_ok(job, (reader->is_complex ? phast_stream_open_complex : phast_stream_open)(
                           job->ctx, kind, reader->channels, reader->rate, reader->length,
                           job->opts, stream));
}

bool job_stream(Job *job, int32_t kind, const FrameSink *sink)
{
    Pump pump = {.job = job,
                 .sink = sink,
                 .kind = kind,
                 .shows_progress = !job->source.live && kind != PHAST_STREAM_NOTES};
    for (int i = 0; i < job->output_count; i++)
        pump.shows_progress &= !isatty(fileno(job->outputs[i].file));
    phast_ctx_set_progress(job->ctx, NULL, NULL);
    if (!job_open_stream(job, kind, &pump.stream))
        return false;
    const int64_t frame_bytes =
        phast_stream_frame_size(pump.stream) *
        (int64_t)(kind >= PHAST_STREAM_PITCH ? sizeof(double) : sizeof(float));
    pump.capacity = smaller(larger(PULL_BYTES / frame_bytes, 1), MOST_PULLED);
    pump.frames = allocate((size_t)pump.capacity, (size_t)frame_bytes);
    bool ok = check_hop(job, phast_stream_grid(pump.stream), frame_bytes) &&
              sink->begin(sink->user, pump.stream) && pump_all(&pump);
    if (ok && !job->source.live && kind != PHAST_STREAM_NOTES &&
        pump.pulled != phast_grid_frames(phast_stream_grid(pump.stream)))
        ok = FAIL("the input changed while it was being read");
    ok = ok && sink->end(sink->user, phast_stream_info(pump.stream));
    if (ok)
        show_warnings(phast_stream_info(pump.stream));
    free(pump.frames);
    phast_stream_close(job->ctx, pump.stream);
    return ok;
}

static bool open_outputs(Job *job)
{
    const Request *request = job->request;
    bool ok = true;
    while (ok && job->output_count < request->output_count) {
        const char *pattern = request->outputs[job->output_count];
        char *path = output_path(request, pattern, job->input);
        ok = output_open(&job->outputs[job->output_count++], path, output_format(request, pattern));
        free(path);
    }
    return ok &&
           (!job_writes(job, PICTURE_FORMATS) ||
            check_picture_size(&job->picture, phast_opts_get_number(job->opts, "memory_limit")));
}

static bool open_input(Job *job)
{
    const Request *request = job->request;
    if (request->verb->run == run_demo)
        return true;
    const bool may_be_live =
        (request->verb->run == run_pitch || request->events) && !job_writes(job, PICTURE_FORMATS);
    if (!source_open(&job->source, job->input, &request->input, may_be_live))
        return false;
    const phast_opts *shared = request->opts;
    for (int i = 0; i < request->shared_count; i++)
        shared =
            request->shared[i].rate == job->source.reader.rate ? request->shared[i].opts : shared;
    phast_opts_free(job->opts);
    if (!job_ok(job, phast_opts_copy(job->ctx, shared, &job->opts)))
        return false;
    const double centre = job->source.reader.centre;
    if (isnan(phast_opts_get_number(request->opts, "centre")) &&
        !job_ok(job, isnan(centre) ? phast_opts_set(job->ctx, job->opts, "centre", NULL)
                                   : phast_opts_set_number(job->ctx, job->opts, "centre", centre)))
        return false;
    return request->has_time_origin || job_set(job, "time_origin", job->source.reader.origin);
}

static bool publish_outputs(Job *job)
{
    bool ok = true;
    for (int i = 0; ok && i < job->output_count; i++)
        ok = output_finish(&job->outputs[i]);
    for (int i = 0; ok && i < job->output_count; i++)
        ok = output_publish(&job->outputs[i]);
    return ok;
}

static void close_job(Job *job)
{
    for (int i = 0; i < job->output_count; i++)
        output_close(&job->outputs[i]);
    source_close(&job->source);
    phast_tfr_free(job->picture.underlay);
    phast_signal_free(job->signal);
    phast_ctx_set_progress(job->ctx, NULL, NULL);
    held_release(&job->held);
    held_release(&job->result);
    phast_opts_free(job->opts);
}

/* A bad input is reported later, when it is analysed. A pipe cannot be read twice. */
void share_grids(Request *request, phast_ctx *ctx)
{
    if (request->input_count == 1 || !among(request->verb->name, "tfr clawt pitch features"))
        return;
    request->shared = allocate((size_t)request->input_count, sizeof *request->shared);
    report_quiet(true);
    for (int i = 0; i < request->input_count; i++) {
        Job job = {.request = request, .ctx = ctx, .input = request->inputs[i]};
        struct stat status;
        phast_ctx_set_progress(ctx, show_progress, &job);
        if (!stat(job.input, &status) && S_ISREG(status.st_mode) && open_input(&job) &&
            job_fit(&job)) {
            SharedGrid *grid = request->shared;
            while (grid->opts && grid->rate != job.source.reader.rate)
                grid++;
            request->shared_count += !grid->opts;
            phast_opts *earlier = grid->opts;
            *grid = (SharedGrid){job.source.reader.rate, job.opts};
            job.opts = earlier;
        }
        report_forget();
        close_job(&job);
    }
    report_quiet(request->quiet);
}

bool run_job(const Request *request, phast_ctx *ctx, const char *input)
{
    Job job = {.request = request, .ctx = ctx, .input = input, .picture = request->picture};
    const bool named = strcmp(input, "-") != 0;
    report_subject(named ? input : "standard input");
    if (!job.picture.title)
        job.picture.title = named ? base_name(input) : "";
    phast_ctx_set_progress(ctx, show_progress, &job);
    const bool ok = job_ok(&job, phast_opts_copy(ctx, request->opts, &job.opts)) &&
                    open_outputs(&job) && open_input(&job) && begin_underlay(&job) &&
                    request->verb->run(&job) && publish_outputs(&job);
    report_progress_end();
    if (ok)
        source_review(&job.source);
    else
        report_failure();
    close_job(&job);
    return ok;
}
