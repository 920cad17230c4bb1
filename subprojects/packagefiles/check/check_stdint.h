/* Check generates this for compilers that have no stdint.h. */
#include <stdint.h>
