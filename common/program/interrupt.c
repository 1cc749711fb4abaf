#include "common/program/interrupt.h"

#include <signal.h>

static volatile sig_atomic_t noted;

static void note(int signal_number)
{
    noted = signal_number;
}

void interrupt_catch(void)
{
    signal(SIGINT, note);
    signal(SIGTERM, note);
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
}

int interrupt_signal(void)
{
    return noted;
}
