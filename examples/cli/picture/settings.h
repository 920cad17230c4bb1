/* What the user may choose about a picture. NaN and NULL leave it to us. */
#ifndef CLI_PICTURE_SETTINGS_H
#define CLI_PICTURE_SETTINGS_H

#include <phast/phast.h>
#include <stdbool.h>

#define PICTURE_FORMATS "png svg pdf"

typedef struct {
    double width, height; /* pixels */
    double colour_range;  /* dB */
    double colour_peak;   /* dB re an amplitude of 1 */
    const char *title;
    const char *theme;   /* "dark" or "light" */
    phast_tfr *underlay; /* a spectrogram, or NULL */
} PictureSettings;

/* FAILs if a picture of this size could take more than `limit` megabytes to draw. */
bool check_picture_size(const PictureSettings *settings, double limit);

#endif
