// The page of a sweep.
"use strict";

const SHARE = { scale: 100, unit: "%" };
const WHOLE_RUN = "Over the whole run";
const CLOSING = "Over the closing rounds";

// `topic` is what the sweep must be about.
const OUTCOMES = [
  { key: "regret_share", title: "regret share", note: WHOLE_RUN, topic: "learning", ...SHARE },
  { key: "growth_exponent", title: "growth exponent", note: "Of regret, where 0.5 is the square root", topic: "learning" },
  { key: "profit_gain", title: "profit gain", note: "At the end, from 0 at Nash to 1 at monopoly" },
  { key: "missed_share", title: "rounds missed", note: WHOLE_RUN, topic: "learning", ...SHARE },
  { key: "closing_lowest_price", title: "lowest price", note: CLOSING, topic: "cheapest" },
  { key: "cycle_length", title: "cycle length", note: "In rounds, where 1 is a steady price", topic: "prices" },
  { key: "cycle_depth", title: "cycle depth", note: "From the highest price of a cycle to its lowest", topic: "prices" },
  { key: "deviation_response", title: "rivals' response", note: "In their prices, just after the deviation", ...SHARE },
  { key: "deviation_pays", title: "deviations that pay", note: "By discounted profit", ...SHARE },
].map((outcome) => ({ ...outcome, of: (cell) => cell[outcome.key] }));

const SELLER_OUTCOMES = [
  { key: "regret_share", title: "own regret share", note: WHOLE_RUN, topic: "learning", ...SHARE },
  { key: "cheapest_share", title: "time as the cheapest", note: WHOLE_RUN, topic: "cheapest", ...SHARE },
  { key: "closing_price", title: "closing price", note: CLOSING, topic: "prices" },
  { key: "closing_profit", title: "closing profit", note: "A round, over the closing rounds", topic: "prices" },
].map((outcome) => ({ ...outcome, of: (seller) => seller?.[outcome.key] }));

// Those that the sweep is about, and that differ from 0 somewhere.
function shownAmong(outcomes, { focus }, holders) {
  const topics = { ...focus, learning: !focus.prices };
  return outcomes.filter(({ key, topic }) => (topics[topic] ?? true) && holders.some((holder) => holder[key]?.mean));
}

// The closing means of the metrics that some cell, or some seller, has.
function metricOutcomes(holders) {
  const names = new Set(holders.flatMap(({ metrics }) => Object.keys(metrics ?? {})));
  return [...names].map((name) =>
    ({ key: `metric-${name}`, title: name.replaceAll("_", " "), note: CLOSING, of: (holder) => holder?.metrics?.[name]?.closing ?? { mean: null } }));
}

function settingColumns(data, layout, cellOf) {
  const content = (key, cell) => {
    const swatch = element("span", { className: "swatch" });
    swatch.style.background = layout.colour(cell);
    return element("span", {}, ...(key === layout.colourKey ? [swatch] : []), cell.settings[key]);
  };
  return data.keys.map((key) => [plainKey(key), (row) => content(key, cellOf(row)), "text"]);
}

function showCells(data, layout, outcomes) {
  const failures = ({ failures }) =>
    failures.length ? element("span", { className: "bad" }, `${failures.length}: ${failures[0].reason}`) : "";
  const columns = [
    ...settingColumns(data, layout, (cell) => cell),
    [data.unit ?? "runs", ({ runs }) => figure(runs)],
    ...outcomes.map((outcome) => [outcome.title, (cell) => intervalText(outcome.of(cell), outcome, cell.runs)]),
    data.focus.cheapest && ["median lowest price", (cell) => figure(cell.closing_lowest_price_quartiles[1])],
    !data.focus.prices && data.cells.some((cell) => cell.regret_yardstick.mean) && ["yardstick", (cell) => percent(cell.regret_yardstick.mean)],
    data.failed && ["failed", failures, "text"],
  ];
  showTable("Cells", `Means over ${layout.unit}, with 95% intervals.`, columns.filter(Boolean), data.cells);
}

