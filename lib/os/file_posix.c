#include "os/file.h"

#if !defined(_WIN32)

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MAX_DRAFTS = 1000 };

int ph_file_open(const char *path, uint64_t *size)
{
    const int file = open(path, O_RDONLY | O_CLOEXEC);
    struct stat facts;
    *size = file >= 0 && !fstat(file, &facts) ? (uint64_t)facts.st_size : 0;
    return file;
}

int64_t ph_file_read(int file, void *buffer, size_t size)
{
    ssize_t count;
    do
        count = read(file, buffer, size);
    while (count < 0 && errno == EINTR);
    return count;
}

void ph_file_close(int file)
{
    close(file);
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

bool ph_file_write(const char *path, const char *bytes, size_t size)
{
    struct stat old;
    if (stat(path, &old))
        return replace(path, NULL, bytes, size);
    if (S_ISREG(old.st_mode)) {
        char target[PATH_MAX]; /* a link stays a link */
        return realpath(path, target) && !access(target, W_OK) &&
               replace(target, &old, bytes, size);
    }
    const int file = open(path, O_WRONLY | O_CLOEXEC);
    return file >= 0 && write_and_close(file, bytes, size, false);
}

#endif
