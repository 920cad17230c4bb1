/* Whether memory could be had, for the libraries that do not survive its lack. */
#ifndef PH_OS_ADDRESS_SPACE_H
#define PH_OS_ADDRESS_SPACE_H

#include <stdbool.h>
#include <stddef.h>

/* Maps that many bytes, untouched, and gives them back. It takes a few microseconds at any size. */
bool ph_can_map(size_t bytes);

#endif