function showSellerMeans(data, layout, outcomes) {
  const rows = data.cells.flatMap((cell) => cell.sellers.map((seller) => ({ cell, seller })));
  if (outcomes.length === 0 || rows.length > 5000) return;
  showTable("Sellers", `Means over ${layout.unit}, with 95% intervals.`, [
    ...settingColumns(data, layout, ({ cell }) => cell),
    ["seller", ({ seller }) => seller.name, "text"],
    ...outcomes.map((outcome) => [outcome.title, ({ cell, seller }) => intervalText(outcome.of(seller), outcome, cell.runs)]),
  ], rows, "sellers");
}

// A few sellers share a chart, and many get a panel each.
function plotSellers(layout, names, outcomes) {
  const bySeller = (outcome) => names.map((name) => ofSeller(outcome, name));
  if (names.length <= 3) return outcomes.forEach((outcome) => plotOutcome(layout, `sellers-${outcome.key}`, bySeller(outcome)));
  const each = bySeller(layout.choose("Sellers' panels of", outcomes, ({ title }) => title));
  const y = outcomeAxis(layout.cells, each);
  each.slice(0, MOST_PANELS).forEach((outcome, seat) => plotOutcome(layout, `seller-${seat}`, [outcome], { y, section: "panels" }));
}

function showWarnings(warnings) {
  const items = warnings.map(({ text }) => element("li", {}, capitalised(text)));
  if (items.length) fill("warnings", element("h2", {}, "Warnings"), element("ul", {}, ...items));
}

// With --pool, the page is of the means over the markets.
function sweepPage(whole) {
  const data = whole.pooled ? { ...whole, ...whole.pooled, unit: "markets", failed: 0 } : whole;
  const sellers = data.cells.flatMap((cell) => cell.sellers);
  const names = [...new Set(sellers.map(({ name }) => name))];
  const outcomes = [...shownAmong(OUTCOMES, data, data.cells), ...metricOutcomes(data.cells)];
  const sellerOutcomes = names.length > 1 || data.focus.prices ? shownAmong(SELLER_OUTCOMES, data, sellers) : [];
  sellerOutcomes.push(...metricOutcomes(sellers));
  const layout = new Layout(data, () => redraw(draw));
  function draw() {
    layout.arrange();
    showCells(data, layout, outcomes);
    showSellerMeans(data, layout, sellerOutcomes);
    showSlopes(layout, data.slopes);
    plotSlopes(layout, data.slopes);
    plotDeviation(layout);
    if (layout.axisKey) outcomes.forEach((outcome) => plotOutcome(layout, outcome.key, [outcome]));
    if (layout.axisKey && sellerOutcomes.length) plotSellers(layout, names, sellerOutcomes);
    const ofSellers = sellerOutcomes.flatMap((outcome) => names.slice(0, 8).map((name) => ofSeller(outcome, name)));
    const mapped = data.focus.cheapest ? [...ofSellers, ...outcomes] : [...outcomes, ...ofSellers];
    if (layout.keys.length > 1 && mapped.length) {
      plotHeat(layout, layout.choose("Heat map of", mapped, ({ title, seller }) => [title, seller].filter(Boolean).join(": ")));
    }
    plotAllCurves(layout, data.focus.prices ? [CURVES[2], CURVES[1]] : CURVES);
  }
  const missing = (data.missing ? `, ${figure(data.missing)} runs not yet played` : "") +
    (whole.pooled && whole.failed ? `, of which ${figure(whole.failed)} runs failed` : "");
  const markets = whole.pooled ? ` × ${data.markets} markets` : "";
  showWarnings(data.warnings);
  showHeading(data.name, `A sweep of ${data.cells.length} cell${data.cells.length === 1 ? "" : "s"}${markets} × ${data.seeds} seeds${missing}`);
  layout.draw();
  showCommand(`${data.command} --out runs/again`);
}
