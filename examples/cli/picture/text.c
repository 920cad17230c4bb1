#include "picture/text.h"

#include <fontconfig/fontconfig.h>
#include <math.h>
#include <pango/pangocairo.h>
#include <stdlib.h>

#define FAMILIES "DejaVu Sans, sans-serif"

/* As shares of the font's size. */
static const double CAPITAL_HEIGHT = 0.73, HALO_WIDTH = 0.25;
/* Text is laid out at this size and then scaled, so that it is as wide in every format. */
enum { LAYOUT_SIZE = 100 };

/* The system's fonts and the one in PHAST_FONT, by which a wheel brings its own. Unlike
 * fontconfig's own start, this is silent on a machine that has no configuration. */
static bool find_fonts(void)
{
    FcConfig *config = FcConfigCreate();
    const char *own = getenv("PHAST_FONT");
    if (!config)
        return false;
    FcConfigParseAndLoad(config, NULL, FcFalse);
    FcConfigBuildFonts(config);
    const bool has_own = own && *own && FcConfigAppFontAddFile(config, (const FcChar8 *)own);
    if (own && *own && !has_own)
        report_warning("PHAST_FONT is %s, which cannot be read as a font", own);
    const FcFontSet *system = FcConfigGetFonts(config, FcSetSystem);
    const bool found = (has_own || (system && system->nfont)) && FcConfigSetCurrent(config);
    FcConfigDestroy(config);
    return found;
}

static PangoLayout *create_layout(void)
{
    PangoContext *context = pango_font_map_create_context(pango_cairo_font_map_get_default());
    cairo_font_options_t *options = cairo_font_options_create();
    cairo_font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
    cairo_font_options_set_hint_style(options, CAIRO_HINT_STYLE_NONE);
    cairo_font_options_set_hint_metrics(options, CAIRO_HINT_METRICS_OFF);
    pango_cairo_context_set_font_options(context, options);
    pango_context_set_round_glyph_positions(context, FALSE);
    PangoFontDescription *font = pango_font_description_from_string(FAMILIES);
    pango_font_description_set_absolute_size(font, LAYOUT_SIZE * PANGO_SCALE);
    PangoLayout *layout = pango_layout_new(context);
    pango_layout_set_font_description(layout, font);
    pango_layout_set_single_paragraph_mode(layout, TRUE);
    pango_font_description_free(font);
    cairo_font_options_destroy(options);
    g_object_unref(context);
    return layout;
}

/* The process's one layout, holding `text`. NULL if the machine has no font. */
static PangoLayout *lay_out(const char *text)
{
    static PangoLayout *layout;
    static bool searched;
    if (!searched && find_fonts())
        layout = create_layout();
    searched = true;
    if (layout)
        pango_layout_set_text(layout, text, -1);
    return layout;
}

/* For g_free. What is left is all allowed in XML. */
static char *printable(const char *text)
{
    char *valid = g_utf8_make_valid(text, -1);
    GString *result = g_string_new("");
    for (const char *at = valid; *at; at = g_utf8_next_char(at)) {
        const gunichar letter = g_utf8_get_char(at);
        const bool control = g_unichar_iscntrl(letter) || letter == 0xfffe || letter == 0xffff;
        g_string_append_unichar(result, control ? ' ' : letter);
    }
    g_free(valid);
    return g_string_free(result, FALSE);
}

static double layout_width(PangoLayout *layout)
{
    int width = 0;
    pango_layout_get_size(layout, &width, NULL);
    return (double)width / PANGO_SCALE;
}

double text_width(const char *text, double size)
{
    char *line = printable(text);
    PangoLayout *layout = lay_out(line);
    /* An SVG's viewer may have fonts though we have none. A letter is about as wide as high. */
    const double width = layout ? layout_width(layout) / (LAYOUT_SIZE * CAPITAL_HEIGHT)
                                : (double)g_utf8_strlen(line, -1);
    g_free(line);
    return width * size;
}

Label label_create(double x, double y, const TextStyle *style, const char *text)
{
    return (Label){x, y, *style, printable(text)};
}

void label_free(Label *label)
{
    g_free(label->text);
    label->text = NULL;
}

void set_colour(cairo_t *cairo, uint32_t colour)
{
    cairo_set_source_rgb(cairo, (colour >> 16 & 255) / 255.0, (colour >> 8 & 255) / 255.0,
                         (colour & 255) / 255.0);
}

static uint32_t halo_colour(const TextStyle *style)
{
    return style->colour == 0xffffff ? 0 : 0xffffff;
}

void label_paint(const Label *label, cairo_t *page)
{
    PangoLayout *layout = lay_out(label->text);
    if (!layout) {
        report_warning("no font is installed, so the picture has no text; install one, or set "
                       "PHAST_FONT to a font's file");
        return;
    }
    const TextStyle *style = &label->style;
    const double scale = style->size / (LAYOUT_SIZE * CAPITAL_HEIGHT);
    PangoLayoutLine *line = pango_layout_get_line_readonly(layout, 0);
    cairo_save(page);
    cairo_translate(page, label->x, label->y);
    cairo_rotate(page, style->upward ? -M_PI_2 : 0);
    cairo_scale(page, scale, scale);
    cairo_translate(page, -style->align * layout_width(layout), LAYOUT_SIZE * CAPITAL_HEIGHT / 2);
    if (style->halo) {
        cairo_move_to(page, 0, 0);
        pango_cairo_layout_line_path(page, line);
        set_colour(page, halo_colour(style));
        cairo_set_line_join(page, CAIRO_LINE_JOIN_ROUND);
        cairo_set_line_width(page, HALO_WIDTH * LAYOUT_SIZE);
        cairo_stroke(page);
    }
    set_colour(page, style->colour);
    cairo_move_to(page, 0, 0);
    pango_cairo_show_layout_line(page, line);
    cairo_restore(page);
}

void label_write_svg(const Label *label, Output *output)
{
    const TextStyle *style = &label->style;
    const double size = style->size / CAPITAL_HEIGHT;
    const char *anchor = style->align == ALIGN_START ? "start"
                         : style->align == ALIGN_END ? "end"
                                                     : "middle";
    output_print(output,
                 "<text transform=\"translate(%.2f %.2f)%s\" y=\"%.2f\" font-family=\"" FAMILIES
                 "\" font-size=\"%.2f\" text-anchor=\"%s\" fill=\"#%06x\"",
                 label->x, label->y, style->upward ? " rotate(-90)" : "", style->size / 2, size,
                 anchor, (unsigned)style->colour);
    if (style->halo)
        output_print(output,
                     " stroke=\"#%06x\" stroke-width=\"%.2f\" stroke-linejoin=\"round\""
                     " paint-order=\"stroke\"",
                     (unsigned)halo_colour(style), HALO_WIDTH * size);
    char *escaped = g_markup_escape_text(label->text, -1);
    output_print(output, " xml:space=\"preserve\">%s</text>\n", escaped);
    g_free(escaped);
}
