#include "market/commands/play.h"

#include "common/program/interrupt.h"
#include "common/program/log.h"
#include "market/commands/run_summary.h"
#include "market/drivers/net/daemon.h"
#include "market/drivers/simulator/simulator.h"
#include "market/pages/live/live.h"
#include "market/pages/report/run_data.h"

#include <string.h>

const struct cli_flag PLAY_FLAGS[] = {
    {"http", "[HOST:]PORT", "serve a live view and metrics, on loopback unless a host is given",
     false},
    {"patience", "TIME", "give up after waiting this long for a seller", false},
    {"json", NULL, "print the summary as JSON", false},
    {0},
};

struct playing {
    const struct sitting *sitting;
    bool prints_json;
    struct journal journal;
    struct host host;
    struct series_store *series; /* for the report */
    struct mirror *mirror;       /* for the live view; NULL if there is none */
    struct progress progress;
    int signal_number;
};

static void watch_round(void *context, const struct round_record *record)
{
    struct playing *playing = context;
    series_add(playing->series, &playing->host.tally, record);
    if (playing->mirror)
        mirror_add(playing->mirror, record);
}

/* The simulator runs in slices, sized so that commits, the bar and Ctrl-C are all prompt. */
static void simulate(struct playing *playing)
{
    struct host *host = &playing->host;
    struct simulator *simulator = simulator_new(host);
    nanos now = clock_now();
    nanos committed_at = now;
    progress_note(&playing->progress, host->tally.now.round, now);
    int64_t slice = 1;
    for (bool more = true; more && !interrupt_signal() && !host->failure.kind;) {
        nanos began = now;
        more = simulator_advance(simulator, slice);
        now = clock_now();
        slice = now - began < 10 * MILLISECOND ? earlier(2 * slice, 4096) : later(slice / 2, 1);
        progress_note(&playing->progress, host->tally.now.round, now);
        if (playing->mirror)
            mirror_refresh(playing->mirror, host, NULL);
        if (now - committed_at > 100 * MILLISECOND && !host->failure.kind) {
            plays_commit(&playing->journal.plays, &host->failure);
            committed_at = now;
        }
    }
    progress_end(&playing->progress);
    simulator_free(simulator);
    playing->signal_number = interrupt_signal();
}

static bool secure_journal(struct playing *playing, struct error *error)
{
    const struct host *host = &playing->host;
    bool is_kept = plays_commit(&playing->journal.plays, error);
    if (is_kept && !host->failure.kind)
        return !host_has_played_out(host) || journal_mark_finished(&playing->journal, error);
    if (host->failure.kind)
        *error = host->failure;
    size_t used = strlen(error->message);
    if (host->tally.now.round >= 0)
        snprintf(error->message + used, sizeof error->message - used,
                 ". The journal is whole; to go on from it: %s", playing->sitting->resume_command);
    return false;
}

static int conclude(struct playing *playing, struct error *error)
{
    const struct sitting *sitting = playing->sitting;
    const struct journal *journal = &playing->journal;
    if (!secure_journal(playing, error))
        return CLI_FAILED;
    json_t *summary =
        summary_of_run(&playing->host, progress_rate(&playing->progress), journal->folder);
    if (playing->prints_json) {
        json_print(summary);
    } else {
        summary_print(summary, sitting->scenario);
        json_decref(summary);
    }
    fflush(stdout);
    if (!run_data_write_report(journal->folder, journal->command, &playing->host.tally,
                               playing->series, error))
        return CLI_FAILED;
    if (journal->is_finished)
        return 0;
    log_line("stopped, with every round played kept; to go on: %s", sitting->resume_command);
    /* Stopping is a daemon's ordinary end, while an interrupted command did not do its job. */
    return sitting->mode == RUN_SERVED ? 0 : 128 + playing->signal_number;
}

static int restore_and_play(struct playing *playing, struct error *error)
{
    const struct sitting *sitting = playing->sitting;
    struct host *host = &playing->host;
    playing->series = series_new(sitting->scenario, &host->arena);
    host->onlooker = (struct round_visitor){watch_round, playing};
    if (!host_restore(host, error))
        return CLI_FAILED;
    if (host->first_round > 0)
        log_line("resuming %s at round %lld", playing->journal.folder,
                 (long long)host->first_round);
    progress_init(&playing->progress, "rounds", sitting->scenario->rounds);
    playing->signal_number = interrupt_signal();
    if (sitting->mode == RUN_VIRTUAL)
        simulate(playing);
    else if (!playing->signal_number)
        playing->signal_number = daemon_run(host, sitting->credentials, sitting->launcher,
                                            &playing->progress, playing->mirror);
    return conclude(playing, error);
}

static bool start_live_view(struct playing *playing, struct live *live, struct error *error)
{
    const struct sitting *sitting = playing->sitting;
    const char *secret = sitting->mode == RUN_VIRTUAL ? NULL : sitting->credentials->secret_key;
    playing->mirror = live_start(live, sitting->scenario, playing->journal.command, secret, error);
    return playing->mirror != NULL;
}

int play(const struct sitting *sitting, const struct cli_call *call, struct error *error)
{
    interrupt_catch();
    const char *address = cli_value(call, "http");
    struct live *live = address ? live_open(address, error) : NULL;
    if (address && !live)
        return CLI_FAILED;
    struct playing playing = {.sitting = sitting, .prints_json = cli_value(call, "json") != NULL};
    int status = CLI_FAILED;
    if (journal_open_to_play(&playing.journal, &sitting->journal, sitting->scenario, error) &&
        (!live || start_live_view(&playing, live, error))) {
        host_init(&playing.host, sitting->scenario, sitting->mode,
                  plays_archive(&playing.journal.plays));
        status = restore_and_play(&playing, error);
        host_free(&playing.host);
    }
    journal_close(&playing.journal);
    live_close(live);
    return status;
}
