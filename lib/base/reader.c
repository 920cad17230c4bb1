#include "base/reader.h"

#include <errno.h>
#include <fcntl.h>
#include <locale.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/context.h"
#include "base/memory.h"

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

void ph_set_file_message(phast_ctx *ctx, const char *verb, const char *path)
{
    ph_set_message(ctx, "cannot %s '%s': %s", verb, path, strerror_l(errno, ctx->host.ours));
}

static int64_t read_descriptor(void *user, void *buffer, size_t size)
{
    ssize_t count;
    do
        count = read(*(const int *)user, buffer, size);
    while (count < 0 && errno == EINTR);
    return count;
}

phast_status ph_read_file(phast_ctx *ctx, const char *path, size_t limit, ph_bytes *input)
{
    *input = (ph_bytes){0};
    int file = open(path, O_RDONLY | O_CLOEXEC);
    struct stat facts;
    phast_status status = PHAST_ERROR_IO;
    if (file >= 0 && !fstat(file, &facts))
        status = (uint64_t)facts.st_size > limit
                     ? too_large(ctx, limit)
                     : ph_read_all(ctx, read_descriptor, &file, limit, input);
    if (status == PHAST_ERROR_IO)
        ph_set_file_message(ctx, "read", path);
    else if (status == PHAST_ERROR_LIMIT)
        ph_set_message(ctx, "%s: %s", path, ctx->message);
    if (file >= 0)
        close(file);
    return status;
}
