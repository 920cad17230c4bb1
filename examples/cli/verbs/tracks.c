/* tracks, and how the verbs that build on tracks get theirs. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "output/raven.h"
#include "output/table.h"
#include "picture/pictures.h"
#include "verbs/verbs.h"

/* For tracks that bring no grid of their own, unless --hop is given. */
static const double LINES_WITHOUT_GRID = 2000;

bool replace_tracks(const Job *job, phast_status status, phast_tracks **next, phast_tracks **tracks)
{
    if (!job_ok(job, status))
        return false;
    phast_tracks_free(*tracks);
    *tracks = *next;
    return true;
}

static bool load_tracks(const Job *job, const char *path, phast_tracks **tracks)
{
    if (!phast_tracks_load(job->ctx, path, tracks)) {
        /* A CSV's warnings are about reading it. Those in a JSON file were shown when its tracks
         * were found. */
        if (!phast_tracks_grid(*tracks))
            show_warnings(phast_tracks_info(*tracks));
        return true;
    }
    const char *message = phast_ctx_message(job->ctx);
    return strstr(message, path) ? FAIL("%s", message) : FAIL("%s: %s", path, message);
}

static bool find_tracks(Job *job, phast_tracks **tracks)
{
    return job_load(job) &&
           job_ok(job, phast_signal_tracks(job->ctx, job->signal, job->opts, tracks));
}

/* The orders are then measured in the other channel, unless one is named. */
static bool read_tachometer(Job *job, phast_tracks **guide)
{
    const double pulses = job->request->tachometer,
                 channel = phast_opts_get_number(job->opts, "channel");
    if (!job_load(job))
        return false;
    const int channels = job->source.reader.channels;
    if (pulses > channels)
        return FAIL("--tachometer cannot be %g: the input's channels are 1 to %d", pulses,
                    channels);
    if (channel == 0 && channels > 2)
        return FAIL("--tachometer needs --channel, to say which of the others to measure");
    return job_set(job, "channel", pulses) &&
           job_ok(job, phast_signal_tachometer(job->ctx, job->signal, job->opts, guide)) &&
           job_set(job, "channel", channel != 0 ? channel : channels + 1 - pulses);
}

bool obtain_tracks(Job *job, phast_tracks **tracks)
{
    const Request *request = job->request;
    const char *path = request->guide ? request->guide : request->tracks;
    bool ok = path                  ? load_tracks(job, path, tracks)
              : request->tachometer ? read_tachometer(job, tracks)
                                    : find_tracks(job, tracks);
    phast_tracks *next = NULL;
    if (ok && (request->guide || request->tachometer))
        ok = job_load(job) &&
             replace_tracks(
                 job, phast_signal_fit_orders(job->ctx, *tracks, job->signal, job->opts, &next),
                 &next, tracks);
    if (ok && request->refit)
        ok = job_load(job) &&
             replace_tracks(job,
                            phast_signal_refine(job->ctx, *tracks, job->signal, job->opts, &next),
                            &next, tracks);
    if (ok && (!request->tracks || request->refit))
        show_warnings(phast_tracks_info(*tracks));
    return ok;
}

bool edit_tracks(Job *job, phast_tracks **tracks)
{
    const Request *request = job->request;
    phast_tracks *next = NULL;
    bool ok = true;
    if (request->keep) {
        int32_t count;
        int32_t *ids = parse_track_list(request->keep, &count);
        ok = replace_tracks(job, phast_tracks_select(job->ctx, *tracks, ids, count, &next), &next,
                            tracks);
        free(ids);
    }
    const double semitones = request->keep_formants ? 0 : request->transpose;
    if (ok && semitones != request->transpose)
        ok = replace_tracks(job,
                            phast_tracks_shift_pitch(job->ctx, *tracks, request->transpose, &next),
                            &next, tracks);
    if (ok && (semitones != 0 || request->stretch != 1))
        ok = replace_tracks(job,
                            phast_tracks_transform(job->ctx, *tracks, semitones, request->stretch,
                                                   phast_opts_get_number(job->opts, "time_origin"),
                                                   &next),
                            &next, tracks);
    return ok;
}

static Axis analysed_time(const Job *job)
{
    const Stretch kept = job_stretch(job);
    const double factor = job->request->stretch;
    return time_axis(kept.origin + kept.start * factor, kept.origin + kept.end * factor);
}

static double line_spacing(const Job *job, const phast_tracks *tracks)
{
    const double hop = phast_opts_get_number(job->opts, "hop");
    if (!isnan(hop))
        return job->request->tracks || job->request->guide ? hop : 0;
    const Axis time = analysed_time(job);
    return phast_tracks_grid(tracks)
               ? 0
               : pow(10, floor(log10((time.high - time.low) / LINES_WITHOUT_GRID)));
}

typedef struct {
    int64_t frame;
    double frequency;
} Pitch;

