/* The pictures of results that are not one image. */
#ifndef CLI_PICTURE_PICTURES_H
#define CLI_PICTURE_PICTURES_H

#include "picture/curve.h"

typedef struct {
    Figure figure;
    Curve frequency, confidence;
} PitchPicture;

void pitch_picture_begin(PitchPicture *picture, const PictureSettings *settings,
                         const phast_grid *grid);
void pitch_picture_add(PitchPicture *picture, double frequency, double confidence);
bool pitch_picture_finish(PitchPicture *picture, Output *output, const phast_info *info);
void pitch_picture_free(PitchPicture *picture);

/* `time` is the stretch that was analysed. `sounds` is NULL, or a summary of sounds: each is then
 * boxed and numbered, and the tracks are grey. */
bool write_tracks_picture(phast_ctx *ctx, Output *output, const PictureSettings *settings,
                          const phast_tracks *tracks, const phast_table *sounds, const Axis *time,
                          bool linear);

bool write_orders_picture(phast_ctx *ctx, Output *output, const PictureSettings *settings,
                          const phast_tracks *tracks);
/* Of the line with this number, from 0. */
uint32_t line_colour(int32_t number);

/* An onset function. Its values are its holder's to free. */
typedef struct {
    float *values;
    int64_t length;
    double start, hop;
} Series;

typedef struct {
    Series onsets;
    phast_tfr *tempogram, *metrogram;
} RhythmImages;

Series series_of(const phast_table *onsets);
/* `events` are beats or onsets, or NULL. */
bool write_onsets_picture(Output *output, const PictureSettings *settings, const Series *onsets,
                          const phast_table *events, const phast_info *info);
bool write_rhythm_picture(phast_ctx *ctx, Output *output, const PictureSettings *settings,
                          const RhythmImages *images, const phast_info *info);

#endif
