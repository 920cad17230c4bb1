#include "input/interrupt.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <unistd.h>

enum { REQUESTS = 3 };
static const int SIGNALS[REQUESTS] = {SIGINT, SIGTERM, SIGHUP};

static struct sigaction usual[REQUESTS];
static volatile sig_atomic_t input = -1, caught;

static void restore(void)
{
    for (int i = 0; i < REQUESTS; i++)
        sigaction(SIGNALS[i], &usual[i], NULL);
}

/* A blocked read restarts on the empty file, and so sees the end of the input. */
static void end_input(int number)
{
    const int error = errno, empty = open("/dev/null", O_RDONLY);
    dup2(empty, input);
    close(empty);
    caught = number;
    restore();
    errno = error;
}

void interrupt_ends_input(int descriptor)
{
    const struct sigaction ending = {.sa_handler = end_input, .sa_flags = SA_RESTART};
    input = descriptor;
    for (int i = 0; i < REQUESTS; i++)
        sigaction(SIGNALS[i], NULL, &usual[i]);
    for (int i = 0; i < REQUESTS; i++)
        if (usual[i].sa_handler != SIG_IGN) /* nohup */
            sigaction(SIGNALS[i], &ending, NULL);
}

void interrupt_resume(void)
{
    restore();
    if (caught)
        (void)raise(caught);
}
