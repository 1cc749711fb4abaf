// The page of a tournament or a contest.
"use strict";

const SCORES = [
  { key: "regret_share", ranking: "regret", title: "regret share", ...SHARE, log: true },
  { key: "revenue_interval", ranking: "revenue", title: "revenue" },
  { key: "profit_interval", ranking: "profit", title: "profit" },
  { key: "profit_over_nash", title: "profit over that at Nash", ...SHARE },
];

// The one that ranks comes first.
function scoresOf({ ranked_by: ranking, standings: [best] }) {
  const usual = best.entry ? ["revenue_interval", best.revenue !== best.profit && "profit_interval"] : ["regret_share", "profit_over_nash"];
  const others = SCORES.filter((score) => score.ranking !== ranking && usual.includes(score.key) && best[score.key].runs);
  return [SCORES.find((score) => score.ranking === ranking), ...others];
}

function plotScore({ key, title, scale, unit, log }, standings) {
  const points = standings.map((standing, x) => ({ x, ...scaled(standing[key], scale) }));
  const isLog = log && points.every(({ y }) => y > 0);
  plot(key, {
    title: capitalised(title),
    note: `Over all games: ${meanNote({ unit: "seeds" })}`,
    x: { title: standings[0].entry ? "entry" : "policy", names: standings.map(({ name }) => name) },
    y: { title, unit, log: isLog, grace: isLog ? 0 : "8%" },
    datasets: [line(title, points, PALETTE[0], { showLine: false, pointRadius: 4, inLegend: false })],
  });
}

function showMatches(playing) {
  const outcome = (match) => (!match ? "" : match.wins ? element("b", {}, "won") : match.losses ? "lost" : "drew");
  if (playing.length < 2) return;
  showTable("Who beat whom", "How each row fared against each column, over their duopolies.", [
    ["entry", ({ rank, name }) => `${rank}. ${name}`, "whole"],
    ...playing.map(({ name }) => [name, ({ against }) => outcome(Object.hasOwn(against, name) && against[name])]),
  ], playing, "sellers");
}

function tournamentPage(data) {
  const standings = data.standings.map((standing) => ({ ...standing, name: standing.entry ?? standing.policy }));
  const isContest = "entry" in standings[0];
  const scores = scoresOf(data);
  const record = (counts) => (counts ? `${counts.wins}–${counts.draws}–${counts.losses}` : "");
  const errors = ({ reason, errors, first_error: first, never_priced: neverPriced }) => (reason ? element("span", { className: "bad" }, `did not start: ${reason.split("\n")[0]}`)
    : figure(errors) + (neverPriced ? " and never a price" : "") + (first ? `, such as ${first.split("\n")[0]}` : ""));
  const hasParts = standings[0].in_duopolies?.runs && standings[0].all_together.runs;
  const parts = hasParts ? [["in duopolies", "in_duopolies"], ["all together", "all_together"]] : [];
  const markets = new Set(data.cells.map(({ settings }) => settings.scenario));
  const missing = data.missing + data.failed ? `, ${figure(data.missing + data.failed)} games missing` : "";
  const count = `${standings.length} ${isContest ? "entries" : "policies"}`;
  showHeading(isContest ? "Contest" : "Tournament", `${count} on ${[...markets].join(", ")}, ${data.seeds} seed${data.seeds > 1 ? "s" : ""}${missing}`);
  showTable("Standings", `Figures are for one game. A match is a pair on one market, in both seats, and is won on ${scores[0].title}.`, [
    ["rank", ({ rank }) => String(rank), "whole"],
    [isContest ? "entry" : "policy", ({ name }) => name, "whole"],
    ...scores.map((score) => [score.title, (standing) => intervalText(standing[score.key], score, data.seeds)]),
    ...parts.map(([title, key]) => [title, (standing) => intervalText(standing[key], scores[0], data.seeds)]),
    ["won–drawn–lost", record],
    ...(isContest ? [["errors", errors, "text"]] : standings.map(({ name, rank }) => [`v ${rank}`, ({ against }) => record(against[name])])),
  ], standings);
  if (isContest) showMatches(standings.filter(({ reason }) => !reason));
  for (const score of scores) plotScore(score, standings.filter(({ reason }) => !reason));
  showCommand(`${data.command} --out runs/again`);
}
