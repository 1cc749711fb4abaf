#include "common/program/interrupt.h"

#include <signal.h>

static volatile sig_atomic_t noted;

void interrupt_note(int signal_number)
{
    noted = signal_number;
}

void interrupt_catch(void)
{
    signal(SIGINT, interrupt_note);
    signal(SIGTERM, interrupt_note);
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
}

int interrupt_signal(void)
{
    return noted;
}
