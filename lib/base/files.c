#include "base/files.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/context.h"
#include "base/memory.h"

enum { FIRST_READ = 1 << 16, MAX_DRAFTS = 1000 };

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

static void blame_errno(phast_ctx *ctx, const char *verb, const char *path)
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
        blame_errno(ctx, "read", path);
    else if (status == PHAST_ERROR_LIMIT)
        ph_set_message(ctx, "%s: %s", path, ctx->message);
    if (file >= 0)
        close(file);
    return status;
}

/* Closes the file. On failure, errno is that of the first fault. */
static bool write_and_close(int file, const char *bytes, size_t size, bool durable)
{
    bool ok = true;
    while (ok && size) {
        const ssize_t count = write(file, bytes, size);
        ok = count >= 0 || errno == EINTR;
        if (count > 0) {
            bytes += count;
            size -= (size_t)count;
        }
    }
    if (ok && (!durable || !fsync(file)))
        return !close(file);
    const int cause = errno;
    close(file);
    errno = cause;
    return false;
}

/* Beside `path`, so that renaming is atomic. Not mkstemp, whose files ignore the umask. */
static int create_draft(const char *path, char draft[PATH_MAX])
{
    const char *slash = strrchr(path, '/');
    const int folder = slash ? (int)(slash + 1 - path) : 0;
    for (int attempt = 0; attempt < MAX_DRAFTS; attempt++) {
        if (snprintf(draft, PATH_MAX, "%.*s.phast-%ld-%d", folder, path, (long)getpid(), attempt) >=
            PATH_MAX) {
            errno = ENAMETOOLONG;
            break;
        }
        const int file = open(draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        if (file >= 0 || errno != EEXIST)
            return file;
    }
    return -1;
}

static bool replace(const char *path, const struct stat *old, const char *bytes, size_t size)
{
    char draft[PATH_MAX];
    const int file = create_draft(path, draft);
    if (file < 0)
        return false;
    if (old)
        (void)fchmod(file, old->st_mode & ACCESSPERMS);
    if (write_and_close(file, bytes, size, true) && !rename(draft, path))
        return true;
    const int cause = errno;
    unlink(draft);
    errno = cause;
    return false;
}

phast_status ph_write_file(phast_ctx *ctx, const char *path, const char *bytes, size_t size)
{
    struct stat old;
    bool ok;
    if (stat(path, &old)) {
        ok = replace(path, NULL, bytes, size);
    } else if (S_ISREG(old.st_mode)) {
        char target[PATH_MAX]; /* a link stays a link */
        ok = realpath(path, target) && !access(target, W_OK) && replace(target, &old, bytes, size);
    } else {
        const int file = open(path, O_WRONLY | O_CLOEXEC);
        ok = file >= 0 && write_and_close(file, bytes, size, false);
    }
    if (ok)
        return PHAST_OK;
    blame_errno(ctx, "write", path);
    return PHAST_ERROR_IO;
}
