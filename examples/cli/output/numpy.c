/* A .npz is a ZIP archive of .npy files. Ours is stored, and always ZIP64, so any size fits. */
#include "output/numpy.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <zlib.h>

enum { ZIP64_VERSION = 45, FIRST_DOS_DATE = 0x21, NPY_ALIGNMENT = 64, NPY_PREFIX_SIZE = 10 };

static void put_bytes(NumpyFile *file, const void *bytes, size_t size)
{
    output_write(file->output, bytes, size);
    file->position += size;
}

static void put(NumpyFile *file, uint64_t value, int size)
{
    unsigned char bytes[8];
    for (int i = 0; i < size; i++)
        bytes[i] = (unsigned char)(value >> 8 * i);
    put_bytes(file, bytes, (size_t)size);
}

/* The header before an entry's data and its record in the directory share most fields. */
static void put_entry(NumpyFile *file, const ArchiveEntry *entry, bool in_directory)
{
    const uint64_t long_fields = in_directory ? 24 : 16;
    put_bytes(file, in_directory ? "PK\1\2" : "PK\3\4", 4);
    if (in_directory)
        put(file, ZIP64_VERSION, 2);
    put(file, ZIP64_VERSION, 2);
    put(file, 0, 6); /* flags, method, time */
    put(file, FIRST_DOS_DATE, 2);
    put(file, entry->checksum, 4);
    put(file, UINT64_MAX, 8); /* both sizes are in the long fields */
    put(file, strlen(entry->name), 2);
    put(file, 4 + long_fields, 2);
    if (in_directory) {
        put(file, 0, 6); /* comment, disk, attributes */
        put(file, 0, 4);
        put(file, UINT32_MAX, 4);
    }
    put_bytes(file, entry->name, strlen(entry->name));
    put(file, 1, 2);
    put(file, long_fields, 2);
    put(file, entry->size, 8);
    put(file, entry->size, 8);
    if (in_directory)
        put(file, entry->offset, 8);
}

void numpy_open(NumpyFile *file, Output *output)
{
    *file = (NumpyFile){.output = output, .archive = output_is(output, "npz")};
}

void numpy_write(NumpyFile *file, const void *bytes, size_t size)
{
    put_bytes(file, bytes, size);
    if (!file->archive || !size)
        return;
    ArchiveEntry *entry = &file->entries[file->count - 1];
    entry->size += size;
    entry->checksum = (uint32_t)crc32_z(entry->checksum, bytes, size);
}

void numpy_begin(NumpyFile *file, const char *name, const ArrayLayout *layout)
{
    if (file->archive) {
        ArchiveEntry *entry = &file->entries[file->count++];
        append(entry->name, sizeof entry->name, "%s.npy", name);
        entry->offset = file->position;
        put_entry(file, entry, false);
    }
    char header[4 * NPY_ALIGNMENT] = "";
    append(header, sizeof header, "{'descr': '%c%s', 'fortran_order': %s, 'shape': (",
           __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? '>' : '<', layout->type,
           layout->fortran_order ? "True" : "False");
    for (int axis = 0; axis < layout->rank; axis++)
        append(header, sizeof header, "%" PRId64 ", ", layout->shape[axis]);
    const int padding = NPY_ALIGNMENT - (int)(NPY_PREFIX_SIZE + strlen(header) + 2) % NPY_ALIGNMENT;
    append(header, sizeof header, ")}%*s", padding, "\n");
    const unsigned char version_and_size[] = {1, 0, (unsigned char)strlen(header), 0};
    numpy_write(file, "\x93NUMPY", 6);
    numpy_write(file, version_and_size, sizeof version_and_size);
    numpy_write(file, header, strlen(header));
}

void numpy_add_text(NumpyFile *file, const char *name, const char *text)
{
    char type[24] = "";
    append(type, sizeof type, "U%zu", strlen(text));
    numpy_begin(file, name, &(ArrayLayout){.type = type});
    for (; *text; text++)
        numpy_write(file, &(uint32_t){(unsigned char)*text}, sizeof(uint32_t));
}

static void put_directory(NumpyFile *file)
{
    const uint64_t start = file->position;
    for (int i = 0; i < file->count; i++)
        put_entry(file, &file->entries[i], true);
    const uint64_t end = file->position, count = (uint64_t)file->count;
    put_bytes(file, "PK\6\6", 4);
    put(file, 44, 8); /* the size of the rest of this record */
    put(file, ZIP64_VERSION, 2);
    put(file, ZIP64_VERSION, 2);
    put(file, 0, 8); /* disks */
    put(file, count, 8);
    put(file, count, 8);
    put(file, end - start, 8);
    put(file, start, 8);
    put_bytes(file, "PK\6\7", 4);
    put(file, 0, 4);
    put(file, end, 8);
    put(file, 1, 4);
    put_bytes(file, "PK\5\6", 4);
    put(file, 0, 4);
    put(file, count, 2);
    put(file, count, 2);
    put(file, end - start, 4);
    put(file, start < UINT32_MAX ? start : UINT32_MAX, 4);
    put(file, 0, 2);
}

bool numpy_close(NumpyFile *file)
{
    if (file->archive)
        put_directory(file);
    /* The sizes and checksums are known only now. */
    for (int i = 0; i < file->count && output_flush(file->output); i++) {
        if (fseeko(file->output->file, (off_t)file->entries[i].offset, SEEK_SET))
            file->output->error = errno;
        put_entry(file, &file->entries[i], false);
    }
    return output_check(file->output);
}
