#include "market/commands/play.h"

#include "common/program/interrupt.h"
#include "common/program/log.h"
#include "market/commands/run_summary.h"
#include "market/commands/scenario_flags.h"
#include "market/drivers/net/daemon.h"
#include "market/drivers/virtual/virtual.h"
#include "market/pages/live/live.h"
#include "market/pages/report/page.h"
#include "market/pages/report/run_data.h"
#include "seller/hosting/hosting.h"

#include <string.h>
#include <unistd.h>

const struct cli_flag PLAY_FLAGS[] = {
    {"http", "[HOST:]PORT", "serve a live view and metrics, on loopback unless a host is given",
     false},
    {"leaderboard", "[HOST:]PORT",
     "serve ranks and prices to anyone, until Ctrl-C; 0.0.0.0:PORT for the whole room", false},
    {"rank", "BY", "of the leaderboard: revenue (the default), profit or regret", false},
    {"rank-every", "N", "rounds between its rankings (default: a twentieth of the run)", false},
    {"patience", "TIME", "give up after waiting this long for a seller", false},
    {"json", NULL, "print the summary as JSON", false},
    {0},
};

struct playing {
    const struct sitting *sitting;
    bool prints_json;
    struct journal journal;
    struct mirror mirror;
    struct progress progress;
    struct error failure;
    int64_t dropped[DROP_CAUSE_COUNT];
    int signal_number;
    struct live *views[2]; /* by audience; NULL if not asked for */
};

static void begin(struct playing *playing, int64_t first_round)
{
    if (first_round > 0)
        log_line("resuming %s at round %lld", playing->journal.folder, (long long)first_round);
    progress_init(&playing->progress, "rounds", playing->sitting->scenario->rounds);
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
        mirror_refresh(&playing->mirror, run->host.dropped, everyone);
        if (now - committed_at > 100 * MILLISECOND && !run->failure->kind) {
            plays_commit(&playing->journal.plays, run->failure);
            committed_at = now;
        }
    }
    progress_end(&playing->progress);
}

static bool play_virtually(struct playing *playing, struct error *error)
{
    const struct scenario *scenario = playing->sitting->scenario;
    struct virtual_run run;
    virtual_init(&run, &(struct virtual_plan){scenario,
                                              &scenario->seed,
                                              1,
                                              plays_archive(&playing->journal.plays),
                                              {mirror_add, &playing->mirror},
                                              {mirror_add_event, &playing->mirror},
                                              playing->sitting->recording});
    bool ok = virtual_restore(&run, error);
    if (ok) {
        begin(playing, run.game->record.round + 1);
        advance_in_slices(playing, &run);
    }
    if (ok && run.driver == VIRTUAL_REPLAYED && run.game->record.is_last)
        playing->sitting->verdict.judge(playing->sitting->verdict.context, &run.replay);
    playing->signal_number = interrupt_signal();
    /* A policy that was cut short by that signal is not at fault. */
    if (!playing->signal_number || !run.failure->is_interruption)
        playing->failure = *run.failure;
    memcpy(playing->dropped, run.host.dropped, sizeof playing->dropped);
    virtual_free(&run);
    hosting_end_play();
    return ok;
}

struct hosting {
    struct host host;
    struct mirror *mirror;
};

static void show_presence(void *context, const struct presence *sellers)
{
    struct hosting *hosting = context;
    mirror_refresh(hosting->mirror, hosting->host.dropped, sellers);
}

static bool play_over_sockets(struct playing *playing, struct error *error)
{
    const struct sitting *sitting = playing->sitting;
    struct hosting hosting = {.mirror = &playing->mirror};
    struct host *host = &hosting.host;
    host_init(host, sitting->scenario, sitting->mode, plays_archive(&playing->journal.plays),
              (struct round_visitor){mirror_add, &playing->mirror});
    host->listener = (struct event_visitor){mirror_add_event, &playing->mirror};
    bool ok = host_restore(host, error);
    if (ok)
        begin(playing, host->first_round);
    playing->signal_number = interrupt_signal();
    if (ok && !playing->signal_number)
        playing->signal_number =
            daemon_run(host, &(struct daemon_config){sitting->credentials,
                                                     sitting->launcher,
                                                     sitting->place,
                                                     &playing->progress,
                                                     {show_presence, &hosting}});
    playing->failure = host->failure;
    memcpy(playing->dropped, host->dropped, sizeof playing->dropped);
    host_free(host);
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
                 playing->sitting->resume_command);
    return false;
}

