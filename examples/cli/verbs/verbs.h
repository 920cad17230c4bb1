/* What each verb does with a job whose input and outputs are open. */
#ifndef CLI_VERBS_VERBS_H
#define CLI_VERBS_VERBS_H

#include "job.h"

bool run_clawt(Job *job);
bool run_tfr(Job *job);
bool run_tracks(Job *job);
bool run_resynth(Job *job);
bool run_denoise(Job *job);
bool run_pitch(Job *job);
bool run_notes(Job *job);
bool run_onsets(Job *job);
bool run_tempogram(Job *job);
bool run_metrogram(Job *job);
bool run_rhythm(Job *job);
bool run_beats(Job *job);
bool run_features(Job *job);
bool run_demo(Job *job);

/* Sets the job's `picture.underlay`, if one is asked for. */
bool load_underlay(Job *job);
/* The same without --underlay, if a result holds under half of what stands above the noise. */
bool underlay_if_sparse(Job *job, const phast_info *info);
/* The same before a verb runs, but for those that first choose their grid and then load it. */
bool begin_underlay(Job *job);
/* Writes an image to the job's outputs. */
bool write_image(Job *job, const phast_tfr *image);
/* Draws tracks on the rows that the request asks for, over the frames of `grid`, and writes that.
 */
bool write_redrawn(Job *job, const phast_tracks *tracks, const phast_grid *grid);

/* The job's tracks: found, read from --tracks, or fitted along --guide. */
bool obtain_tracks(Job *job, phast_tracks **tracks);
/* Applies --keep, --transpose and --stretch, replacing `*tracks`. */
bool edit_tracks(Job *job, phast_tracks **tracks);
/* Frees `*tracks` for `*next` if the call that made it, with this status, succeeded. */
bool replace_tracks(const Job *job, phast_status status, phast_tracks **next,
                    phast_tracks **tracks);

/* The rhythm in a few lines: "0:00–0:24  3 beats a bar, 188–281 BPM". */
void write_rhythm_summary(Output *output, const phast_table *rhythm);

#endif
