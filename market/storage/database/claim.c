#include "market/storage/database/claim.h"

#include "common/program/file.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

/* Past any data, and far from the bytes that SQLite locks. */
#define CLAIMED_BYTE ((off_t)1 << 50)

/* Returns 0, or the errno. */
static int lock_byte(int file, int command, short type, off_t byte)
{
    struct flock lock = {.l_type = type, .l_whence = SEEK_SET, .l_start = byte, .l_len = 1};
    return fcntl(file, command, &lock) == 0 ? 0 : errno;
}

static bool is_contention(int cause)
{
    return cause == EAGAIN || cause == EACCES;
}

/* A network file system passes a lock on a file to its server, but keeps one on a folder to this
 * machine. The latter is what the first release takes. */
static bool try_locks(const struct claim *claim)
{
    return (flock(claim->folder, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK) &&
           !is_contention(lock_byte(claim->file, F_OFD_SETLK, F_WRLCK, CLAIMED_BYTE));
}

/* Tries the kind of lock that SQLite takes. It would retry for seconds, and blame another user. */
static bool check_locks_work(const struct claim *claim, const char *folder, const char *database,
                             struct error *error)
{
    int cause = lock_byte(claim->file, F_SETLK, F_RDLCK, CLAIMED_BYTE + 1);
    if (cause == 0 || is_contention(cause))
        return true;
    if (lseek(claim->file, 0, SEEK_END) == 0)
        unlink(database);
    return fail_input(error,
                      "the file system of %s has no locks (%s), which SQLite needs; choose an "
                      "--out on a local disk, and copy the folder afterwards",
                      folder, strerror(cause));
}

bool claim_take(struct claim *claim, const char *folder, const char *database, struct error *error)
{
    if (!file_make_folder(folder, error))
        return false;
    claim->is_held = true;
    claim->folder = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    claim->file = open(database, O_RDWR | O_CREAT | O_CLOEXEC, 0644);
    if (claim->file < 0)
        return fail_input(error, "cannot write %s: %s", database, strerror(errno));
    if (!check_locks_work(claim, folder, database, error))
        return false;
    /* The workers of a killed sweep hold the locks for a moment longer. */
    for (int attempt = 0; attempt < 50; attempt++) {
        if (try_locks(claim))
            return true;
        usleep(10000);
    }
    return fail_input(error, "%s is in use: another running market holds that folder", folder);
}

void claim_release(struct claim *claim)
{
    if (!claim->is_held)
        return;
    close(claim->file);
    close(claim->folder);
    claim->is_held = false;
}
