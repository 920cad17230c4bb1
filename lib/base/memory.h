/* Every allocation of ours goes through here, so that tests can fail each in turn. */
#ifndef PH_BASE_MEMORY_H
#define PH_BASE_MEMORY_H

#include <stdbool.h>
#include <stddef.h>

/* Zeroed and aligned to a cache line. NULL on failure or overflow, never for a count of 0.
 * A large block is refused if it would leave nothing to spare. */
void *ph_alloc(size_t count, size_t size);
void ph_free(void *memory);

/* Makes room for `needed` items in the array whose pointer is at `array_address`. New items are
 * zero. On failure the array is as it was. */
bool ph_reserve(void *array_address, size_t *capacity, size_t needed, size_t size);

#endif
