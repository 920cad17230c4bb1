/* Whole files in and out, and whole inputs from a read callback. */
#ifndef PH_BASE_FILES_H
#define PH_BASE_FILES_H

#include <phast/phast.h>

typedef struct {
    unsigned char *bytes; /* for ph_free, whatever the status */
    size_t size;
} ph_bytes;

/* The callback runs in the host's own locale and floating-point mode. */
phast_status ph_read_all(phast_ctx *ctx, phast_read_fn read, void *user, size_t limit,
                         ph_bytes *input);
phast_status ph_read_file(phast_ctx *ctx, const char *path, size_t limit, ph_bytes *input);
/* Replaces the file whole or not at all. A pipe or a device is written to as it is. */
phast_status ph_write_file(phast_ctx *ctx, const char *path, const char *bytes, size_t size);

#endif
