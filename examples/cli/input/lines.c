#include "input/lines.h"

#include <stdlib.h>
#include <string.h>

void lines_open(Lines *lines, FILE *file)
{
    static const struct {
        const char *bytes;
        int size, unit_size;
        bool big_endian;
    } marks[] = {
        {"\xef\xbb\xbf", 3, 1, false}, {"\xff\xfe\0\0", 4, 4, false}, {"\0\0\xfe\xff", 4, 4, true},
        {"\xff\xfe", 2, 2, false},     {"\xfe\xff", 2, 2, true},
    };
    unsigned char head[4] = {1, 1, 1, 1};
    const size_t size = fseek(file, 0, SEEK_SET) ? 0 : fread(head, 1, sizeof head, file);
    /* Without a mark, a zero in the first character means UTF-16. */
    *lines = (Lines){.file = file, .unit_size = head[0] && head[1] ? 1 : 2, .big_endian = !head[0]};
    for (int i = 0; i < COUNT_OF(marks) && !lines->mark_size; i++) {
        if (size >= (size_t)marks[i].size && !memcmp(head, marks[i].bytes, (size_t)marks[i].size)) {
            lines->mark_size = marks[i].size;
            lines->unit_size = marks[i].unit_size;
            lines->big_endian = marks[i].big_endian;
        }
    }
    lines_rewind(lines);
}

void lines_rewind(Lines *lines)
{
    (void)fseek(lines->file, lines->mark_size, SEEK_SET);
    lines->number = 0;
    lines->after_return = false;
}

static int64_t next_unit(Lines *lines)
{
    if (lines->unit_size == 1)
        return getc_unlocked(lines->file);
    unsigned char bytes[4];
    if (!fread(bytes, (size_t)lines->unit_size, 1, lines->file))
        return EOF;
    return (int64_t)unsigned_at(bytes, lines->unit_size, lines->big_endian);
}

static void put_byte(Lines *lines, int64_t byte)
{
    if (lines->length == lines->capacity) {
        lines->capacity = 2 * lines->capacity + 256;
        lines->text = reallocate(lines->text, lines->capacity, 1);
    }
    lines->text[lines->length++] = (char)byte;
}

static void put_unit(Lines *lines, int64_t unit)
{
    if (unit == 0 || unit > 0xffff || (unit >= 0xd800 && unit < 0xe000)) {
        put_byte(lines, '?');
    } else if (unit < 0x80 || lines->unit_size == 1) {
        put_byte(lines, unit);
    } else {
        put_byte(lines, unit < 0x800 ? 0xc0 | unit >> 6 : 0xe0 | unit >> 12);
        if (unit >= 0x800)
            put_byte(lines, 0x80 | (unit >> 6 & 63));
        put_byte(lines, 0x80 | (unit & 63));
    }
}

static void simplify_signs(char *text)
{
    static const struct {
        const char *bytes;
        char plain;
    } signs[] = {
        {"\u2212", '-'}, {"\u00a0", THIN_SPACE}, {"\u202f", THIN_SPACE}, {"\u2009", THIN_SPACE},
        {"\u00b5", 'u'}, {"\u03bc", 'u'},        {"\ufeff", ' '},
    };
    char *to = text;
    for (const char *from = text; *from;) {
        int sign = *from & 0x80 ? 0 : COUNT_OF(signs);
        while (sign < COUNT_OF(signs) &&
               strncmp(from, signs[sign].bytes, strlen(signs[sign].bytes)) != 0)
            sign++;
        const bool known = sign < COUNT_OF(signs);
        /* Windows-1252 has the micro sign in one byte. */
        const bool micro = *from == '\xb5' && from[1] == 's';
        *to++ = (char)(known ? signs[sign].plain : micro ? 'u' : *from);
        from += known ? strlen(signs[sign].bytes) : 1;
    }
    *to = '\0';
}

bool lines_next(Lines *lines)
{
    int64_t unit = next_unit(lines);
    if (unit == '\n' && lines->after_return)
        unit = next_unit(lines);
    if (unit == EOF)
        return false;
    lines->length = 0;
    for (; unit != EOF && unit != '\n' && unit != '\r'; unit = next_unit(lines))
        put_unit(lines, unit == 0x1a ? ' ' : unit); /* DOS ends a file so */
    lines->after_return = unit == '\r';
    lines->number++;
    put_byte(lines, '\0');
    simplify_signs(lines->text);
    return true;
}

void lines_close(Lines *lines)
{
    free(lines->text);
    lines->text = NULL;
}
