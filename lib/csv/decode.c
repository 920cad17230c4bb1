/* From bytes to UTF-8. */
#include <errno.h>
#include <string.h>

#include "base/memory.h"
#include "csv/ph_csv.h"

/* No byte becomes more than three. */
enum { PIECE = 1 << 13, MOST_GROWTH = 3, LONGEST_CHARACTER = 4 };

typedef struct ph_csv_encoding {
    const char *name, *mark;
    size_t mark_size, unit_size;
} encoding;

/* Every encoding that is read. In a mark, ? is any byte: without a byte order mark, UTF-16 shows
 * by the zero in its first character. */
static const encoding ENCODINGS[] = {
    {"UTF-8", "\xef\xbb\xbf", 3, 1},    {"UTF-32LE", "\xff\xfe\0\0", 4, 4},
    {"UTF-32BE", "\0\0\xfe\xff", 4, 4}, {"UTF-16LE", "\xff\xfe", 2, 2},
    {"UTF-16BE", "\xfe\xff", 2, 2},     {"UTF-16BE", "\0?", 2, 2},
    {"UTF-16LE", "?\0", 2, 2},          {"UTF-8", "", 0, 1},
};
static const char NOT_UTF8[] = "CP1252";

static const encoding *encoding_of(const unsigned char *head, size_t size)
{
    for (const encoding *entry = ENCODINGS;; entry++) {
        size_t i = 0;
        while (i < entry->mark_size && i < size &&
               (entry->mark[i] == '?' || (unsigned char)entry->mark[i] == head[i]))
            i++;
        if (i == entry->mark_size)
            return entry;
    }
}

static size_t byte_order_mark_size(const encoding *entry)
{
    return memchr(entry->mark, '?', entry->mark_size) ? 0 : entry->mark_size;
}

bool ph_csv_is_text(const unsigned char *head, size_t size)
{
    size_t zeros = 0, controls = 0;
    for (size_t i = 0; i < size; i++) {
        zeros += !head[i];
        controls += head[i] < ' ' && !strchr("\t\n\v\f\r\x1a\x1b", head[i]);
    }
    const encoding *entry = encoding_of(head, size);
    if (entry->unit_size == 1)
        return !controls && zeros <= size / 4;
    /* An MP3 can begin like UTF-16's byte order mark. A real table is nearly all ASCII, so half its
     * bytes are zero. */
    return byte_order_mark_size(entry) ? zeros > size / 4 : !controls && zeros == size / 2;
}

static bool is_open(iconv_t converter)
{
    return converter && (intptr_t)converter != -1;
}

void ph_csv_decoder_open(ph_csv_decoder *decoder, ph_csv_read_fn read, const void *source)
{
    unsigned char head[LONGEST_CHARACTER];
    const int64_t size = read(source, head, sizeof head, 0);
    *decoder = (ph_csv_decoder){.read = read, .source = source};
    decoder->encoding = encoding_of(head, size > 0 ? (size_t)size : 0);
    decoder->converters[0] = iconv_open("UTF-8", decoder->encoding->name);
    if (!is_open(decoder->converters[0]))
        decoder->error = errno == EINVAL ? PH_CSV_NO_CONVERTER : PH_CSV_NO_MEMORY;
    ph_csv_decoder_rewind(decoder);
}

void ph_csv_decoder_rewind(ph_csv_decoder *decoder)
{
    decoder->offset = (int64_t)byte_order_mark_size(decoder->encoding);
    decoder->start = decoder->end = 0;
    decoder->ended = decoder->after_return = false;
}

/* What is no character in any of the encodings becomes a ?, which spoils only its own cell. */
static void convert_invalid_unit(ph_csv_decoder *decoder, char *unit, char **to, size_t *room)
{
    size_t size = decoder->encoding->unit_size;
    if (size == 1 && !decoder->converters[1])
        decoder->converters[1] = iconv_open("UTF-8", NOT_UTF8);
    if (!is_open(decoder->converters[1]) ||
        iconv(decoder->converters[1], &unit, &size, to, room) == (size_t)-1) {
        *(*to)++ = '?';
        --*room;
    }
}

static void append_plain(ph_csv_decoder *decoder, const char *from, const char *end)
{
    char *to = decoder->text + decoder->end;
    bool after_return = decoder->after_return;
    for (; from < end; from++) {
        const char c = *from;
        decoder->has_nul |= !c;
        if (c != '\n' || !after_return) /* DOS ends a file with 0x1a */
            *to++ = (char)(c == '\r' ? '\n' : c == 0x1a ? ' ' : c ? c : '\f');
        after_return = c == '\r';
    }
    *to = '\0';
    decoder->after_return = after_return;
    decoder->end = (size_t)(to - decoder->text);
}

bool ph_csv_decode(ph_csv_decoder *decoder)
{
    if (decoder->ended || decoder->error)
        return false;
    decoder->end -= decoder->start;
    if (decoder->start)
        memmove(decoder->text, decoder->text + decoder->start, decoder->end + 1);
    decoder->start = 0;
    char bytes[PIECE], *from = bytes;
    const int64_t size = decoder->read(decoder->source, bytes, sizeof bytes, decoder->offset);
    size_t left = (size_t)size, room = MOST_GROWTH * left;
    if (size < 0 || !ph_reserve(&decoder->text, &decoder->capacity, decoder->end + room + 1, 1)) {
        decoder->error = size < 0 ? PH_CSV_UNREADABLE : PH_CSV_NO_MEMORY;
        return false;
    }
    decoder->ended = size < PIECE;
    /* A character that the piece cuts in two is read again with the next. */
    const size_t unit_size = decoder->encoding->unit_size;
    const size_t least = decoder->ended ? unit_size : LONGEST_CHARACTER;
    char *to = decoder->text + decoder->end;
    while (iconv(decoder->converters[0], &from, &left, &to, &room) == (size_t)-1 && left >= least) {
        convert_invalid_unit(decoder, from, &to, &room);
        from += unit_size;
        left -= unit_size;
    }
    decoder->offset += from - bytes;
    append_plain(decoder, decoder->text + decoder->end, to);
    return true;
}

void ph_csv_decoder_close(ph_csv_decoder *decoder)
{
    for (int i = 0; i < 2; i++)
        if (is_open(decoder->converters[i]))
            iconv_close(decoder->converters[i]);
    ph_free(decoder->text);
    *decoder = (ph_csv_decoder){0};
}
