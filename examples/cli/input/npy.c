#include "input/reader.h"

bool npy_open(Reader *reader, int descriptor, int64_t size, const InputSettings *settings)
{
    (void)reader, (void)descriptor, (void)size, (void)settings;
    return FAIL("arrays cannot be read yet");
}

bool table_open(Reader *reader, FILE *file, const InputSettings *settings)
{
    (void)reader, (void)file, (void)settings;
    return FAIL("tables cannot be read yet");
}