static int by_frame(const void *a, const void *b)
{
    const Pitch *first = a, *second = b;
    if (first->frame != second->frame)
        return first->frame < second->frame ? -1 : 1;
    return (first->frequency > second->frequency) - (first->frequency < second->frequency);
}

/* mir_eval's multipitch form: a line per frame, with its time and every frequency that sounds. */
static bool write_multipitch(const Job *job, Output *output, const phast_tracks *tracks,
                             const phast_table *points)
{
    const phast_grid *grid = phast_tracks_grid(tracks);
    const double spacing = line_spacing(job, tracks);
    const double hop = spacing > 0 ? spacing : phast_grid_hop(grid);
    const double start = spacing > 0 ? 0 : phast_grid_time(grid, 0);
    const double *times = phast_table_column(points, "time_s");
    const double *frequencies = phast_table_column(points, phast_table_column_name(points, 2));
    const double *parents = phast_table_column(points, "parent");
    Pitch *pitches = allocate((size_t)phast_table_length(points), sizeof *pitches);
    size_t count = 0;
    const double lowest = 20, highest = 5000; /* mir_eval refuses a file with any other */
    for (int64_t i = 0; i < phast_table_length(points); i++) {
        if (parents[i] == 0 && frequencies[i] >= lowest && frequencies[i] <= highest)
            pitches[count++] = (Pitch){llround((times[i] - start) / hop), frequencies[i]};
        else if (parents[i] == 0)
            report_warning("the multi-pitch .txt holds only %g to %g Hz, as mir_eval does, and the "
                           "other frequencies are left out; a .csv holds them all",
                           lowest, highest);
    }
    qsort(pitches, count, sizeof *pitches, by_frame);
    const Axis time = analysed_time(job);
    size_t next = 0;
    for (int64_t frame = llround((time.low - start) / hop);
         start + (double)frame * hop < time.high && !output->error; frame++) {
        output_number(output, start + (double)frame * hop, EXACT_DIGITS, 0);
        for (; next < count && pitches[next].frame <= frame; next++) {
            output_write(output, "\t", pitches[next].frame == frame);
            if (pitches[next].frame == frame)
                output_number(output, pitches[next].frequency, EXACT_DIGITS, 0);
        }
        output_write(output, "\n", 1);
    }
    free(pitches);
    return output_check(output);
}

static bool write_splines(const Job *job, Output *output, const phast_tracks *tracks)
{
    char *json = NULL;
    if (!job_ok(job, phast_tracks_to_json_with(job->ctx, tracks, report_own_warnings(), &json)))
        return false;
    output_write(output, json, strlen(json));
    phast_text_free(json);
    return output_check(output);
}

static phast_status tabulate(const Job *job, const Output *output, const phast_tracks *tracks,
                             phast_table **table)
{
    const Request *request = job->request;
    if (request->merge)
        return phast_tracks_summarize_sounds(job->ctx, tracks, fmax(request->gap, 0), table);
    if (request->summary)
        return phast_tracks_summarize(job->ctx, tracks, table);
    return (output_is(output, "csv") ? phast_tracks_sample_whole : phast_tracks_sample)(
        job->ctx, tracks, line_spacing(job, tracks), table);
}

static bool plot_tracks(const Job *job, Output *output, const phast_tracks *tracks)
{
    const Axis time = analysed_time(job);
    phast_table *sounds = NULL;
    const bool ok = (!job->request->merge || job_ok(job, tabulate(job, output, tracks, &sounds))) &&
                    write_tracks_picture(job->ctx, output, &job->picture, tracks, sounds, &time,
                                         job->request->linear);
    phast_table_free(sounds);
    return ok;
}

static bool write_tracks(const Job *job, Output *output, const phast_tracks *tracks)
{
    const bool summary = job->request->summary;
    if (output_is(output, PICTURE_FORMATS) && job->request->against_speed)
        return write_orders_picture(job->ctx, output, &job->picture, tracks);
    if (output_is(output, PICTURE_FORMATS))
        return plot_tracks(job, output, tracks);
    if (output_is(output, "json") && !summary)
        return write_splines(job, output, tracks);
    phast_table *table = NULL;
    bool ok = job_ok(job, tabulate(job, output, tracks, &table));
    if (ok && !output_is(output, "txt"))
        ok = write_table(output, table, 0);
    else if (ok)
        ok = summary ? write_raven(output, table, phast_opts_get_number(job->opts, "channel"))
                     : write_multipitch(job, output, tracks, table);
    phast_table_free(table);
    return ok;
}

bool run_tracks(Job *job)
{
    phast_tracks *tracks = NULL;
    bool ok = obtain_tracks(job, &tracks) && underlay_if_sparse(job, phast_tracks_info(tracks)) &&
              edit_tracks(job, &tracks);
    report_progress_end();
    for (int i = 0; ok && i < job->output_count; i++)
        ok = write_tracks(job, &job->outputs[i], tracks);
    phast_tracks_free(tracks);
    return ok;
}
