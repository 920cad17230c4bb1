#include "notes/notes.h"

#include "api/analysis.h"
#include "base/memory.h"
#include "notes/midi.h"

static phast_status find_notes(phast_ctx *ctx, const phast_signal *signal, const phast_opts *opts,
                               phast_table **notes, phast_table **curves)
{
    ph_plan plan;
    const phast_status status = ph_analysis_begin(ctx, PH_NOTES, signal, opts, &plan);
    return ph_analysis_end(ctx, &plan, status ? status : ph_notes_find(ctx, &plan, notes, curves));
}

phast_status phast_signal_notes(phast_ctx *ctx, const phast_signal *signal, const phast_opts *opts,
                                phast_table **notes, phast_table **curves)
{
    if (curves)
        *curves = NULL;
    PH_RETURN_NEW(ctx, notes, find_notes(ctx, signal, opts, notes, curves));
}

/* The beats are found in the same stretch and channels as the notes, but with their own band and
 * model. */
static phast_status find_beats(phast_ctx *ctx, const phast_signal *signal, const phast_opts *notes,
                               const phast_opts *given, phast_table **beats)
{
    phast_opts opts = ph_opts_read_by(given, "midi");
    opts.start = notes->start;
    opts.end = notes->end;
    opts.time_origin = notes->time_origin;
    opts.channel = notes->channel;
    opts.mix = notes->mix;
    opts.threads = notes->threads;
    opts.memory_limit = notes->memory_limit;
    return phast_signal_beats(ctx, signal, &opts, beats);
}

static phast_status to_midi(phast_ctx *ctx, const phast_table *notes, const phast_table *curves,
                            const phast_signal *signal, const phast_opts *opts, uint8_t **bytes,
                            size_t *size)
{
    if (!notes || !size)
        return PH_NULL_ARGUMENT(ctx, !notes ? "notes" : "size");
    if (!ph_are_notes(notes, curves))
        return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT,
                       "a MIDI file is made from the tables of phast_signal_notes");
    const int grid = ph_opts_or_defaults(opts).quantise;
    phast_table *beats = NULL;
    ph_bytes file = {0};
    phast_status status = signal && !signal->is_complex && notes->length
                              ? find_beats(ctx, signal, &notes->info.opts, opts, &beats)
                              : PHAST_OK;
    if (!status)
        status = ph_write_midi(ctx, notes, curves, beats, notes->length ? grid : 0, &file);
    ph_table_free(beats);
    *bytes = file.bytes;
    *size = status ? 0 : file.size;
    return status;
}

phast_status phast_notes_to_midi(phast_ctx *ctx, const phast_table *notes,
                                 const phast_table *curves, const phast_signal *signal,
                                 const phast_opts *opts, uint8_t **bytes, size_t *size)
{
    if (size)
        *size = 0;
    PH_RETURN_NEW(ctx, bytes, to_midi(ctx, notes, curves, signal, opts, bytes, size));
}

void phast_bytes_free(uint8_t *bytes)
{
    ph_free(bytes);
}
