#include "common/program/startup.h"

#include "common/base/memory.h"
#include "common/kernels/kernels.h"
#include "common/program/log.h"
#include "common/program/progress.h"

#include <fcntl.h>
#include <signal.h>
#include <sodium.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <unistd.h>

/* A closed standard descriptor would be reused for a socket or the journal, and then written to.
 * An ignored SIGCHLD would hide how children end. */
static void mend_inheritance(void)
{
    int descriptor = 0;
    do
        descriptor = open("/dev/null", O_RDWR);
    while (descriptor >= 0 && descriptor <= STDERR_FILENO);
    if (descriptor >= 0)
        close(descriptor);
    signal(SIGCHLD, SIG_DFL);
}

/* The journal is transactional, so this loses nothing that a seller has been told. */
static void leave_for_lack_of_memory(void)
{
    log_line("out of memory");
    exit(ERROR_RUNTIME);
}

/* The Python package sets this variable. It draws its own bar, and must not be outlived. */
static void serve_caller(void)
{
    if (!getenv("BERTRAND_CALLER"))
        return;
    unsetenv("BERTRAND_CALLER");
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    progress_log_interval = 200 * MILLISECOND;
}

int startup(const struct cli_program *program, int argc, char **argv)
{
    mend_inheritance();
    serve_caller();
    memory_last_resort = leave_for_lack_of_memory;
    log_set_name("%s", program->name);
    struct error error = {.kind = ERROR_RUNTIME, .message = "cannot start libsodium"};
    if (sodium_init() >= 0 && kernels_choose(getenv("BERTRAND_KERNELS"), &error))
        return cli_main(program, argc, argv);
    log_line("%s", error.message);
    return (int)error.kind;
}
