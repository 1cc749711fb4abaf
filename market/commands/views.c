#include "market/commands/views.h"

#include "common/program/interrupt.h"
#include "common/program/log.h"
#include "market/commands/scenario_flags.h"
#include "market/pages/report/page.h"

#include <unistd.h>

static bool check_flags(const struct cli_call *call, struct error *error)
{
    if (!cli_value(call, "leaderboard") &&
        (cli_value(call, "rank") || cli_value(call, "rank-every")))
        return fail_input(error, "--rank and --rank-every only go with --leaderboard");
    if (cli_value(call, "control") && !cli_value(call, "http"))
        return fail_input(error,
                          "--control puts controls on the live view, so it needs --http PORT");
    if (cli_value(call, "control") && cli_value(call, "virtual"))
        return fail_input(error,
                          "--control steers a run in real time, which a --virtual run is not");
    return !cli_value(call, "hold") || cli_value(call, "control") ||
           fail_input(error, "--hold waits for a start from the live view, so it needs --http PORT "
                             "and --control");
}

bool views_open(struct views *views, const struct scenario *scenario, const struct cli_call *call,
                struct error *error)
{
    const char *addresses[] = {[FOR_THE_COORDINATOR] = cli_value(call, "http"),
                               [FOR_ANYONE] = cli_value(call, "leaderboard")};
    struct mirror *mirror = &views->mirror;
    *views = (struct views){0};
    mirror_init(mirror, scenario);
    struct board_config config = {.ranking = RANK_BY_REVENUE};
    if (!check_flags(call, error) ||
        !ranking_parse(cli_value(call, "rank"), &config.ranking, error) ||
        !count_from_flag(call, "rank-every", ROUND_LIMIT, &config.every, error))
        return false;
    mirror->view.board = addresses[FOR_ANYONE] ? board_new(scenario, config, &mirror->arena) : NULL;
    mirror->view.recent =
        addresses[FOR_THE_COORDINATOR] ? recent_new(scenario, &mirror->arena) : NULL;
    views->control = cli_value(call, "control") ? control_new(scenario, &mirror->arena) : NULL;
    for (enum audience each = FOR_THE_COORDINATOR; each <= FOR_ANYONE; each++) {
        if (addresses[each] && !(views->servers[each] = live_open(addresses[each], each, error)))
            return false;
    }
    return true;
}

bool views_start(struct views *views, const char *command, const char *secret, struct error *error)
{
    for (size_t i = 0; i < COUNT_OF(views->servers); i++) {
        if (views->servers[i] &&
            !live_start(views->servers[i], &views->mirror, views->control, command, secret, error))
            return false;
    }
    return true;
}

static enum play_state state_of(const struct coordinator *coordinator)
{
    if (coordinator->hold)
        return coordinator->hold == HOLD_FOR_START ? PLAY_HELD : PLAY_PAUSED;
    return coordinator->output->phase == PHASE_GATHERING ? PLAY_WAITING : PLAY_PLAYING;
}

void views_follow(struct views *views, struct coordinator *coordinator, struct presence *sellers)
{
    if (views->control)
        control_serve(views->control, coordinator);
    for (size_t i = 0; i < coordinator->scenario->seat_count; i++)
        sellers[i].link = coordinator->links.seats[i].link;
    mirror_refresh(&views->mirror, coordinator->dropped, sellers, state_of(coordinator));
}

void views_finish(struct views *views, enum play_state state)
{
    if (views->control)
        control_close(views->control);
    mirror_finish(&views->mirror, state);
}

bool views_write_leaderboard(const struct views *views, const char *folder, struct error *error)
{
    const struct mirror_view *view = &views->mirror.view;
    if (!view->board)
        return true;
    json_t *data = board_to_json(view->board, &view->report.tally, view->sellers, true);
    json_object_set_new(data, "history", board_history(view->board));
    bool ok = page_write(folder, "leaderboard", PAGE_BOARD, data, error);
    json_decref(data);
    return ok;
}

void views_close(struct views *views, bool stays)
{
    if (stays && views->servers[FOR_ANYONE] && views->mirror.view.report.tally.is_complete) {
        interrupt_catch();
        log_line("the leaderboard stays up until Ctrl-C");
        while (!interrupt_signal())
            usleep(50000);
    }
    for (size_t i = 0; i < COUNT_OF(views->servers); i++)
        live_close(views->servers[i]);
    mirror_free(&views->mirror);
}
