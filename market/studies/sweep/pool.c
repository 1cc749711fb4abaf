#include "market/studies/sweep/pool.h"

#include "seller/external/runtime/runtime.h"

#include <errno.h>
#include <malloc.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

/* A worker holds its next batch as well, so that it never waits for the pool to store a result. */
enum {
    BATCHES_IN_HAND = 2
};

enum {
    KEPT_BYTES = 16 << 20
};

struct worker {
    pid_t pid; /* 0 if it is not running */
    int socket;
    struct batch batches[BATCHES_IN_HAND];
    size_t batch_count;
};

/* Followed by the results, or by the message of a failure. */
struct answer_header {
    enum outcome {
        PLAYED,
        FAILED,
        DYING
    } outcome;
    size_t size;
};

static bool send_all(int socket, const void *bytes, size_t size)
{
    for (size_t sent = 0; sent < size;) {
        ssize_t count = send(socket, (const char *)bytes + sent, size - sent, MSG_NOSIGNAL);
        if (count < 0 && errno != EINTR)
            return false;
        sent += count > 0 ? (size_t)count : 0;
    }
    return true;
}

static bool receive_all(int socket, void *bytes, size_t size)
{
    for (size_t got = 0; got < size;) {
        ssize_t count = recv(socket, (char *)bytes + got, size - got, 0);
        if (count == 0 || (count < 0 && errno != EINTR))
            return false;
        got += count > 0 ? (size_t)count : 0;
    }
    return true;
}

static bool send_answer(int socket, enum outcome outcome, const char *data, size_t size)
{
    struct answer_header header = {outcome, size};
    return send_all(socket, &header, sizeof header) && send_all(socket, data, size);
}

static int own_socket; /* in a worker */

static void send_last_words(const char *message)
{
    send_answer(own_socket, DYING, message, strlen(message));
}

static _Noreturn void work(const struct plan *plan, int socket, pid_t parent)
{
    signal(SIGINT, SIG_IGN); /* Ctrl-C is the parent's to handle */
    signal(SIGTERM, SIG_IGN);
    bool ok = prctl(PR_SET_PDEATHSIG, SIGKILL) == 0 && getppid() == parent;
    /* What one run frees is kept for the next, which then has no pages to fault in. */
    mallopt(M_MMAP_THRESHOLD, KEPT_BYTES);
    mallopt(M_TRIM_THRESHOLD, KEPT_BYTES);
    own_socket = socket;
    runtime_last_words = send_last_words;
    struct batch batch;
    while (ok && receive_all(socket, &batch, sizeof batch)) {
        struct arena arena = {0};
        struct error error;
        struct bytes results = job_play(plan, &batch, &arena, &error);
        ok = results.data ? send_answer(socket, PLAYED, results.data, results.size)
                          : send_answer(socket, FAILED, error.message, strlen(error.message));
        arena_free(&arena);
    }
    runtime_end_play();
    _exit(0);
}

static bool start(struct worker *worker, const struct plan *plan, struct error *error)
{
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
        return fail_runtime(error, "cannot start a worker: %s", strerror(errno));
    pid_t parent = getpid();
    pid_t pid = fork();
    if (pid == 0)
        work(plan, ends[1], parent);
    close(ends[1]);
    if (pid < 0) {
        close(ends[0]);
        return fail_runtime(error, "cannot start a worker: %s", strerror(errno));
    }
    worker->pid = pid;
    worker->socket = ends[0];
    send_all(worker->socket, worker->batches, worker->batch_count * sizeof *worker->batches);
    return true;
}

/* Returns how it ended, as waitpid tells it. */
static int stop(struct worker *worker)
{
    int status = 0;
    if (!worker->pid)
        return status;
    /* One that has nothing to do sees its idle programs off first. */
    if (worker->batch_count > 0 || shutdown(worker->socket, SHUT_WR) != 0)
        kill(worker->pid, SIGKILL);
    while (waitpid(worker->pid, &status, 0) < 0 && errno == EINTR) {
    }
    close(worker->socket);
    worker->pid = 0;
    return status;
}

/* Returns NULL, or why the batch has no results. */
static const char *receive_answer(struct worker *worker, struct bytes *bytes, struct arena *arena)
{
    struct answer_header header;
    if (receive_all(worker->socket, &header, sizeof header)) {
        *bytes = (struct bytes){arena_aligned(arena, header.size + 1), header.size};
        if (receive_all(worker->socket, bytes->data, bytes->size)) {
            if (header.outcome == DYING)
                stop(worker);
            return header.outcome == PLAYED ? NULL : bytes->data;
        }
    }
    int status = stop(worker);
    return WIFSIGNALED(status)
               ? arena_format(arena, "its process was killed by signal %d", WTERMSIG(status))
               : arena_format(arena, "its process exited with status %d", WEXITSTATUS(status));
}

static bool collect(struct worker *worker, struct pool_owner owner)
{
    struct arena arena = {0};
    const struct batch *batch = &worker->batches[0];
    struct bytes bytes = {0};
    const char *failure = receive_answer(worker, &bytes, &arena);
    bool goes_on =
        failure ? owner.take_failure(owner.context, batch, failure)
                : owner.take_results(owner.context, batch,
                                     run_results_decode(bytes, batch->replicates.count, &arena));
    worker->batch_count--;
    memmove(worker->batches, worker->batches + 1, worker->batch_count * sizeof *worker->batches);
    arena_free(&arena);
    return goes_on;
}

/* Deals batches out like cards, so that a few long ones go to different workers. */
static void deal(struct worker *workers, size_t count, struct pool_owner owner)
{
    for (size_t depth = 0; depth < BATCHES_IN_HAND; depth++) {
        for (struct worker *worker = workers; worker < workers + count; worker++) {
            if (worker->batch_count != depth ||
                !owner.next_batch(owner.context, &worker->batches[depth]))
                continue;
            worker->batch_count++;
            if (worker->pid)
                send_all(worker->socket, &worker->batches[depth], sizeof(struct batch));
        }
    }
}

bool pool_run(const struct plan *plan, struct pool_owner owner, struct error *error)
{
    runtime_end_play(); /* each worker starts its own */
    size_t count = plan->workers;
    struct worker *workers = memory_new(count, sizeof *workers);
    struct pollfd *waits = memory_new(count, sizeof *waits);
    bool ok = true;
    for (bool goes_on = true; ok && goes_on && owner.tick(owner.context);) {
        deal(workers, count, owner);
        goes_on = false;
        for (size_t i = 0; ok && i < count; i++) {
            bool is_busy = workers[i].batch_count > 0;
            ok = !is_busy || workers[i].pid || start(&workers[i], plan, error);
            waits[i] = (struct pollfd){.fd = is_busy ? workers[i].socket : -1, .events = POLLIN};
            goes_on = goes_on || is_busy;
        }
        if (!ok || !goes_on || poll(waits, count, 100) <= 0)
            continue;
        for (size_t i = 0; goes_on && i < count; i++)
            goes_on = !waits[i].revents || collect(&workers[i], owner);
    }
    for (size_t i = 0; i < count; i++)
        stop(&workers[i]);
    free(waits);
    free(workers);
    return ok;
}
