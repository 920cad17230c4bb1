#include "input/held.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { MOST_ALLOCATED = 1 << 24 }; /* bytes */

static bool read_into(Source *source, float *samples)
{
    int64_t count;
    do
        count = source_read(source, samples + source->position * reader_width(&source->reader));
    while (count > 0);
    return count == 0;
}

static bool write_scratch(Source *source, FILE *file)
{
    const size_t size = (size_t)reader_width(&source->reader) * sizeof(float);
    float *block = allocate((size_t)source->block, size);
    int64_t count;
    do
        count = source_read(source, block);
    while (count > 0 && fwrite(block, size, (size_t)count, file) == (size_t)count);
    free(block);
    return count >= 0 &&
           ((count == 0 && !fflush(file)) ||
            FAIL("cannot keep the samples in a scratch file: %s; set TMPDIR", strerror(errno)));
}

static bool map_scratch(FILE *file, size_t bytes, int access, Held *held)
{
    void *samples = mmap(NULL, bytes, access, MAP_SHARED, fileno(file), 0);
    if (samples == MAP_FAILED)
        return FAIL("cannot map the samples' scratch file: %s", strerror(errno));
    *held = (Held){samples, bytes};
    return true;
}

bool hold_source(Source *source, Held *held)
{
    const size_t size = (size_t)reader_width(&source->reader) * sizeof(float);
    const size_t length = (size_t)source->reader.length;
    if (length <= MOST_ALLOCATED / size) {
        *held = (Held){.samples = allocate(length, size)};
        return read_into(source, held->samples);
    }
    FILE *file = scratch_file();
    const bool ok =
        file && write_scratch(source, file) && map_scratch(file, length * size, PROT_READ, held);
    if (file)
        (void)fclose(file);
    return ok;
}

/* The file is filled first, since writing to a mapping on a full disk raises SIGBUS. */
bool hold_room(size_t bytes, Held *held)
{
    static const char zeros[1 << 14];
    if (bytes <= MOST_ALLOCATED) {
        *held = (Held){.samples = allocate(bytes, 1)};
        return true;
    }
    FILE *file = scratch_file();
    if (!file)
        return false;
    size_t written = 0;
    while (written < bytes && fwrite(zeros, sizeof zeros, 1, file))
        written += sizeof zeros;
    const bool ok =
        written >= bytes && !fflush(file)
            ? map_scratch(file, bytes, PROT_READ | PROT_WRITE, held)
            : FAIL("cannot keep the result in a scratch file: %s; set TMPDIR", strerror(errno));
    (void)fclose(file);
    return ok;
}

void held_rest(const Held *held)
{
    if (held->mapped)
        (void)madvise(held->samples, held->mapped, MADV_DONTNEED);
}

void held_release(Held *held)
{
    if (held->mapped)
        (void)munmap(held->samples, held->mapped);
    else
        free(held->samples);
    *held = (Held){0};
}
