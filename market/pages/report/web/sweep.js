// The page of a sweep.
"use strict";

// Those after the first are shown only if some cell has them.
const OUTCOMES = [
  { key: "regret_share", title: "regret share", scale: 100, unit: "%" },
  { key: "growth_exponent", title: "growth exponent", scale: 1 },
  { key: "profit_gain", title: "profit gain", scale: 1 },
  { key: "missed_share", title: "rounds missed", scale: 100, unit: "%" },
];

function outcomesOf(data) {
  return OUTCOMES.filter(({ key }, place) => place === 0 || data.cells.some((cell) => cell[key].mean));
}

function settingsText(cell, keys) {
  const text = (key) => (/^[a-z]/i.test(cell.settings[key]) ? "" : `${key.split(".").at(-1)} `) + cell.settings[key];
  return keys.map(text).join(", ") || "all runs";
}

// A figure that rests on fewer runs than `most` says so.
function intervalText({ mean, high, runs }, { scale, unit = "" }, most) {
  if (mean === null) return "–";
  const margin = high === null ? "" : ` ± ${figure(scale * (high - mean), 2)}`;
  return figure(scale * mean, 3) + unit + margin + (runs < most ? ` (${runs} run${runs === 1 ? "" : "s"})` : "");
}

function capitalised(text) {
  return text[0].toUpperCase() + text.slice(1);
}

function scaled({ mean, low, high }, scale) {
  const times = (value) => (value === null ? null : scale * value);
  return { y: times(mean), low: times(low), high: times(high) };
}

function plotCurves(data, colours, key, title, y, scale = 1) {
  const datasets = data.cells.flatMap((cell, index) => {
    const name = settingsText(cell, data.keys);
    const colour = colours.colour(index);
    // On a logarithmic axis a band that reaches below zero is cut off at a tenth of the mean.
    const part = (end) => (cell.curve ?? []).filter((point) => point[key][end] !== null)
      .map((point) => [point.round, scale * Math.max(point[key][end], point[key].mean / 10)]);
    const shade = colour === MUTED ? [] : band([`${name}, low`, `${name}, high`], part("low"), part("high"), colour, { borderWidth: 0 });
    return [line(name, part("mean"), colour), ...shade];
  });
  const highest = data.cells.map((cell) => cell.curve?.at(-1)).filter(Boolean).sort((a, b) => b.regret.mean - a.regret.mean)[0];
  if (key === "regret" && highest) datasets.push(...growthGuides(highest.round, highest.regret.mean));
  // Cells of one market share a yardstick, and those of several have none to draw.
  const [{ regret_yardstick: yardstick, rounds }] = data.cells;
  if (key === "regret_share" && yardstick.mean && data.cells.every((cell) => Math.abs(cell.regret_yardstick.mean / yardstick.mean - 1) < 1e-9)) {
    const at = (round) => [round, scale * yardstick.mean * Math.sqrt(rounds.mean / round)];
    datasets.push(line("yardstick", [at(Math.max(1, rounds.mean / 1000)), at(rounds.mean)], "#000000", { borderWidth: 1 }));
  }
  const someEndEarly = data.cells.some((cell) => cell.curve?.at(-1)?.regret.runs < cell.runs);
  const note = "Of all sellers together, up to each round: the mean over seeds, with its 95% band." +
    (someEndEarly ? " Some runs ended early, and count only up to their last round." : "");
  plot(key, { title, note, x: { title: "round", log: true, bounds: "data" }, y: { ...y, log: true }, datasets });
}

// One line for each combination of the other keys.
function plotOutcome(data, key, outcome) {
  const names = [...new Set(data.cells.map((cell) => cell.settings[key]))];
  const groups = new Map();
  for (const cell of data.cells) {
    const label = settingsText(cell, data.keys.filter((other) => other !== key));
    if (!groups.has(label)) groups.set(label, []);
    groups.get(label).push({ x: names.indexOf(cell.settings[key]), ...scaled(cell[outcome.key], outcome.scale) });
  }
  const isQuantity = names.every((name) => /^[-+.\d]/.test(name));
  const datasets = [...groups].map(([label, points], place) => {
    const nudge = (0.3 * (place - (groups.size - 1) / 2)) / groups.size; // keeps the bars apart
    return line(label, points.map((point) => ({ ...point, x: point.x + nudge })), PALETTE[place] ?? MUTED,
      { showLine: isQuantity, pointRadius: 3.5, pointStyle: "circle" });
  });
  const points = [...groups.values()].flat().filter(({ y }) => y !== null);
  const span = (pick) => points.reduce((most, point) => Math.max(most, pick(point)), -Infinity);
  const [least, most] = [-span(({ y }) => -y), span(({ y }) => y)];
  const log = least > 0 && most > 30 * least;
  const bounds = { suggestedMin: log ? least / 1.5 : -span(({ y, low }) => -(low ?? y)), suggestedMax: span(({ y, high }) => high ?? y) };
  plot(`${outcome.key}-${data.keys.indexOf(key)}`, {
    title: `${capitalised(outcome.title)} against ${key}`,
    note: "Over the whole run: the mean over the seeds that have this figure, with its 95% interval.",
    x: { title: key, names },
    y: { title: outcome.title, unit: outcome.unit, log, ...bounds },
    datasets,
  });
}

function showCells(data, colours) {
  const failures = ({ failures }) =>
    failures.length ? element("span", { className: "bad" }, `${failures.length}: ${failures[0].reason}`) : "";
  const columns = [
    ["cell", (_, index) => colours.label(index, String(index)), "text"],
    ...data.keys.map((key) => [key, (cell) => cell.settings[key], "text"]),
    ["runs", ({ runs }) => figure(runs)],
    ...outcomesOf(data).map((outcome) => [outcome.title, (cell) => intervalText(cell[outcome.key], outcome, cell.runs)]),
    data.cells.some((cell) => cell.regret_yardstick.mean) && ["yardstick", (cell) => percent(cell.regret_yardstick.mean)],
    data.failed && ["failed", failures, "text"],
  ];
  const note = `Means with 95% intervals. Tick up to ${PALETTE.length} to give them a colour in the curves.`;
  showTable("Cells", note, columns.filter(Boolean), data.cells);
}

function sweepPage(data) {
  const colours = new Highlights([...data.cells.keys()], draw);
  function draw() {
    showCells(data, colours);
    plotCurves(data, colours, "regret", "Cumulative regret", { title: "regret" });
    plotCurves(data, colours, "regret_share", "Regret share", { title: "regret share", unit: "%" }, 100);
    plotCurves(data, colours, "mean_squared_distance", "Distance to the Nash prices", { title: "mean squared distance" });
  }
  const missing = data.missing ? `, ${figure(data.missing)} runs not yet played` : "";
  showHeading(data.name, `A sweep of ${data.cells.length} cell${data.cells.length === 1 ? "" : "s"} × ${data.seeds} seeds${missing}`);
  draw();
  for (const key of data.keys) outcomesOf(data).forEach((outcome) => plotOutcome(data, key, outcome));
  showCommand(`${data.command} --out runs/again`);
}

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
