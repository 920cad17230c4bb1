/* A file's kind by its first bytes, and how to convert the kinds that cannot be read. */
#ifndef CLI_INPUT_FORMATS_H
#define CLI_INPUT_FORMATS_H

#include <string.h>

#include "util.h"

enum { SNIFF_SIZE = 512 };

static inline bool starts(const unsigned char *bytes, const char *magic)
{
    return !memcmp(bytes, magic, strlen(magic));
}

/* `head` has SNIFF_SIZE bytes, of which `size` are the file's. */
bool looks_like_text(const unsigned char *head, size_t size);
/* FAILs, with the remedy, on a format that we know and cannot read. */
bool check_readable(const unsigned char *head, size_t size, const char *path);
/* The same for a file that libsndfile has refused, and that may be valid all the same. */
bool check_known_variants(int descriptor, const char *path);
/* libsndfile takes any .mat file for a rate and one array, and invents the rate if it must.
 * `rate` is the user's, or NaN. */
bool check_matlab_variables(int descriptor, int64_t size, double rate);

#endif
