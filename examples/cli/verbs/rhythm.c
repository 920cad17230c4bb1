/* onsets, tempogram, metrogram, rhythm and beats. */
#include <math.h>
#include <stdlib.h>

#include "output/table.h"
#include "picture/pictures.h"
#include "verbs/verbs.h"

/* The rhythm picture's rows: from a slow bar to a fast beat. */
static const double SLOWEST_SHOWN = 12, FASTEST_SHOWN = 480;

typedef phast_status Analysis(phast_ctx *ctx, const phast_signal *signal, const phast_opts *opts,
                              phast_table **table);

static bool analyse(Job *job, Analysis *analysis, phast_table **table)
{
    const bool ok = job_load(job) && job_ok(job, analysis(job->ctx, job->signal, job->opts, table));
    report_progress_end();
    show_warnings(phast_table_info(*table));
    return ok;
}

static bool make_tempogram(Job *job, phast_tfr **tempogram)
{
    return job_load(job) &&
           job_ok(job, phast_signal_tempogram(job->ctx, job->signal, job->opts, tempogram));
}

static bool write_or_redraw(Job *job, const phast_tfr *image)
{
    if (!job->request->splines)
        return write_image(job, image);
    phast_tracks *tracks = NULL;
    const bool ok = job_ok(job, phast_tracks_from_tfr(job->ctx, image, job->opts, &tracks)) &&
                    write_redrawn(job, tracks, phast_tfr_grid(image));
    phast_tracks_free(tracks);
    return ok;
}

bool run_tempogram(Job *job)
{
    phast_tfr *tempogram = NULL;
    const bool ok = make_tempogram(job, &tempogram) && write_or_redraw(job, tempogram);
    phast_tfr_free(tempogram);
    return ok;
}

bool run_metrogram(Job *job)
{
    phast_tfr *tempogram = NULL, *metrogram = NULL;
    const bool ok = job_set(job, "harmonic", 1) && make_tempogram(job, &tempogram) &&
                    job_ok(job, phast_metrogram(job->ctx, tempogram, job->opts, &metrogram)) &&
                    write_or_redraw(job, metrogram);
    phast_tfr_free(metrogram);
    phast_tfr_free(tempogram);
    return ok;
}

/* The onset function that a result was found in, which with --from-onsets is the input itself. */
static bool obtain_onsets(Job *job, const phast_table *result, Series *series)
{
    if (phast_opts_get_number(job->opts, "from_onsets") != 1) {
        char form[16];
        phast_opts_get(phast_info_opts(phast_table_info(result)), "onset_form", form, sizeof form);
        phast_table *onsets = NULL;
        const bool ok = job_ok(job, phast_opts_set(job->ctx, job->opts, "onset_form", form)) &&
                        analyse(job, phast_signal_onsets, &onsets);
        *series = series_of(onsets);
        phast_table_free(onsets);
        return ok;
    }
    const Reader *input = &job->source.reader;
    const int64_t channel = larger((int64_t)phast_opts_get_number(job->opts, "channel") - 1, 0);
    *series = (Series){allocate((size_t)input->length, sizeof(float)), input->length,
                       phast_opts_get_number(job->opts, "time_origin"), 1 / input->rate};
    for (int64_t i = 0; i < input->length; i++)
        series->values[i] = job->held.samples[i * input->channels + channel];
    return true;
}

/* A line for each frame of the onset function, or for each event, whose txt is only their times. */
static bool run_onsets_or_events(Job *job, Analysis *analysis)
{
    const bool events = analysis != phast_signal_onsets;
    phast_table *table = NULL;
    Series onsets = {0};
    bool ok = analyse(job, analysis, &table);
    if (!events)
        onsets = series_of(table);
    else if (ok && job_writes(job, PICTURE_FORMATS))
        ok = obtain_onsets(job, table, &onsets);
    for (int i = 0; ok && i < job->output_count; i++) {
        Output *output = &job->outputs[i];
        ok = output_is(output, PICTURE_FORMATS)
                 ? write_onsets_picture(output, &job->picture, &onsets, events ? table : NULL,
                                        phast_table_info(table))
                 : write_table(output, table,
                               !output_is(output, "txt") ? 0
                               : events                  ? 1
                                                         : 2);
    }
    free(onsets.values);
    phast_table_free(table);
    return ok;
}

bool run_beats(Job *job)
{
    return run_onsets_or_events(job, phast_signal_beats);
}

bool run_onsets(Job *job)
{
    return run_onsets_or_events(job, job->request->summary ? phast_signal_onset_times
                                                           : phast_signal_onsets);
}

/* Reuses the onsets, unless they are a stretch: that needs what lies around it. */
static bool make_images(Job *job, const phast_table *rhythm, RhythmImages *images)
{
    const Series *onsets = &images->onsets;
    const bool whole = isnan(phast_opts_get_number(job->opts, "start")) &&
                       isnan(phast_opts_get_number(job->opts, "end"));
    const double fastest = fmax(phast_opts_get_number(job->opts, "bpm_max"), FASTEST_SHOWN);
    bool ok = obtain_onsets(job, rhythm, &images->onsets) && job_set(job, "harmonic", 1) &&
              job_set(job, "bpm_min", SLOWEST_SHOWN) && job_set(job, "bpm_max", fastest);
    if (ok && whole)
        ok = job_set(job, "from_onsets", 1) && job_set(job, "channel", 0) &&
             job_set(job, "time_origin", onsets->start) &&
             job_ok(job, phast_tempogram(job->ctx, onsets->values, onsets->length, 1,
                                         1 / onsets->hop, job->opts, &images->tempogram));
    else if (ok)
        ok = make_tempogram(job, &images->tempogram);
    return ok &&
           job_ok(job, phast_metrogram(job->ctx, images->tempogram, job->opts, &images->metrogram));
}

bool run_rhythm(Job *job)
{
    phast_table *rhythm = NULL;
    RhythmImages images = {0};
    bool ok = analyse(job, phast_signal_rhythm, &rhythm) &&
              (!job_writes(job, PICTURE_FORMATS) || make_images(job, rhythm, &images));
    report_progress_end();
    for (int i = 0; ok && i < job->output_count; i++) {
        Output *output = &job->outputs[i];
        if (output_is(output, PICTURE_FORMATS)) {
            ok = write_rhythm_picture(job->ctx, output, &job->picture, &images,
                                      phast_table_info(rhythm));
        } else if (output_is(output, "txt")) {
            if (job->request->input_count > 1 && output_is_piped(output))
                output_print(output, "%s\n", job->input);
            write_rhythm_summary(output, rhythm);
        } else {
            ok = write_table(output, rhythm, 0);
        }
    }
    free(images.onsets.values);
    phast_tfr_free(images.tempogram);
    phast_tfr_free(images.metrogram);
    phast_table_free(rhythm);
    return ok;
}
