// The page of a tournament.
"use strict";

function tournamentPage(data) {
  const scores = [
    { key: "regret_share", title: "regret share", scale: 100, unit: "%", log: true },
    { key: "profit_over_nash", title: "profit over that at Nash", scale: 100, unit: "%" },
  ];
  const record = (counts) => (counts ? `${counts.wins}–${counts.draws}–${counts.losses}` : "");
  const markets = new Set(data.cells.map(({ settings }) => settings.scenario));
  const missing = data.missing + data.failed ? `, ${figure(data.missing + data.failed)} games missing` : "";
  showHeading("Tournament", `${data.standings.length} policies on ${[...markets].join(", ")}, ${data.seeds} seeds${missing}`);
  showTable("Standings", "A match is a pair of policies on one market, in both seats. The lower regret share wins it.", [
    ["rank", (_, place) => String(place + 1), "text"],
    ["policy", ({ policy }) => policy, "text"],
    ...scores.map((score) => [score.title, (standing) => intervalText(standing[score.key], score, data.seeds)]),
    ["won–drawn–lost", record],
    ...data.standings.map(({ policy }, place) => [`v ${place + 1}`, ({ against }) => record(against[policy])]),
  ], data.standings);
  for (const { key, title, unit, log } of scores) {
    const points = data.standings.map((standing, x) => ({ x, ...scaled(standing[key], 100) }));
    plot(key, {
      title: capitalised(title),
      note: "Over all of a policy's games: the mean over seeds, with its 95% interval.",
      x: { title: "policy", names: data.standings.map(({ policy }) => policy) },
      y: { title, unit, log, grace: log ? 0 : "8%" },
      datasets: [line(title, points, PALETTE[0], { showLine: false, pointRadius: 4, inLegend: false })],
    });
  }
  showCommand(`${data.command} --out runs/again`);
}
