/* What the user may choose about a picture. NaN and NULL leave it to us. */
#ifndef CLI_PICTURE_SETTINGS_H
#define CLI_PICTURE_SETTINGS_H

#define PICTURE_FORMATS "png"

typedef struct {
    double width, height; /* pixels */
    double colour_range;  /* dB */
    double colour_peak;   /* dB re an amplitude of 1 */
    const char *title;
} PictureSettings;

#endif
