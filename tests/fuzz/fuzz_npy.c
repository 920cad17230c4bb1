/* The command's reader of .npy arrays. */
/* sources: examples/cli/report.c examples/cli/util.c examples/cli/input/pcm.c */
/* sources: examples/cli/input/clock.c examples/cli/input/columns.c examples/cli/input/npy.c */
#include <unistd.h>

#include "reader_checks.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static FILE *file;
    if (!file)
        file = scratch_file();
    if (!file || ftruncate(fileno(file), 0) || pwrite(fileno(file), data, size, 0) != (ssize_t)size)
        abort();
    Reader reader = {.rate = NAN};
    const InputSettings settings = settings_for(size);
    check_reader(&reader, npy_open(&reader, fileno(file), (int64_t)size, &settings));
    return 0;
}
