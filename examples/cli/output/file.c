#include "output/file.h"

#include <errno.h>
#include <fcntl.h>
#include <ph_csv.h>
#include <signal.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { DESCRIPTOR_NAME_SIZE = 32 };
static const int FATAL_SIGNALS[] = {SIGINT,  SIGTERM, SIGHUP,  SIGQUIT,
                                    SIGPIPE, SIGXCPU, SIGABRT, SIGALRM};
static const char SEQUENTIAL_FORMATS[] = "csv txt json npy png svg pdf";

/* The temporary files that exist, where a signal handler can find them. */
static const char *_Atomic pending[MAX_OUTPUTS];

static void remove_pending(void)
{
    for (int i = 0; i < MAX_OUTPUTS; i++) {
        const char *path = pending[i];
        if (path)
            unlink(path);
    }
}

static void die_cleanly(int number)
{
    remove_pending();
    (void)signal(number, SIG_DFL);
    (void)raise(number);
}

void output_guard(void)
{
    (void)atexit(remove_pending);
    (void)signal(SIGXFSZ, SIG_IGN); /* the write then fails, as on a full disk */
    for (int i = 0; i < COUNT_OF(FATAL_SIGNALS); i++)
        if (signal(FATAL_SIGNALS[i], die_cleanly) == SIG_IGN)
            (void)signal(FATAL_SIGNALS[i], SIG_IGN); /* nohup */
}

static void replace_pending(const char *from, const char *to)
{
    for (int i = 0; i < MAX_OUTPUTS; i++)
        if (pending[i] == from) {
            pending[i] = to;
            return;
        }
}

static void note_error(Output *output)
{
    if (!output->error)
        output->error = errno ? errno : EIO;
}

static void name_descriptor(int descriptor, char name[static DESCRIPTOR_NAME_SIZE])
{
    (void)snprintf(name, DESCRIPTOR_NAME_SIZE, "/proc/self/fd/%d", descriptor);
}

/* Not even SIGKILL can leave a file behind that has no name. -1 where the system has none such. */
static int open_unnamed(const char *folder)
{
#ifdef O_TMPFILE
    const int descriptor = open(folder, O_TMPFILE | O_RDWR, 0600);
    char name[DESCRIPTOR_NAME_SIZE];
    name_descriptor(descriptor, name);
    if (descriptor < 0 || !access(name, F_OK))
        return descriptor;
    close(descriptor);
#endif
    (void)folder;
    return -1;
}

/* A link cannot replace a file, so the draft first gets a name that nothing else has. */
static void name_draft(Output *output)
{
    char name[DESCRIPTOR_NAME_SIZE];
    name_descriptor(fileno(output->file), name);
    const int placeholder = mkstemp(output->temporary);
    if (placeholder < 0 || close(placeholder) || unlink(output->temporary) ||
        linkat(AT_FDCWD, name, AT_FDCWD, output->temporary, AT_SYMLINK_FOLLOW))
        note_error(output);
}

/* Beside the destination, because only there is the final rename atomic. */
static FILE *open_temporary(Output *output, const char *path, const struct stat *existing)
{
    if (existing && access(path, W_OK))
        return NULL;
    output->path = existing ? realpath(path, NULL) : NULL; /* through a link, not over it */
    if (!output->path)
        output->path = formatted("%s", path);
    char *folder = formatted("%.*s./", (int)(base_name(output->path) - output->path), output->path);
    output->temporary = formatted("%s.phast-XXXXXX", folder);
    replace_pending(NULL, output->temporary);
    int descriptor = open_unnamed(folder);
    free(folder);
    output->unnamed = descriptor >= 0;
    if (!output->unnamed && (descriptor = mkstemp(output->temporary)) < 0)
        return NULL;
    const mode_t mask = umask(0);
    umask(mask);
    (void)fchmod(descriptor, existing ? existing->st_mode & 0777 : 0666 & ~mask);
    return fdopen(descriptor, "w+b");
}

bool output_open(Output *output, const char *path, const char *format)
{
    const bool standard = !strcmp(path, "-") || !strcmp(path, "/dev/stdout");
    *output = (Output){.format = format};
    output->name = formatted("%s", standard ? "standard output" : path);
    if (standard && isatty(STDOUT_FILENO) && !output_is(output, "csv txt json"))
        return FAIL("a %s file is not for a terminal; name one with -o", format);
    struct stat status;
    const bool exists = !standard && !stat(path, &status);
    if (standard)
        output->file = fdopen(dup(STDOUT_FILENO), "wb");
    else if (exists && !S_ISREG(status.st_mode))
        output->file = fopen(path, "wb");
    else
        output->file = open_temporary(output, path, exists ? &status : NULL);
    if (!output->file)
        note_error(output);
    if (output->file && !output->temporary && !output_is(output, SEQUENTIAL_FORMATS)) {
        output->device = output->file;
        output->file = scratch_file();
    }
    return output_check(output) && output->file;
}

bool output_is(const Output *output, const char *formats)
{
    return among(output->format, formats);
}

bool output_is_piped(const Output *output)
{
    return !output->temporary && !output->device;
}

void output_reserve(Output *output, int64_t size)
{
#ifdef FALLOC_FL_KEEP_SIZE /* writing into claimed blocks is also faster */
    if (!output_is_piped(output) && fallocate(fileno(output->file), FALLOC_FL_KEEP_SIZE, 0, size) &&
        (errno == ENOSPC || errno == EDQUOT || errno == EFBIG))
        note_error(output);
#else
    (void)output, (void)size;
#endif
}

void output_write(Output *output, const void *bytes, size_t size)
{
    if (!output->error && size && fwrite(bytes, 1, size, output->file) < size)
        note_error(output);
}

void output_number(Output *output, double value, int digits, char after)
{
    char text[PH_CSV_NUMBER_SIZE];
    const char *start = ph_csv_format_number(value, digits, text);
    const size_t length = strlen(start);
    text[(size_t)(start - text) + length] = after;
    output_write(output, start, length + (after != 0));
}

void output_print(Output *output, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    if (vfprintf(output->file, format, arguments) < 0)
        note_error(output);
    va_end(arguments);
}

bool output_check(Output *output)
{
    return !output->error || FAIL("cannot write %s: %s", output->name, strerror(output->error));
}

bool output_flush(Output *output)
{
    if (fflush(output->file))
        note_error(output);
    return output_check(output);
}

static void copy_to_device(Output *output)
{
    FILE *spool = output->file;
    output->file = output->device;
    output->device = NULL;
    char bytes[1 << 16];
    int64_t size;
    for (int64_t at = 0; (size = read_fully(fileno(spool), bytes, sizeof bytes, at)) > 0;
         at += size)
        output_write(output, bytes, (size_t)size);
    if (size < 0)
        note_error(output);
    (void)fclose(spool);
}

bool output_finish(Output *output)
{
    if (output_flush(output) && output->device)
        copy_to_device(output);
    if (!output->error && output->unnamed)
        name_draft(output);
    if (fclose(output->file))
        note_error(output);
    output->file = NULL;
    return output_check(output);
}

bool output_publish(Output *output)
{
    if (output->temporary && rename(output->temporary, output->path))
        note_error(output);
    return output_check(output);
}

void output_close(Output *output)
{
    if (output->file)
        (void)fclose(output->file);
    if (output->device)
        (void)fclose(output->device);
    if (output->temporary) {
        unlink(output->temporary);
        replace_pending(output->temporary, NULL);
    }
    free(output->temporary);
    free(output->path);
    free(output->name);
    *output = (Output){0};
}
