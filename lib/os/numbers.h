/* The types in which the network's numbers are stored. */
#ifndef PH_OS_NUMBERS_H
#define PH_OS_NUMBERS_H

#include <stddef.h>

typedef enum { PH_F32, PH_BF16, PH_U8 } ph_number_type;

static inline size_t ph_number_bytes(ph_number_type type)
{
    return type == PH_F32 ? 4 : type == PH_BF16 ? 2 : 1;
}

#endif
