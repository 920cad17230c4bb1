#include "base/files.h"

#include <errno.h>

#include "base/context.h"
#include "base/memory.h"
#include "os/file.h"

enum { FIRST_READ = 1 << 16 };

static phast_status too_large(phast_ctx *ctx, size_t limit)
{
    return PH_FAIL(ctx, PHAST_ERROR_LIMIT, "the input is larger than the limit of %zu MB",
                   limit >> 20);
}

phast_status ph_read_all(phast_ctx *ctx, phast_read_fn read, void *user, size_t limit,
                         ph_bytes *input)
{
    *input = (ph_bytes){0};
    for (size_t capacity = 0; input->size <= limit;) {
        unsigned char spare; /* shows, with no more memory, whether a full buffer is the end */
        const bool full = input->size == limit;
        if (!full && input->size == capacity &&
            !ph_reserve(&input->bytes, &capacity, capacity + FIRST_READ, 1))
            return PH_NO_MEMORY(ctx);
        const size_t room = full ? 1 : (capacity < limit ? capacity : limit) - input->size;
        ph_host_leave(&ctx->host);
        const int64_t count = read(user, full ? &spare : input->bytes + input->size, room);
        ph_host_enter(&ctx->host);
        if (count < 0 || (uint64_t)count > room)
            return PH_FAIL(ctx, PHAST_ERROR_IO, "the read callback failed after %zu bytes",
                           input->size);
        if (!count)
            return PHAST_OK;
        input->size += (size_t)count;
    }
    return too_large(ctx, limit);
}

static phast_status blame_errno(phast_ctx *ctx, const char *verb, const char *path)
{
    return PH_FAIL(ctx, PHAST_ERROR_IO, "cannot %s '%s': %s", verb, path,
                   ph_host_error_text(&ctx->host, errno));
}

static int64_t read_descriptor(void *user, void *buffer, size_t size)
{
    return ph_file_read(*(const int *)user, buffer, size);
}

phast_status ph_read_file(phast_ctx *ctx, const char *path, size_t limit, ph_bytes *input)
{
    *input = (ph_bytes){0};
    uint64_t size;
    int file = ph_file_open(path, &size);
    if (file < 0)
        return blame_errno(ctx, "read", path);
    const phast_status status = size > limit
                                    ? too_large(ctx, limit)
                                    : ph_read_all(ctx, read_descriptor, &file, limit, input);
    if (status == PHAST_ERROR_IO)
        blame_errno(ctx, "read", path);
    else if (status == PHAST_ERROR_LIMIT)
        ph_set_message(ctx, "%s: %s", path, ctx->message);
    ph_file_close(file);
    return status;
}

phast_status ph_write_file(phast_ctx *ctx, const char *path, const char *bytes, size_t size)
{
    return ph_file_write(path, bytes, size) ? PHAST_OK : blame_errno(ctx, "write", path);
}
