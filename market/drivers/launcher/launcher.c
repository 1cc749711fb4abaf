#include "market/drivers/launcher/launcher.h"

#include "common/program/file.h"
#include "common/program/log.h"
#include "market/core/scenario/external_policies.h"

#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>

/* A seller may exit once it has sent its last price, a moment before the run is over. */
#define CLEAN_EXIT_GRACE SECOND

/* For a seller to exit after the goodbye, unless it may be saving, and then after a SIGTERM. */
#define GOODBYE_GRACE SECOND
#define TERM_GRACE (5 * SECOND)
#define LEAST_SAVING_TIME (10 * SECOND)
#define SLOW_EXIT (3 * SECOND)

/* A local seller dies with the market, so it need never give up on one that is only suspended. */
#define LOCAL_PATIENCE (7 * DAY)

enum {
    RESTART_LIMIT = 3
};

static const char *file_of(struct launcher *launcher, size_t seat)
{
    return arena_format(&launcher->arena, "%s/%s.yaml", launcher->supervisor.folder,
                        file_safe_name(&launcher->arena, launcher->scenario->names.items[seat]));
}

bool launcher_open(struct launcher *launcher, const struct scenario *scenario,
                   struct sandbox *sandbox, struct error *error)
{
    *launcher = (struct launcher){.scenario = scenario, .sandbox = sandbox};
    struct arena *arena = &launcher->arena;
    launcher->children = arena_new(arena, scenario->seat_count, sizeof *launcher->children);
    for (size_t i = 0; i < scenario->seat_count; i++) {
        if (!command_for_seat(&launcher->children[i].command, scenario, i, arena, error))
            return false;
    }
    /* A lockstep run only cares for throughput. Under the batch policy, which threads and children
     * inherit, a thread that wakes another finishes its own work first. */
    if (scenario->timing.mode == TIMING_LOCKSTEP && sched_getscheduler(0) == SCHED_OTHER)
        sched_setscheduler(0, SCHED_BATCH, &(struct sched_param){0});
    if (!supervisor_start(&launcher->supervisor, scenario->seat_count, !sandbox, error))
        return false;
    struct credentials *credentials = &launcher->credentials;
    /* No other run can reach this folder, so the shortest id will do. It keeps a price or an
     * outcome near 30 bytes, which libzmq need not allocate and CURVE seals in one block. */
    launcher->connections = credentials_new(credentials, scenario, "0", arena);
    credentials->requests = arena_format(arena, "ipc://%s/requests", launcher->supervisor.folder);
    credentials->prices = arena_format(arena, "ipc://%s/prices", launcher->supervisor.folder);
    for (size_t i = 0; i < scenario->seat_count; i++) {
        launcher->connections[i].requests = credentials->requests;
        launcher->connections[i].prices = credentials->prices;
        launcher->connections[i].patience = LOCAL_PATIENCE;
        command_add(&launcher->children[i].command, file_of(launcher, i));
    }
    return true;
}

bool launcher_start(struct launcher *launcher, struct error *error)
{
    if (launcher->sandbox)
        launcher_confine(launcher);
    for (size_t i = 0; i < launcher->scenario->seat_count; i++) {
        if (!credentials_write_seller(launcher->scenario, i, &launcher->connections[i],
                                      file_of(launcher, i), error) ||
            !supervisor_spawn(&launcher->supervisor, i, launcher->children[i].command.words, error))
            return false;
    }
    return true;
}

static const char *name_of(const struct launcher *launcher, size_t seat)
{
    return launcher->scenario->names.items[seat];
}

struct ending {
    char text[300];
};

static struct ending ending_of(const struct launcher *launcher, size_t seat, const char *when)
{
    int status = launcher->supervisor.statuses[seat];
    struct ending ending;
    if (WIFSIGNALED(status))
        snprintf(ending.text, sizeof ending.text, "the seller '%s' died: killed by signal %d (%s)",
                 name_of(launcher, seat), WTERMSIG(status), strsignal(WTERMSIG(status)));
    else
        snprintf(ending.text, sizeof ending.text, "the seller '%s' exited with status %d %s",
                 name_of(launcher, seat), WEXITSTATUS(status), when);
    return ending;
}