static bool write_leaderboard(struct playing *playing, struct error *error)
{
    const struct mirror_view *view = &playing->mirror.view;
    if (!view->board)
        return true;
    json_t *data = board_to_json(view->board, &view->chronicle.tally, view->sellers, true);
    bool ok = page_write(playing->journal.folder, "leaderboard", PAGE_BOARD, data, error);
    json_decref(data);
    return ok;
}

static int conclude(struct playing *playing, struct error *error)
{
    const struct sitting *sitting = playing->sitting;
    const struct chronicle *chronicle = &playing->mirror.view.chronicle;
    struct journal *journal = &playing->journal;
    if (!secure_journal(playing, &chronicle->tally, error))
        return CLI_FAILED;
    if (sitting->mode != RUN_VIRTUAL)
        run_summary_warn_of_clock(&chronicle->tally);
    if (sitting->is_part_of_study) {
        interrupt_note(playing->signal_number);
        return 0;
    }
    struct run_summary summary = {.scenario = sitting->scenario,
                                  .figures = figures_of(&chronicle->tally, 0, &journal->arena),
                                  .rounds_per_second = progress_rate(&playing->progress),
                                  .dropped = playing->dropped,
                                  .folder = journal->folder,
                                  .is_served = sitting->mode == RUN_SERVED};
    (playing->prints_json ? run_summary_print_json : run_summary_print)(&summary);
    fflush(stdout);
    if (!run_data_write_report(journal->folder, journal->command, chronicle, error) ||
        !write_leaderboard(playing, error))
        return CLI_FAILED;
    if (journal->is_finished)
        return 0;
    log_line("stopped, with every round played kept; to go on: %s", sitting->resume_command);
    /* Stopping is a daemon's ordinary end, while an interrupted command did not do its job. */
    return sitting->mode == RUN_SERVED ? 0 : 128 + playing->signal_number;
}

static int play_and_conclude(struct playing *playing, struct error *error)
{
    const struct sitting *sitting = playing->sitting;
    bool is_virtual = sitting->mode == RUN_VIRTUAL;
    const char *secret = is_virtual ? NULL : sitting->credentials->secret_key;
    tally_name_policies(&playing->mirror.view.chronicle.tally, playing->journal.policies);
    bool ok = true;
    for (size_t i = 0; ok && i < COUNT_OF(playing->views); i++)
        ok = !playing->views[i] || live_start(playing->views[i], &playing->mirror,
                                              playing->journal.command, secret, error);
    ok = ok && (is_virtual ? play_virtually : play_over_sockets)(playing, error);
    mirror_finish(&playing->mirror);
    return ok ? conclude(playing, error) : CLI_FAILED;
}

static bool open_views(struct playing *playing, const struct cli_call *call, struct error *error)
{
    const char *addresses[] = {
        [FOR_THE_HOST] = cli_value(call, "http"), [FOR_ANYONE] = cli_value(call, "leaderboard")};
    struct board_terms terms = {.ranking = RANK_BY_REVENUE};
    if (!addresses[FOR_ANYONE] && (cli_value(call, "rank") || cli_value(call, "rank-every")))
        return fail_input(error, "--rank and --rank-every only go with --leaderboard");
    if (!ranking_parse(cli_value(call, "rank"), &terms.ranking, error) ||
        !count_from_flag(call, "rank-every", ROUND_LIMIT, &terms.every, error))
        return false;
    if (addresses[FOR_ANYONE])
        playing->mirror.view.board =
            board_new(playing->sitting->scenario, terms, &playing->mirror.arena);
    for (enum audience each = FOR_THE_HOST; each <= FOR_ANYONE; each++) {
        if (addresses[each] && !(playing->views[each] = live_open(addresses[each], each, error)))
            return false;
    }
    return true;
}

static void keep_board_up(void)
{
    interrupt_catch();
    log_line("the leaderboard stays up until Ctrl-C");
    while (!interrupt_signal())
        usleep(50000);
}

int play(const struct sitting *sitting, const struct cli_call *call, struct error *error)
{
    interrupt_catch();
    struct playing playing = {.sitting = sitting, .prints_json = cli_value(call, "json") != NULL};
    mirror_init(&playing.mirror, sitting->scenario);
    int status = CLI_FAILED;
    if (open_views(&playing, call, error)) {
        if (journal_open_to_play(&playing.journal, &sitting->journal, sitting->scenario, error))
            status = play_and_conclude(&playing, error);
        journal_close(&playing.journal);
    }
    if (status == 0 && playing.views[FOR_ANYONE] && playing.mirror.view.chronicle.tally.is_complete)
        keep_board_up();
    for (size_t i = 0; i < COUNT_OF(playing.views); i++)
        live_close(playing.views[i]);
    mirror_free(&playing.mirror);
    return status;
}
