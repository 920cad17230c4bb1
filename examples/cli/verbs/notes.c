/* notes: a table, a MIDI file or a piano roll. */
#include <math.h>

#include "output/midi.h"
#include "output/table.h"
#include "picture/notes.h"
#include "verbs/verbs.h"

static bool write_notes(const Job *job, Output *output, const phast_table *notes,
                        const phast_table *curves)
{
    const Stretch kept = job_stretch(job);
    if (output_is(output, MIDI_FORMATS))
        return write_midi(output, notes, curves, kept.origin);
    if (!output_is(output, PICTURE_FORMATS)) /* a txt file is mir_eval's valued intervals */
        return write_table(output, notes, output_is(output, "txt") ? 3 : 0);
    const Axis time = time_axis(kept.origin + kept.start, kept.origin + kept.end);
    return write_piano_roll(output, &job->picture, notes, curves, &time);
}

bool run_notes(Job *job)
{
    phast_table *notes = NULL, *curves = NULL;
    bool ok =
        job_load(job) && job_ok(job, phast_signal_notes(job->ctx, job->signal, job->opts, &notes,
                                                        job->request->bends ? &curves : NULL));
    report_progress_end();
    show_warnings(phast_table_info(notes));
    for (int i = 0; ok && i < job->output_count; i++)
        ok = write_notes(job, &job->outputs[i], notes, curves);
    phast_table_free(curves);
    phast_table_free(notes);
    return ok;
}
