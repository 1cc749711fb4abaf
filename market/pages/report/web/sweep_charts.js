// The charts of a sweep. In all of them a colour stands for one value of one key.
"use strict";

const MOST_PANELS = 48;

const CURVES = [
  { key: "regret", title: "Cumulative regret", y: { title: "regret" }, scale: 1 },
  { key: "regret_share", title: "Regret share", y: { title: "regret share", unit: "%" }, scale: 100 },
  { key: "mean_squared_distance", title: "Distance to the Nash prices", y: { title: "mean squared distance" }, scale: 1 },
];

function meanNote({ unit }) {
  return `the mean over ${unit}, with its 95% interval.`;
}

function titled(title, ...parts) {
  return [capitalised(title), parts.filter(Boolean).join(", ")].filter(Boolean).join(": ");
}

// An outcome of one seller, as if it were the cell's.
function ofSeller(outcome, name) {
  return { ...outcome, seller: name, of: (cell) => outcome.of(cell.sellers.find((seller) => seller.name === name)) };
}

function pointsOf(cells, outcome) {
  return cells.map((cell) => ({ cell, ...scaled(outcome.of(cell) ?? { mean: null }, outcome.scale) })).filter(({ y }) => y !== null);
}

// One scale for all the panels of an outcome.
function outcomeAxis(cells, outcomes) {
  const points = outcomes.flatMap((outcome) => pointsOf(cells, outcome));
  const top = (pick) => points.reduce((most, point) => Math.max(most, pick(point)), -Infinity);
  const [least, most] = [-top(({ y }) => -y), top(({ y }) => y)];
  const log = outcomes[0].key === "regret_share" && least > 0 && most > 30 * least;
  const bounds = { suggestedMin: log ? least / 1.5 : -top(({ y, low }) => -(low ?? y)), suggestedMax: top(({ y, high }) => high ?? y) };
  return { title: outcomes[0].title, unit: outcomes[0].unit, log, ...bounds };
}

// A line for each colour and each of `outcomes`, which differ in their seller and get dashes.
function outcomeLines(layout, cells, outcomes, x) {
  const groups = layout.groups(layout.colourKey === layout.axisKey ? [] : [layout.colourKey], cells);
  const count = groups.length * outcomes.length;
  return groups.flatMap(([name, members], group) => outcomes.map((outcome, dash) => {
    const nudge = (0.3 * (group * outcomes.length + dash - (count - 1) / 2)) / count; // keeps the bars apart
    const place = (cell) => x.names.indexOf(cell.settings[layout.axisKey]);
    const points = pointsOf(members, outcome).map((point) => ({ ...point, x: x.places?.[place(point.cell)] ?? place(point.cell) + nudge }))
      .sort((a, b) => a.x - b.x);
    return line([name, outcome.seller].filter(Boolean).join(", ") || outcome.title, points.map(({ cell, ...point }) => point),
      name ? layout.colour(members[0]) : INK, {
        showLine: layout.isQuantity(layout.axisKey), borderDash: DASHES[dash], pointStyle: MARKS[dash], pointRadius: 3.5,
        pointBackgroundColor: points.map(({ cell }) => layout.colour(cell)), pointBorderWidth: 0,
      });
  }));
}

function plotOutcome(layout, id, outcomes, { y = outcomeAxis(layout.cells, outcomes), section } = {}) {
  if (y.suggestedMax - y.suggestedMin <= 1e-9 * Math.abs(y.suggestedMax)) return; // the table says all
  const x = layout.axis(layout.axisKey);
  const sellers = dashLegend(outcomes.map(({ seller }) => seller));
  if (!layout.isQuantity(layout.axisKey)) sellers.forEach((entry, place) => Object.assign(entry, { pointStyle: MARKS[place], borderDash: [] }));
  layout.groups(layout.panelKeys).slice(0, MOST_PANELS).forEach(([panel, cells], place) => plot(`${id}-${place}`, {
    title: titled(outcomes[0].title, section && outcomes[0].seller, panel),
    note: section ? "" : `${outcomes[0].note}: ${meanNote(layout)}`,
    x, y, section,
    legend: [...(layout.colourKey === layout.axisKey ? [] : layout.colourLegend()), ...sellers],
    datasets: outcomeLines(layout, cells, outcomes, x),
  }));
}

