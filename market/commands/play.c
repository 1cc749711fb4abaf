#include "market/commands/play.h"

#include "common/base/interrupt.h"
#include "common/base/log.h"
#include "market/net/daemon.h"
#include "market/output/summary.h"
#include "market/simulator/simulator.h"

#include <string.h>

const struct cli_flag PLAY_FLAGS[] = {
    {"patience", "TIME", "give up after waiting this long for a seller", false},
    {"json", NULL, "print the summary as JSON", false},
    {0},
};

/* The simulator runs in slices, sized so that commits, the bar and Ctrl-C are all prompt. */
static int simulate(struct host *host, struct journal *journal, struct progress *progress)
{
    struct simulator *simulator = simulator_new(host);
    nanos now = clock_now();
    nanos committed_at = now;
    progress_note(progress, host->tally.now.round, now);
    int64_t slice = 1;
    for (bool more = true; more && !interrupt_signal() && !host->failure.kind;) {
        nanos began = now;
        more = simulator_advance(simulator, slice);
        now = clock_now();
        slice = now - began < 10 * MILLISECOND ? earlier(2 * slice, 4096) : later(slice / 2, 1);
        progress_note(progress, host->tally.now.round, now);
        if (now - committed_at > 100 * MILLISECOND && !host->failure.kind) {
            plays_commit(&journal->plays, &host->failure);
            committed_at = now;
        }
    }
    progress_end(progress);
    simulator_free(simulator);
    return interrupt_signal();
}

static int conclude(const struct sitting *sitting, const struct cli_call *call, struct host *host,
                    struct journal *journal, double rate, int signal_number, struct error *error)
{
    bool is_kept = plays_commit(&journal->plays, error);
    if (host->failure.kind)
        *error = host->failure;
    if (host->failure.kind || !is_kept) {
        size_t used = strlen(error->message);
        if (host->tally.now.round >= 0)
            snprintf(error->message + used, sizeof error->message - used,
                     ". The journal is whole; to go on from it: %s", sitting->resume_command);
        return CLI_FAILED;
    }
    bool is_finished = host_has_played_out(host);
    if (is_finished && !journal_mark_finished(journal, error))
        return CLI_FAILED;
    json_t *summary = summary_of_run(host, rate, sitting->journal.folder);
    if (cli_value(call, "json")) {
        json_print(summary);
    } else {
        summary_print(summary, sitting->scenario);
        json_decref(summary);
    }
    if (is_finished)
        return 0;
    fflush(stdout);
    log_line("stopped, with every round played kept; to go on: %s", sitting->resume_command);
    /* Stopping is a daemon's ordinary end, while an interrupted command did not do its job. */
    return sitting->credentials && !sitting->launcher ? 0 : 128 + signal_number;
}

static int play_from(const struct sitting *sitting, const struct cli_call *call,
                     struct journal *journal, struct error *error)
{
    struct host host;
    host_init(&host, sitting->scenario, plays_archive(&journal->plays));
    int status = CLI_FAILED;
    if (host_restore(&host, error)) {
        if (host.first_round > 0)
            log_line("resuming %s at round %lld", journal->folder, (long long)host.first_round);
        struct progress progress;
        progress_init(&progress, "rounds", sitting->scenario->rounds);
        int signal_number = interrupt_signal();
        if (!sitting->credentials)
            signal_number = simulate(&host, journal, &progress);
        else if (!signal_number)
            daemon_run(&host, sitting->credentials, sitting->launcher, &progress, &signal_number);
        status =
            conclude(sitting, call, &host, journal, progress_rate(&progress), signal_number, error);
    }
    host_free(&host);
    return status;
}

int play(const struct sitting *sitting, const struct cli_call *call, struct error *error)
{
    interrupt_catch();
    struct journal journal;
    int status = CLI_FAILED;
    if (journal_open_to_play(&journal, &sitting->journal, sitting->scenario, error))
        status = play_from(sitting, call, &journal, error);
    journal_close(&journal);
    return status;
}
