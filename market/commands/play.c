#include "market/commands/play.h"

#include "common/program/interrupt.h"
#include "common/program/log.h"
#include "market/commands/run_summary.h"
#include "market/commands/scenario_flags.h"
#include "market/commands/views.h"
#include "market/drivers/net/daemon.h"
#include "market/drivers/virtual/virtual.h"
#include "market/pages/report/run_data.h"
#include "seller/external/runtime/runtime.h"

#include <string.h>

const struct cli_flag PLAY_FLAGS[] = {
    {"http", "[HOST:]PORT", "serve a live view and metrics, on loopback unless a host is given",
     false},
    {"control", NULL, "let the holder of the live view's token pause play and change links", false},
    {"hold", NULL, "with --control, wait with play until it is started there", false},
    {"leaderboard", "[HOST:]PORT",
     "serve ranks and prices to anyone, until Ctrl-C; 0.0.0.0:PORT for the whole room", false},
    {"rank", "BY", "of the leaderboard: revenue (the default), profit or regret", false},
    {"rank-every", "N", "rounds between its rankings (default: a twentieth of the run)", false},
    {"patience", "TIME", "give up after waiting this long for a seller", false},
    {"json", NULL, "print the summary as JSON", false},
    {0},
};

struct playing {
    const struct invocation *invocation;
    bool prints_json;
    bool is_held;
    struct journal journal;
    struct views views;
    struct progress progress;
    struct error failure;
    int64_t dropped[DROP_CAUSE_COUNT];
    int signal_number;
    bool has_played_out;
};

static void begin(struct playing *playing, int64_t first_round)
{
    if (first_round > 0)
        log_line("resuming %s at round %lld", playing->journal.folder, (long long)first_round);
    progress_init(&playing->progress, "rounds", playing->invocation->scenario->rounds);
}

/* The run goes in slices, sized so that commits, the bar and Ctrl-C are all prompt. */
static void advance_in_slices(struct playing *playing, struct virtual_run *run)
{
    size_t n = run->scenario.seat_count;
    struct presence *everyone = arena_new(&playing->journal.arena, n, sizeof *everyone);
    for (size_t i = 0; i < n; i++)
        everyone[i].is_connected = true;
    nanos now = clock_now();
    nanos committed_at = now;
    progress_note(&playing->progress, run->game->record.round, now);
    int64_t slice = 1;
    for (bool more = true; more && !interrupt_signal() && !run->failure->kind;) {
        nanos began = now;
        more = virtual_advance(run, slice);
        now = clock_now();
        slice = now - began < 10 * MILLISECOND ? earlier(2 * slice, 4096) : later(slice / 2, 1);
        progress_note(&playing->progress, run->game->record.round, now);
        mirror_refresh(&playing->views.mirror, run->coordinator.dropped, everyone, PLAY_PLAYING);
        if (now - committed_at > 100 * MILLISECOND && !run->failure->kind) {
            plays_commit(&playing->journal.plays, run->failure);
            committed_at = now;
        }
    }
    progress_end(&playing->progress);
}

static bool play_virtually(struct playing *playing, struct error *error)
{
    const struct scenario *scenario = playing->invocation->scenario;
    struct virtual_run run;
    virtual_init(&run, &(struct virtual_plan){scenario,
                                              &scenario->seed,
                                              1,
                                              plays_archive(&playing->journal.plays),
                                              {mirror_add, &playing->views.mirror},
                                              {mirror_add_event, &playing->views.mirror},
                                              .recording = playing->invocation->recording});
    bool ok = virtual_restore(&run, error);
    if (ok) {
        begin(playing, run.game->record.round + 1);
        advance_in_slices(playing, &run);
    }
    if (ok && run.driver == VIRTUAL_REPLAYED && run.game->record.is_last)
        playing->invocation->verdict.judge(playing->invocation->verdict.context, &run.replay);
    playing->signal_number = interrupt_signal();
    /* A policy that was cut short by that signal is not at fault. */
    if (!playing->signal_number || !run.failure->is_interruption)
        playing->failure = *run.failure;
    memcpy(playing->dropped, run.coordinator.dropped, sizeof playing->dropped);
    playing->has_played_out = run.game->record.is_last;
    virtual_free(&run);
    runtime_end_play();
    return ok;
}

struct runtime {
    struct coordinator coordinator;
    struct views *views;
};

static void show_presence(void *context, struct presence *sellers)
{
    struct runtime *runtime = context;
    views_follow(runtime->views, &runtime->coordinator, sellers);
}

