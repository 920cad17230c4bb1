/* Whole inputs, of bounded size, from a read callback or a file. */
#ifndef PH_BASE_READER_H
#define PH_BASE_READER_H

#include <phast/phast.h>

typedef struct {
    unsigned char *bytes; /* for ph_free, whatever the status */
    size_t size;
} ph_bytes;

/* The callback runs in the host's own locale and floating-point mode. */
phast_status ph_read_all(phast_ctx *ctx, phast_read_fn read, void *user, size_t limit,
                         ph_bytes *input);
phast_status ph_read_file(phast_ctx *ctx, const char *path, size_t limit, ph_bytes *input);
/* Sets the message to "cannot <verb> '<path>': <what errno says>". */
void ph_set_file_message(phast_ctx *ctx, const char *verb, const char *path);

#endif
