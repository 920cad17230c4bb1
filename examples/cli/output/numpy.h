/* NumPy's files, written as the numbers come: one array in a .npy, or several in a .npz. */
#ifndef CLI_OUTPUT_NUMPY_H
#define CLI_OUTPUT_NUMPY_H

#include "output/file.h"

enum { MAX_ARRAYS = 16 };

typedef struct {
    const char *type; /* without the byte order: "f4" */
    int rank;
    int64_t shape[3];
    bool fortran_order;
} ArrayLayout;

typedef struct {
    char name[40];
    uint64_t offset, size;
    uint32_t checksum;
} ArchiveEntry;

typedef struct {
    Output *output;
    bool archive;
    uint64_t position;
    int count;
    ArchiveEntry entries[MAX_ARRAYS];
} NumpyFile;

void numpy_open(NumpyFile *file, Output *output);
/* Starts an array, whose bytes then go to numpy_write. */
void numpy_begin(NumpyFile *file, const char *name, const ArrayLayout *layout);
void numpy_write(NumpyFile *file, const void *bytes, size_t size);
/* Adds ASCII text as a string that loads without pickle. */
void numpy_add_text(NumpyFile *file, const char *name, const char *text);
bool numpy_close(NumpyFile *file);

#endif