function plotHeat(layout, outcome) {
  const [x, y] = [layout.axisKey, layout.colourKey].map((key) => ({ ...layout.axis(key, true), grid: { display: false } }));
  const values = pointsOf(layout.cells, outcome).map((point) => point.y).sort((a, b) => a - b);
  const text = (value) => figure(value, 3) + (outcome.unit ?? "");
  layout.groups(layout.panelKeys).slice(0, MOST_PANELS).forEach(([panel, cells], place) => {
    const points = pointsOf(cells, outcome).map(({ cell, y: value, low, high }) => ({
      x: x.names.indexOf(cell.settings[layout.axisKey]),
      y: y.names.indexOf(cell.settings[layout.colourKey]),
      value, low, high,
      text: high - value > Math.abs(value) / 50 ? roundedToInterval(value, high - value)[0] + (outcome.unit ?? "") : text(value),
      darkness: (value - values[0]) / (values.at(-1) - values[0] || 1),
    }));
    plot(`heat-${place}`, {
      title: titled(`heat map of ${outcome.title}`, outcome.seller, panel),
      note: `Means over ${layout.unit}, from ${text(values[0])} in the lightest shade to ${text(values.at(-1))} in the darkest.`,
      x, y,
      datasets: [line(outcome.title, points, INK, { isHeat: true, showLine: false, pointRadius: 0, inLegend: false })],
    });
  });
}

function withBand(name, points, colour, dash, floor = () => -Infinity) {
  const part = (end) => points.filter((point) => point[end] !== null).map((point) => [point.x, Math.max(point[end], floor(point))]);
  return [line(name, part("y"), colour, { borderDash: DASHES[dash] }),
    ...band([`${name}, low`, `${name}, high`], part("low"), part("high"), colour, { borderWidth: 0, pointRadius: 0 })];
}

function plotDeviation(layout) {
  layout.groups(layout.otherKeys).slice(0, MOST_PANELS).forEach(([panel, cells], place) => {
    const shown = (cell) => cell.sellers.filter((seller) => seller.deviation_prices).slice(0, DASHES.length);
    plot(`deviation-${place}`, {
      title: titled("prices after the deviation", panel),
      note: `From the round before it: ${meanNote(layout)}`,
      x: { title: "rounds since the deviation began", min: -1, ticks: { precision: 0 } },
      y: { title: "price" },
      legend: [...layout.colourLegend(), ...dashLegend(shown(cells[0]).map(({ name }) => name))],
      datasets: cells.flatMap((cell) => shown(cell).flatMap(({ name, deviation_prices: prices }, dash) => withBand(
        [layout.describe(cell, layout.keys), name].filter(Boolean).join(", "),
        prices.map((price, step) => ({ x: step - 1, ...scaled(price) })), layout.colour(cell), dash))),
    });
  });
}

function curveGuides(cells, { key, scale }) {
  const highest = cells.map((cell) => cell.curve?.at(-1)).filter(Boolean).sort((a, b) => b.regret.mean - a.regret.mean)[0];
  if (key === "regret" && highest) return growthGuides(highest.round, highest.regret.mean);
  // Cells of one market share a yardstick, and those of several have none to draw.
  const [{ regret_yardstick: yardstick, rounds }] = cells;
  if (key !== "regret_share" || !yardstick.mean || cells.some((cell) => Math.abs(cell.regret_yardstick.mean / yardstick.mean - 1) > 1e-9)) return [];
  const at = (round) => [round, scale * yardstick.mean * Math.sqrt(rounds.mean / round)];
  return [guide("yardstick", [at(Math.max(1, rounds.mean / 1000)), at(rounds.mean)], [])];
}

// `dashed` are [name, cells]. On a logarithmic axis a band is cut off at a tenth of the mean.
function plotCurves(layout, id, curve, dashed, panel) {
  const cells = dashed.flatMap(([, members]) => members);
  const guides = curveGuides(cells, curve);
  const lines = dashed.flatMap(([, members], dash) => members.flatMap((cell) => withBand(
    layout.describe(cell, layout.keys) || "all runs",
    (cell.curve ?? []).map((point) => ({ x: point.round, ...scaled(point[curve.key], curve.scale) })),
    layout.colour(cell), dash, ({ y }) => y / 10)));
  const someEndEarly = cells.some((cell) => cell.curve?.at(-1)?.regret.runs < cell.runs);
  plot(id, {
    title: titled(curve.title, panel),
    note: `Of all sellers together, up to each round: ${meanNote(layout)}${someEndEarly ? " Some runs ended early, and count only up to their last round." : ""}`,
    x: { title: "round", log: true, bounds: "data" },
    y: { ...curve.y, log: true },
    legend: [...layout.colourLegend(), ...dashLegend(dashed.map(([name]) => name)), ...guides],
    datasets: [...lines, ...guides],
  });
}

function plotAllCurves(layout, curves) {
  const groups = layout.groups(layout.otherKeys);
  if (groups.length <= 3) return curves.forEach((curve) => plotCurves(layout, curve.key, curve, groups));
  const curve = layout.choose("Curves of", curves, ({ y }) => y.title);
  const means = layout.cells.flatMap((cell) => (cell.curve ?? []).map((point) => curve.scale * point[curve.key].mean)).filter((mean) => mean > 0);
  const shared = { ...curve, y: { ...curve.y, suggestedMin: Math.min(...means), suggestedMax: Math.max(...means) } };
  groups.slice(0, MOST_PANELS).forEach(([name, cells], place) => plotCurves(layout, `curves-${place}`, shared, [["", cells]], name));
}
