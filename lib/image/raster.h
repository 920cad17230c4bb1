/* Wu's antialiased lines, which is how an ideal picture draws a component. */
#ifndef PH_IMAGE_RASTER_H
#define PH_IMAGE_RASTER_H

#include "image/image.h"

typedef struct {
    double frame, row, amplitude;
} ph_vertex;

/* Adds a straight piece to an image of one plane. Each pixel's length along the major axis carries
 * the amplitude, shared by the two nearest pixels across it. What lies outside the image costs
 * nothing, and a piece that is not finite is left out. */
void ph_raster_segment(phast_tfr *image, ph_vertex from, ph_vertex to);

#endif