static bool handle_early_end(struct launcher *launcher, size_t seat, struct error *error)
{
    struct child *child = &launcher->children[seat];
    struct ending ending = ending_of(launcher, seat, "before the run ended");
    bool is_lockstep = launcher->scenario->timing.mode == TIMING_LOCKSTEP;
    child->is_gone =
        is_lockstep || launcher->supervisor.statuses[seat] == 0 || child->restarts == RESTART_LIMIT;
    if (is_lockstep)
        return fail_runtime(error, "seed %s: %s", seed_format(launcher->scenario->seed).text,
                            ending.text);
    if (child->is_gone) {
        log_line("%s; it is not started again, and its standing price holds", ending.text);
        return true;
    }
    log_line("%s; restarting it (%d of %d)", ending.text, ++child->restarts, RESTART_LIMIT);
    child->ended_at = 0;
    return supervisor_spawn(&launcher->supervisor, seat, child->command.words, error);
}

bool launcher_check(struct launcher *launcher, nanos now, struct error *error)
{
    if (!supervisor_is_alive(&launcher->supervisor))
        return fail_runtime(error, "the sellers were killed with their parent process");
    bool is_any_left = false;
    for (size_t i = 0; i < launcher->scenario->seat_count; i++) {
        struct child *child = &launcher->children[i];
        int status = launcher->supervisor.statuses[i];
        if (status != STILL_RUNNING && !child->is_gone) {
            child->ended_at = child->ended_at ? child->ended_at : now;
            if ((status != 0 || now > child->ended_at + CLEAN_EXIT_GRACE) &&
                !handle_early_end(launcher, i, error))
                return false;
        }
        is_any_left = is_any_left || !child->is_gone;
    }
    return is_any_left || fail_runtime(error, "no seller is left");
}

void launcher_dismiss(struct launcher *launcher, bool has_played_out, nanos now)
{
    launcher->dismissed_at = now;
    launcher->has_played_out = has_played_out;
}

static void end_child(struct launcher *launcher, size_t seat, int signal_number, nanos now)
{
    log_line("the seller '%s' is still running %.0f s after the run ended; sending it %s",
             name_of(launcher, seat), to_seconds(now - launcher->dismissed_at),
             signal_number == SIGTERM ? "SIGTERM" : "SIGKILL");
    launcher->children[seat].last_signal = signal_number;
    launcher->children[seat].signalled_at = now;
    supervisor_signal(&launcher->supervisor, seat, signal_number);
}

bool launcher_see_off(struct launcher *launcher, size_t seat, bool may_be_saving, nanos now)
{
    struct child *child = &launcher->children[seat];
    int status = launcher->supervisor.statuses[seat];
    if (child->is_gone || child->last_signal == SIGKILL ||
        !supervisor_is_alive(&launcher->supervisor))
        return false;
    if (status != STILL_RUNNING) {
        if (status != 0 && !child->last_signal && launcher->has_played_out)
            log_line("%s", ending_of(launcher, seat, "after the last round").text);
        child->is_gone = true;
        return false;
    }
    nanos waited = now - launcher->dismissed_at;
    nanos allowed = may_be_saving ? later(launcher->scenario->timing.patience, LEAST_SAVING_TIME)
                                  : GOODBYE_GRACE;
    if (child->last_signal) {
        if (now - child->signalled_at > TERM_GRACE)
            end_child(launcher, seat, SIGKILL, now);
    } else if (launcher->is_hurried || waited > allowed) {
        end_child(launcher, seat, SIGTERM, now);
    } else if (waited > SLOW_EXIT && !child->is_slow) {
        child->is_slow = true;
        log_line("waiting up to %s for the seller '%s' to exit; Ctrl-C ends it now",
                 duration_format(allowed).text, name_of(launcher, seat));
    }
    return true;
}

void launcher_close(struct launcher *launcher)
{
    for (size_t i = 0; launcher->children && i < launcher->scenario->seat_count; i++)
        free(launcher->children[i].command.words);
    supervisor_dismiss(&launcher->supervisor);
    arena_free(&launcher->arena);
}
