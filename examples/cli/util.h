/* Memory, words and files: the small things that every part of the command uses. */
#ifndef CLI_UTIL_H
#define CLI_UTIL_H

#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#include "report.h"

#define COUNT_OF(array) ((int)(sizeof(array) / sizeof *(array)))

_Noreturn void out_of_memory(void);
/* These three end the command, with a message, if memory runs out. `allocate` gives zeros. */
void *allocate(size_t count, size_t size) __attribute__((returns_nonnull));
void *reallocate(void *block, size_t count, size_t size) __attribute__((returns_nonnull));
char *formatted(const char *format, ...) PRINTF_LIKE(1, 2) __attribute__((returns_nonnull));

/* Appends to the string in `text`, as much as fits. */
void append(char *text, size_t size, const char *format, ...) PRINTF_LIKE(3, 4);
void replace(char *text, char from, char to);
/* Whether `word` is one of `words`, which have spaces between them. Case is ignored. */
bool among(const char *word, const char *words);
const char *base_name(const char *path);
/* What follows the last dot of the base name, or "". */
const char *extension_of(const char *path);

/* A file in TMPDIR that has no name, and so cannot be left behind. NULL after a FAIL. */
FILE *scratch_file(void);
/* Reads until `size` bytes or the end; from `offset`, unless that is negative. -1 on an error. */
int64_t read_fully(int descriptor, void *bytes, size_t size, int64_t offset);
uint64_t unsigned_at(const unsigned char *bytes, int size, bool big_endian);

static inline int64_t smaller(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

static inline int64_t larger(int64_t a, int64_t b)
{
    return a > b ? a : b;
}

#endif
