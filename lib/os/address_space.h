/* Checks for free memory, for the libraries that abort without it, and asks for large pages. */
#ifndef PH_OS_ADDRESS_SPACE_H
#define PH_OS_ADDRESS_SPACE_H

#include <stdbool.h>
#include <stddef.h>

/* Whether that much could be allocated now, with a few megabytes to spare. FFTW, oneDNN and jansson
 * may end the process when an allocation of theirs fails, so ask before calling them. It takes a
 * few microseconds at any size. */
bool ph_has_room(size_t count, size_t size);
/* Asks for large pages, where the system has them: one fault then does the work of 512. */
void ph_prefer_large_pages(void *block, size_t bytes);

#endif
