/* SVG and PDF. */
#include <cairo-pdf.h>
#include <cairo-svg.h>
#include <glib.h>

#include "picture/formats.h"

static const double POINTS_PER_PIXEL = 72 / PIXELS_PER_INCH;

/* Takes the surface, and finishes it. */
static bool render_page(cairo_surface_t *surface, const Canvas *canvas, bool with_labels)
{
    cairo_t *page = cairo_create(surface);
    cairo_scale(page, POINTS_PER_PIXEL, POINTS_PER_PIXEL);
    bool ok = canvas_paint(canvas, page, with_labels);
    cairo_destroy(page);
    cairo_surface_finish(surface);
    ok = ok && cairo_ok(cairo_surface_status(surface));
    cairo_surface_destroy(surface);
    return ok;
}

static cairo_status_t to_output(void *output, const unsigned char *bytes, unsigned size)
{
    output_write(output, bytes, size);
    return CAIRO_STATUS_SUCCESS;
}

bool write_pdf(Output *output, const Canvas *canvas, const char *comment)
{
    cairo_surface_t *surface = cairo_pdf_surface_create_for_stream(
        to_output, output, canvas->width * POINTS_PER_PIXEL, canvas->height * POINTS_PER_PIXEL);
    cairo_pdf_surface_set_metadata(surface, CAIRO_PDF_METADATA_CREATOR, "phast");
    cairo_pdf_surface_set_metadata(surface, CAIRO_PDF_METADATA_KEYWORDS, comment);
    /* Without a date, the same input gives the same bytes. */
    cairo_pdf_surface_set_metadata(surface, CAIRO_PDF_METADATA_CREATE_DATE, "");
    return render_page(surface, canvas, true) && output_check(output);
}

static cairo_status_t to_string(void *string, const unsigned char *bytes, unsigned size)
{
    g_string_append_len(string, (const char *)bytes, size);
    return CAIRO_STATUS_SUCCESS;
}

/* Cairo writes the shapes, and the labels go in before its closing tag. */
bool write_svg(Output *output, const Canvas *canvas, const char *comment)
{
    GString *shapes = g_string_new("");
    cairo_surface_t *surface = cairo_svg_surface_create_for_stream(
        to_string, shapes, canvas->width * POINTS_PER_PIXEL, canvas->height * POINTS_PER_PIXEL);
    cairo_svg_surface_set_document_unit(surface, CAIRO_SVG_UNIT_PT);
    const bool ok = render_page(surface, canvas, false);
    if (ok) {
        output_write(output, shapes->str, (size_t)(g_strrstr(shapes->str, "</svg>") - shapes->str));
        output_print(output, "<g transform=\"scale(%g)\">\n", POINTS_PER_PIXEL);
        for (int i = 0; i < canvas->label_count; i++)
            label_write_svg(&canvas->labels[i], output);
        char *escaped = g_markup_escape_text(comment, -1);
        output_print(output, "</g>\n<metadata id=\"phast\">%s</metadata>\n</svg>\n", escaped);
        g_free(escaped);
    }
    g_string_free(shapes, TRUE);
    return ok && output_check(output);
}