static bool play_over_sockets(struct playing *playing, struct error *error)
{
    const struct invocation *invocation = playing->invocation;
    struct runtime runtime = {.views = &playing->views};
    struct coordinator *coordinator = &runtime.coordinator;
    coordinator_init(coordinator, invocation->scenario, invocation->mode,
                     plays_archive(&playing->journal.plays),
                     (struct round_visitor){mirror_add, &playing->views.mirror});
    coordinator->listener = (struct event_visitor){mirror_add_event, &playing->views.mirror};
    coordinator->hold = playing->is_held ? HOLD_FOR_START : HOLD_NONE;
    bool ok = coordinator_restore(coordinator, error);
    if (ok)
        begin(playing, coordinator->first_round);
    playing->signal_number = interrupt_signal();
    if (ok && !playing->signal_number)
        playing->signal_number =
            daemon_run(coordinator, &(struct daemon_config){invocation->credentials,
                                                            invocation->launcher,
                                                            invocation->place,
                                                            &playing->progress,
                                                            {show_presence, &runtime},
                                                            playing->views.control != NULL});
    if (!playing->signal_number || !coordinator->failure.is_interruption)
        playing->failure = coordinator->failure;
    playing->has_played_out = coordinator_has_played_out(coordinator);
    memcpy(playing->dropped, coordinator->dropped, sizeof playing->dropped);
    coordinator_free(coordinator);
    runtime_end_play();
    return ok;
}

static bool secure_journal(struct playing *playing, const struct tally *tally, struct error *error)
{
    bool is_kept = plays_commit(&playing->journal.plays, error);
    if (is_kept && !playing->failure.kind)
        return !tally->is_complete || journal_mark_finished(&playing->journal, error);
    if (playing->failure.kind)
        *error = playing->failure;
    size_t used = strlen(error->message);
    if (tally->now.round >= 0)
        snprintf(error->message + used, sizeof error->message - used,
                 "%sThe journal is whole; to go on from it: %s",
                 strstr(error->message, ERROR_QUOTE) ? ERROR_LINE : ". ",
                 playing->invocation->resume_command);
    return false;
}

static int conclude(struct playing *playing, struct error *error)
{
    const struct invocation *invocation = playing->invocation;
    const struct report_data *report = &playing->views.mirror.view.report;
    struct journal *journal = &playing->journal;
    if (!secure_journal(playing, &report->tally, error))
        return CLI_FAILED;
    if (invocation->mode != RUN_VIRTUAL)
        run_summary_warn_of_clock(&report->tally);
    if (invocation->is_part_of_study) {
        interrupt_note(playing->signal_number);
        return 0;
    }
    /* Working out the figures fills a cache in the tally, as it does for a live view. */
    mirror_lock(&playing->views.mirror);
    struct run_summary summary = {.scenario = invocation->scenario,
                                  .figures = figures_of(&report->tally, 0, &journal->arena),
                                  .rounds_per_second = progress_rate(&playing->progress),
                                  .dropped = playing->dropped,
                                  .folder = journal->folder,
                                  .is_served = invocation->mode == RUN_SERVED};
    (playing->prints_json ? run_summary_print_json : run_summary_print)(&summary);
    fflush(stdout);
    bool has_report = run_data_write_report(journal, report, error);
    mirror_unlock(&playing->views.mirror);
    if (!has_report || !views_write_leaderboard(&playing->views, journal->folder, error))
        return CLI_FAILED;
    if (journal->is_finished)
        return 0;
    log_line("stopped, with every round played kept; to go on: %s", invocation->resume_command);
    /* Stopping is a daemon's ordinary end, while an interrupted command did not do its job. */
    return invocation->mode == RUN_SERVED ? 0 : 128 + playing->signal_number;
}

static enum play_state final_state(const struct playing *playing, bool ok)
{
    if (!ok || playing->failure.kind)
        return PLAY_FAILED;
    if (!playing->has_played_out)
        return PLAY_STOPPED;
    return playing->invocation->place.more_runs ? PLAY_BETWEEN_RUNS : PLAY_FINISHED;
}

static int play_and_conclude(struct playing *playing, struct error *error)
{
    const struct invocation *invocation = playing->invocation;
    bool is_virtual = invocation->mode == RUN_VIRTUAL;
    const char *secret = is_virtual ? NULL : invocation->credentials->secret_key;
    tally_name_policies(&playing->views.mirror.view.report.tally, playing->journal.policies);
    bool ok = views_start(&playing->views, playing->journal.command, secret, error) &&
              (is_virtual ? play_virtually : play_over_sockets)(playing, error);
    views_finish(&playing->views, final_state(playing, ok));
    return ok ? conclude(playing, error) : CLI_FAILED;
}

int play(const struct invocation *invocation, const struct cli_call *call, struct error *error)
{
    interrupt_catch();
    struct playing playing = {.invocation = invocation,
                              .prints_json = cli_value(call, "json") != NULL,
                              .is_held = cli_value(call, "hold") && !invocation->follows_a_run};
    int status = CLI_FAILED;
    if (views_open(&playing.views, invocation->scenario, call, error)) {
        if (journal_open_to_play(&playing.journal, &invocation->journal, invocation->scenario,
                                 error))
            status = play_and_conclude(&playing, error);
        journal_close(&playing.journal);
    }
    views_close(&playing.views, status == 0);
    return status;
}
