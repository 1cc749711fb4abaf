/* Preloaded, it makes every file system look like NFS. With NO_LOCKS, one without a lock server. */
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <sys/file.h>
#include <sys/syscall.h>
#include <sys/vfs.h>
#include <unistd.h>

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
int statfs(const char *path, struct statfs *system)
{
    *system = (struct statfs){.f_type = 0x6969};
    return 0;
}

/* NFS keeps a lock on a folder to one machine. */
int flock(int file, int how)
{
    return 0;
}

#ifdef NO_LOCKS
int fcntl(int file, int command, ...)
{
    va_list arguments;
    va_start(arguments, command);
    long argument = va_arg(arguments, long);
    va_end(arguments);
    if (command != F_GETLK && command != F_SETLK && command != F_OFD_SETLK)
        return (int)syscall(SYS_fcntl, file, command, argument);
    errno = ENOLCK;
    return -1;
}

int fcntl64(int file, int command, ...) __attribute__((alias("fcntl")));
#endif
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
