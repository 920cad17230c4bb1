/* A canvas as a file. `comment` goes in its metadata. */
#ifndef CLI_PICTURE_FORMATS_H
#define CLI_PICTURE_FORMATS_H

#include "picture/canvas.h"

/* So the default picture fills a page's width. */
#define PIXELS_PER_INCH 300.0

bool write_png(Output *output, const Canvas *canvas, const char *comment);
bool write_svg(Output *output, const Canvas *canvas, const char *comment);
bool write_pdf(Output *output, const Canvas *canvas, const char *comment);

#endif
