#include "common/startup.h"

#include "common/base/log.h"
#include "common/kernels/kernels.h"

#include <sodium.h>
#include <stdlib.h>

int startup(const struct cli_program *program, int argc, char **argv)
{
    log_set_name("%s", program->name);
    struct error error = {ERROR_RUNTIME, "cannot start libsodium"};
    if (sodium_init() >= 0 && kernels_choose(getenv("BERTRAND_KERNELS"), &error))
        return cli_main(program, argc, argv);
    log_line("%s", error.message);
    return (int)error.kind;
}
