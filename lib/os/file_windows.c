#include "os/file.h"

#if defined(_WIN32)

#include <errno.h>
#include <fcntl.h>
#include <io.h>
#include <sys/stat.h>
#include <wchar.h>
#include <windows.h>

enum { MAX_NAME = 4096, MAX_DRAFTS = 1000, MAX_TRANSFER = 1 << 30 };
enum { FLAGS = _O_BINARY | _O_NOINHERIT };

static bool widen(const char *path, wchar_t name[MAX_NAME])
{
    if (MultiByteToWideChar(CP_UTF8, MB_ERR_INVALID_CHARS, path, -1, name, MAX_NAME))
        return true;
    errno = GetLastError() == ERROR_INSUFFICIENT_BUFFER ? ENAMETOOLONG : EILSEQ;
    return false;
}

static unsigned transfer_size(size_t size)
{
    return size < MAX_TRANSFER ? (unsigned)size : MAX_TRANSFER;
}

/* The C runtime calls a folder forbidden. */
static int open_existing(const wchar_t *name, int access)
{
    const int file = _wopen(name, access | FLAGS);
    const DWORD kind = file < 0 ? GetFileAttributesW(name) : INVALID_FILE_ATTRIBUTES;
    if (kind != INVALID_FILE_ATTRIBUTES && kind & FILE_ATTRIBUTE_DIRECTORY)
        errno = EISDIR;
    return file;
}

int ph_file_open(const char *path, uint64_t *size)
{
    wchar_t name[MAX_NAME];
    const int file = widen(path, name) ? open_existing(name, _O_RDONLY) : -1;
    struct _stat64 facts;
    *size = file >= 0 && !_fstat64(file, &facts) ? (uint64_t)facts.st_size : 0;
    return file;
}

int64_t ph_file_read(int file, void *buffer, size_t size)
{
    return _read(file, buffer, transfer_size(size));
}

void ph_file_close(int file)
{
    _close(file);
}

/* Closes the file. On failure, errno is that of the first fault. */
static bool write_and_close(int file, const char *bytes, size_t size, bool durable)
{
    for (int count; size && (count = _write(file, bytes, transfer_size(size))) > 0;) {
        bytes += count;
        size -= (size_t)count;
    }
    if (!size && (!durable || !_commit(file)))
        return !_close(file);
    const int cause = errno;
    _close(file);
    errno = cause;
    return false;
}

/* Beside `name`, so that renaming stays on one volume. */
static int create_draft(const wchar_t *name, wchar_t draft[MAX_NAME])
{
    int folder = (int)wcslen(name);
    while (folder && !wcschr(L"/\\:", name[folder - 1]))
        folder--;
    for (int attempt = 0; attempt < MAX_DRAFTS; attempt++) {
        if (swprintf(draft, MAX_NAME, L"%.*ls.phast-%lu-%d", folder, name, GetCurrentProcessId(),
                     attempt) < 0) {
            errno = ENAMETOOLONG;
            break;
        }
        const int file =
            _wopen(draft, _O_WRONLY | _O_CREAT | _O_EXCL | FLAGS, _S_IREAD | _S_IWRITE);
        if (file >= 0 || errno != EEXIST)
            return file;
    }
    return -1;
}

static bool replace(const wchar_t *name, const char *bytes, size_t size)
{
    wchar_t draft[MAX_NAME];
    const int file = create_draft(name, draft);
    if (file < 0)
        return false;
    const bool written = write_and_close(file, bytes, size, true);
    if (written && MoveFileExW(draft, name, MOVEFILE_REPLACE_EXISTING | MOVEFILE_WRITE_THROUGH))
        return true;
    const int cause = written ? EACCES : errno; /* as when another program has it open */
    _wunlink(draft);
    errno = cause;
    return false;
}

bool ph_file_write(const char *path, const char *bytes, size_t size)
{
    wchar_t name[MAX_NAME];
    if (!widen(path, name))
        return false;
    const int old = open_existing(name, _O_WRONLY);
    if (old < 0)
        return errno == ENOENT && replace(name, bytes, size);
    const HANDLE handle = (HANDLE)_get_osfhandle(old);
    if (GetFileType(handle) != FILE_TYPE_DISK)
        return write_and_close(old, bytes, size, false);
    wchar_t target[MAX_NAME]; /* a link stays a link */
    const DWORD length = GetFinalPathNameByHandleW(handle, target, MAX_NAME, 0);
    _close(old);
    return replace(length && length < MAX_NAME ? target : name, bytes, size);
}

#endif
