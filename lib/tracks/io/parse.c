/* From the bytes of a tracks file to plain text, and on to the reader of its format. */
#include <inttypes.h>
#include <string.h>

#include "base/context.h"
#include "base/memory.h"
#include "tracks/io/formats.h"

typedef struct {
    const unsigned char *bytes;
    size_t count; /* of code units */
    enum { UTF8, UTF16_LITTLE, UTF16_BIG } encoding;
} source;

static source past_byte_order_mark(const unsigned char *bytes, size_t size)
{
    if (size >= 3 && !memcmp(bytes, "\xef\xbb\xbf", 3))
        return (source){bytes + 3, size - 3, UTF8};
    if (size >= 2 && !memcmp(bytes, "\xff\xfe", 2))
        return (source){bytes + 2, size / 2 - 1, UTF16_LITTLE};
    if (size >= 2 && !memcmp(bytes, "\xfe\xff", 2))
        return (source){bytes + 2, size / 2 - 1, UTF16_BIG};
    return (source){bytes, size, UTF8};
}

/* All that either format gives a meaning to is ASCII, so the rest of UTF-16 need not be decoded. */
static unsigned char unit_at(const source *from, size_t index)
{
    if (from->encoding == UTF8)
        return from->bytes[index];
    const unsigned char low = from->bytes[2 * index + (from->encoding == UTF16_BIG)];
    const unsigned char high = from->bytes[2 * index + (from->encoding == UTF16_LITTLE)];
    return high || low > '\x7f' ? '?' : low;
}

static phast_status make_plain(phast_ctx *ctx, const source *from, char *text)
{
    int64_t line = 1;
    for (size_t i = 0; i < from->count; i++) {
        const unsigned char unit = unit_at(from, i);
        if (!unit && i + 1 < from->count) /* a caller may have counted its terminator */
            return PH_FAIL(ctx, PHAST_ERROR_FORMAT,
                           "line %" PRId64 ": this is not text; save the tracks as CSV or JSON",
                           line);
        if (unit == '\r' && i + 1 < from->count && unit_at(from, i + 1) == '\n')
            continue;
        line += unit == '\r' || unit == '\n';
        *text++ = (char)(unit == '\r' ? '\n' : unit);
    }
    return PHAST_OK;
}

phast_status ph_tracks_parse(phast_ctx *ctx, const char *bytes, size_t size, phast_tracks **tracks)
{
    if (size > PH_MAX_TRACKS_BYTES)
        return PH_FAIL(ctx, PHAST_ERROR_LIMIT, "the tracks are larger than the limit of %d MB",
                       PH_MAX_TRACKS_BYTES >> 20);
    const source from = past_byte_order_mark((const unsigned char *)bytes, size);
    char *text = ph_alloc(from.count + 1, 1);
    phast_status status = text ? make_plain(ctx, &from, text) : PH_NO_MEMORY(ctx);
    if (!status)
        status = text[strspn(text, " \t\n")] == '{' ? ph_tracks_read_json(ctx, text, tracks)
                                                    : ph_tracks_read_csv(ctx, text, tracks);
    ph_free(text);
    return status;
}
