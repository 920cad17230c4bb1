/* Files by name, which is UTF-8 on Windows too. Each call sets errno when it fails. */
#ifndef PH_OS_FILE_H
#define PH_OS_FILE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A descriptor for reading, or -1. `size` is 0 if it is unknown, as a pipe's is. */
int ph_file_open(const char *path, uint64_t *size);
/* How many bytes came: 0 at the end, and -1 on failure. */
int64_t ph_file_read(int file, void *buffer, size_t size);
void ph_file_close(int file);

/* Replaces the file whole or not at all. A pipe or a device is written to as it is. */
bool ph_file_write(const char *path, const char *bytes, size_t size);

#endif
