#include "market/commands/socket_study.h"

#include "common/program/file.h"
#include "common/program/log.h"
#include "common/program/shell.h"
#include "market/commands/play.h"
#include "market/core/scenario/external_policies.h"
#include "market/drivers/deployment/capacity.h"
#include "market/drivers/deployment/market_file.h"
#include "seller/external/runtime/runtime.h"

/* A result comes from the run's journal, so one that was finished just before the market was killed
 * is not played again. It stays empty while the journal is not finished. */
static bool read_result(const char *folder, const struct scenario *scenario,
                        struct run_result *result, struct arena *arena, struct error *error)
{
    struct journal journal;
    struct scenario stored;
    struct error ignored;
    bool ok = true;
    if (journal_open_to_read(&journal, folder, &stored, &ignored) && journal.is_finished) {
        struct tally tally;
        tally_init(&tally, &stored, 1, &stored.arena);
        tally_name_policies(&tally, journal.policies);
        const char *key = scenario_difference(&stored, scenario, &stored.arena).path;
        ok = key ? fail_input(error, "%s holds a run with another %s; choose another --out", folder,
                              key)
                 : journal_read(&journal, tally_visitor(&tally), tally_listener(&tally), error);
        if (ok)
            *result = run_result_of(&tally, 0, stored.seed, NULL, arena);
    }
    scenario_free(&stored);
    journal_close(&journal);
    return ok;
}

static void announce(const struct plan *plan, struct turn turn, struct seed seed,
                     struct arena *arena)
{
    const char *settings = "";
    for (size_t i = 0; i < plan->keys.count; i++)
        settings = arena_format(arena, "%s%s=%s, ", settings, plan->keys.items[i],
                                plan->cells[turn.job.cell].values[i]);
    log_line("run %lld of %lld: %sseed %s", (long long)turn.number, (long long)turn.count, settings,
             seed_format(seed).text);
}

static bool serve(const struct socket_study *study, struct invocation invocation, struct turn turn,
                  struct error *error)
{
    struct credentials credentials;
    if (!models_prepare(invocation.scenario, runtime_of_process(), error) ||
        !market_file_read(study->baseline->root, invocation.scenario, study->bind, &credentials,
                          error))
        return false;
    invocation.mode = RUN_SERVED;
    invocation.credentials = &credentials;
    invocation.place =
        (struct study_place){study->baseline, turn.number, turn.count, turn.more_runs};
    invocation.journal.id = credentials.run;
    invocation.journal.awaits_policies = true;
    return play(&invocation, study->call, error) != CLI_FAILED;
}

static bool launch(const struct socket_study *study, struct invocation invocation,
                   struct error *error)
{
    if (!external_policies_find(invocation.scenario, runtime_of_process(), error))
        return false;
    runtime_end_play();
    struct launcher launcher;
    invocation.mode = RUN_LOCAL;
    invocation.credentials = &launcher.credentials;
    invocation.launcher = &launcher;
    bool ok = launcher_open(&launcher, invocation.scenario, NULL, error) &&
              play(&invocation, study->call, error) != CLI_FAILED;
    launcher_close(&launcher);
    return ok;
}

/* A local run that fails costs only itself. Sellers from elsewhere would be missed by every further
 * run too, so there a failure ends the study. */
static bool play_turn(struct socket_study *study, const struct plan *plan, struct turn turn,
                      struct scenario *scenario, struct run_result *result, struct arena *arena,
                      struct error *error)
{
    const char *out = cli_value(study->call, "out");
    const char *folder = arena_format(arena, "%s/runs/cell-%lld-replicate-%lld", out,
                                      (long long)turn.job.cell, (long long)turn.job.replicate);
    const char *shard = cli_value(study->call, "shard");
    const char *command =
        arena_format(arena, "%s%s%s --out %s", plan->command, shard ? " --shard " : "",
                     shard ? shard : "", shell_quote(arena, out));
    if (!read_result(folder, scenario, result, arena, error) || result->summary)
        return result->summary != NULL;
    runtime_note_seed(scenario->seed);
    announce(plan, turn, scenario->seed, arena);
    struct invocation invocation = {
        .scenario = scenario,
        .journal = {.folder = folder, .id = "", .command = command, .commits_every_round = true},
        .resume_command = command,
        .follows_a_run = study->has_played,
        .is_part_of_study = true};
    study->has_played = true;
    if (!capacity_claim_descriptors(scenario->seat_count, error))
        return false;
    struct error failure = {0};
    if (plan->medium == MEDIUM_SERVED ? serve(study, invocation, turn, error)
                                      : launch(study, invocation, &failure))
        return read_result(folder, scenario, result, arena, error);
    result->failure = failure.kind ? arena_format(arena, "%s", failure.message) : NULL;
    return result->failure != NULL;
}

bool socket_study_play(void *study, const struct plan *plan, struct turn turn,
                       struct run_result *result, struct arena *arena, struct error *error)
{
    const struct cell *cell = &plan->cells[turn.job.cell];
    struct scenario scenario;
    bool ok =
        scenario_read_text(&scenario, cell->scenario, cell->origin, (struct overrides){0}, error);
    if (ok) {
        scenario.seed = seed_after(scenario.seed, (uint64_t)turn.job.replicate);
        ok = play_turn(study, plan, turn, &scenario, result, arena, error);
    }
    scenario_free(&scenario);
    return ok;
}
