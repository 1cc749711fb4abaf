// The page of one run.
"use strict";

function perSeller(data, colours, make) {
  return data.summary.sellers.flatMap(({ name }, seat) => make(name, data.series.sellers[seat], colours.colour(seat), seat));
}

function roundAxis(data) {
  return { title: "round", min: 0, max: Math.max(data.summary.rounds, 1) };
}

function nashLine(name, points, colour) {
  const more = { borderDash: [6, 4], borderWidth: 1.2 * ZOOM, inLegend: false };
  return colour === MUTED ? [] : [line(`${name}, Nash`, points, colour, more)];
}

// The bands are faint, so that the means and the Nash prices show through a learner's spikes.
function priceLines(data, name, { lowest, highest, mean_price, nash }, colour) {
  if (data.series.bucket_rounds === 1) return [line(name, lowest, colour), ...nashLine(name, nash, colour)];
  const faint = colour === MUTED ? {} : { borderColor: `${colour}24`, backgroundColor: `${colour}24`, borderWidth: 0.5, order: 1 };
  const extremes = band([`${name}, lowest`, `${name}, highest`], lowest, highest, colour, faint);
  return colour === MUTED ? extremes : [...extremes, line(name, mean_price, colour), ...nashLine(name, nash, colour)];
}

function plotPricePanels(data, colours) {
  const { min, max } = cards.get("prices")?.chart.scales.y ?? {};
  data.summary.sellers.slice(0, MOST_PANELS).forEach(({ name }, seat) => plot(`prices-${seat}`, {
    title: `Prices: ${name}`, note: "", section: "panels", legend: [], x: roundAxis(data), y: { title: "price", min, max }, marks: eventMarks(data, colours),
    datasets: priceLines(data, name, data.series.sellers[seat], colours.has(seat) ? colours.colour(seat) : GUIDE),
  }));
}

function plotPrices(data, colours, section) {
  const width = data.series.bucket_rounds;
  const datasets = perSeller(data, colours, (name, series, colour) => priceLines(data, name, series, colour));
  const thinning = width === 1 ? "Every round" : `Lines are means over ${figure(data.series.span_rounds)} rounds, and bands reach from the lowest price to the highest`;
  const note = `${thinning}. ${data.summary.nash ? "Dashes are the Nash prices." : data.season ? "" : "No Nash prices were found."}`;
  plot("prices", { title: "Prices", note, section, x: roundAxis(data), y: { title: "price" }, datasets, marks: eventMarks(data, colours) });
}

function plotRecent(data, colours) {
  const datasets = perSeller(data, colours, (name, { recent, nash }, colour) => {
    const ends = recent.length && nash.length ? [recent[0], recent.at(-1)] : [];
    return [line(name, recent, colour), ...nashLine(name, ends.map(([round]) => [round, nash.at(-1)[1]]), colour)];
  });
  const ticks = { precision: 0, maxTicksLimit: 9 };
  plot("recent", {
    title: "The latest rounds",
    note: "Round by round. A price cycle shows here as a zigzag.",
    x: { title: "round", ticks },
    y: { title: "price" },
    datasets,
    marks: eventMarks(data, colours),
  });
}

// Lines that grow as the square root of t and as t, through the same last point.
function growthGuides(lastRound, lastValue) {
  const first = Math.max(1, lastRound / 1000);
  const through = (power) => [[first, lastValue * (first / lastRound) ** power], [lastRound, lastValue]];
  return [guide("√t", through(0.5), [6, 4]), guide("t", through(1), [2, 3])];
}

function yardstickGuide(lastRound, lastValue) {
  return line("yardstick", [[1, lastValue / Math.sqrt(lastRound)], [lastRound, lastValue]], "#000000", { borderWidth: 1, isGuide: true });
}

function plotRegret(data, colours) {
  const datasets = perSeller(data, colours, (name, _, colour, seat) =>
    line(name, data.curves.map(({ round, regret }) => [round, regret[seat]]), colour));
  const last = data.curves.at(-1);
  if (last) datasets.push(...growthGuides(last.round, Math.max(...last.regret)));
  const { regret_yardstick: share, sellers, rounds } = data.summary;
  const nashPayoff = (rounds * sellers.reduce((sum, { nash_profit }) => sum + nash_profit, 0)) / sellers.length;
  if (last && share) datasets.push(yardstickGuide(rounds, share * nashPayoff));
  plot("regret", {
    title: "Cumulative regret",
    note: (data.season ? "With stock it is taken as each season ends, against a bound that no policy reaches, so it grows as t."
      : "A seller that learns runs parallel to √t. One that does not runs parallel to t.") +
      (share ? " The yardstick is what learning must cost the mean seller, in a run that ends at that round." : ""),
    x: { title: "round", log: true, bounds: "data" },
    y: { title: "regret", log: true },
    datasets,
  });
}

function plotDistance(data) {
  const points = data.curves.map(({ round, squared_distance }) => [round, squared_distance]);
  plot("distance", {
    title: "Distance to the Nash prices",
    note: "|p − Nash|², averaged over the rounds since the point before.",
    x: { title: "round", log: true, bounds: "data" },
    y: { title: "squared distance", log: true },
    datasets: [line("all sellers", points, GUIDE, { pointRadius: 2 })],
  });
}

function hasCosts(data) {
  return data.summary.sellers.some(({ revenue, profit }) => revenue !== profit);
}

function plotMeans(data, colours, key, title, meaning) {
  plot(key, {
    title,
    note: `${meaning}, averaged over every ${figure(data.series.span_rounds)} rounds.`,
    x: roundAxis(data),
    y: { title: `${key} a round` },
    datasets: perSeller(data, colours, (name, series, colour) => line(name, series[key], colour)),
    marks: eventMarks(data, colours),
  });
}

function plotSeason(data, colours, key, title, note) {
  plot(`season-${key}`, {
    title, note, x: { title: "period of the season", bounds: "data" }, y: { title: key, beginAtZero: key === "stock" },
    datasets: perSeller(data, colours, (name, _, colour, seat) =>
      line(name, data.season[seat].points.map((point) => [point.period, point[key]]), colour)),
  });
}

// Signals, a model's own figures, and consumer surplus.
function plotMetrics(data, colours) {
  const { lines, span_rounds: span } = data.metrics;
  const names = [...new Set(lines.map(({ name }) => name))];
  names.slice(0, MOST_PANELS).forEach((metric) => {
    const whole = data.summary.metrics[metric];
    const means = whole ? ` Its mean is ${figure(whole.mean)}, and ${figure(whole.closing)} over the closing rounds.` : "";
    plot(`metric-${metric}`, {
      title: metric.replaceAll("_", " ").replace(/^./, (letter) => letter.toUpperCase()),
      note: (span > 1 ? `Averaged over every ${figure(span)} rounds.` : "Every round.") + means,
      x: roundAxis(data), y: { title: metric }, marks: eventMarks(data, colours),
      datasets: lines.filter(({ name }) => name === metric).map(({ seat, points }) =>
        seat === null ? line(metric, points, GUIDE) : line(data.summary.sellers[seat].name, points, colours.colour(seat))),
    });
  });
}

function plotPath(data, colours) {
  const [first, second] = data.summary.sellers.map(({ name }) => name);
  const [across, up] = data.series.sellers.map(({ recent }) => recent.map(([, price]) => price));
  const dots = { showLine: false, pointStyle: "circle", pointRadius: 2.5 };
  const datasets = [
    line("Nash", data.summary.nash ? [data.summary.nash] : [], "#000000",
      { pointStyle: "crossRot", pointRadius: 8, borderWidth: 2.5 }),
    line("monopoly", [data.summary.monopoly], "#000000", { pointStyle: "triangle", pointRadius: 6, backgroundColor: "white" }),
    line("with a leader", data.summary.leader_follower ? [data.summary.leader_follower] : [], "#000000",
      { pointStyle: "rect", pointRadius: 5, backgroundColor: "white" }),
    line("latest rounds", across.map((price, i) => [price, up[i]]), PALETTE[2], dots),
    line(`${first}'s best response`, data.best_responses[0] ?? [], colours.colour(0)),
    line(`${second}'s best response`, data.best_responses[1] ?? [], colours.colour(1)),
    line("path", data.series.path.map((point) => point.slice(1)), MUTED, { pointRadius: 1.5, inLegend: true }),
  ];
  plot("path", {
    title: "The path of prices",
    note: `The first rounds, then pairs of rounds ever further apart.${data.summary.nash && data.best_responses.length ? " The best responses cross at the Nash prices." : ""}`,
    x: { title: `price of ${first}` },
    y: { title: `price of ${second}` },
    datasets: datasets.filter(({ data }) => data.length),
  });
}

function plotResponses(data) {
  const sellers = data.summary.sellers;
  const marks = [["p50", "median", "circle"], ["p90", "90th percentile", "triangle"], ["p99", "99th percentile", "rect"]];
  const datasets = marks.map(([key, label, pointStyle]) =>
    line(label, sellers.map(({ response_ms }, seat) => [seat, response_ms[key]]), GUIDE,
      { showLine: false, pointStyle, pointRadius: sellers.length > 16 ? 3 : 6, backgroundColor: `${GUIDE}55` }));
  plot("responses", {
    title: "Response times",
    note: "From the opening of a round to the arrival of the price for it.",
    x: { title: "seller", names: sellers.map(({ name }) => name) },
    y: { title: "milliseconds", beginAtZero: true, grace: "5%", min: 0 },
    datasets,
  });
}

function plotMissed(data, colours) {
  plot("missed", {
    title: "Rounds that closed before the price came",
    note: `Of every ${figure(data.series.span_rounds)} rounds, those in which the seller's price was not in. A price that comes later counts in the next open round.`,
    x: roundAxis(data),
    y: { title: "percent of rounds", unit: "%", min: 0, suggestedMax: 10 },
    datasets: perSeller(data, colours, (name, { missed }, colour) =>
      line(name, missed.map(([round, share]) => [round, 100 * share]), colour)),
    marks: eventMarks(data, colours),
  });
}

function hasRoundTrips(data) {
  return data.summary.sellers.some(({ round_trip_ms }) => round_trip_ms);
}

function showSellers(data, colours) {
  const { sellers, nash } = data.summary;
  const columns = [
    ["seller", ({ name }, seat) => colours.label(seat, name), "text"],
    data.live && ["now", (_, seat) => presence(data, seat), "whole"],
    ["policy", ({ policy }) => policy, "text"],
    ["mean price", ({ mean_price }) => figure(mean_price)],
    ["closing price", ({ closing_price }) => figure(closing_price)],
    nash && ["Nash price", (_, seat) => figure(nash[seat])],
    data.season && ["seasons sold out", (_, seat) => percent(data.season[seat].sold_out)],
    data.summary.monopoly[0] !== null && ["monopoly price", (_, seat) => figure(data.summary.monopoly[seat])],
    ["revenue", ({ revenue }) => figure(revenue)],
    hasCosts(data) && ["profit", ({ profit }) => figure(profit)],
    ["time as the cheapest", ({ cheapest_share }) => percent(cheapest_share)],
    ["regret", ({ regret }) => figure(regret)],
    ["regret share", ({ regret_share }) => percent(regret_share)],
    ["rounds closed before its price", ({ missed_rounds }) => figure(missed_rounds)],
    ["information age", ({ mean_information_age }) => figure(mean_information_age, 3)],
    hasRoundTrips(data) && ["round trip, ms", ({ round_trip_ms }) => figure(round_trip_ms, 3)],
    sellers.some(({ disconnections }) => disconnections) && ["disconnections", ({ disconnections }) => figure(disconnections)],
  ];
  showTable("Sellers", `Tick up to ${PALETTE.length} to give them a colour in the charts.`, columns.filter(Boolean), sellers);
}

// A run's folder may have been moved since the report was written, as it is out of a container.
function commandOf({ command, played_by }) {
  const [, folder] = decodeURIComponent(location.pathname).match(/^(.*)\/report\.html$/) ?? [];
  if (!played_by || location.protocol !== "file:" || !folder) return command;
  return `market replay ${/^[\w./-]+$/.test(folder) ? folder : `'${folder.replaceAll("'", "'\\''")}'`}`;
}

function showSetting(data) {
  const item = ({ seller, detail, holds }) =>
    element("li", { className: holds ? "" : "bad" }, seller === null ? detail : `${seller}: ${detail}`);
  const verdict = (holds) => element("span", { className: holds ? "" : "bad" }, holds ? "holds" : "fails");
  fill("checks", element("h2", {}, "The paper's assumptions"), ...data.assumptions.map(({ title, holds, findings }) =>
    element("details", { open: !data.live && (!holds || data.summary.sellers.length <= 3) },
      element("summary", {}, `${title}: `, verdict(holds)), element("ul", {}, ...findings.map(item)))));
  showCommand(commandOf(data), data.played_by ? element("p", {}, `That plays it again with each answer as late as it was. It was played by: ${data.played_by}`) : "",
    element("details", {}, element("summary", {}, "The resolved scenario"), element("pre", {}, data.scenario)));
}

// With many sellers, the three with the most regret stand out at first.
function firstChoice(sellers) {
  const seats = [...sellers.keys()];
  if (sellers.length <= PALETTE.length + 1) return seats;
  return seats.sort((a, b) => sellers[b].regret - sellers[a].regret).slice(0, 3);
}

// Returns the function that shows the run, and shows it again as it grows.
function runPage() {
  let data;
  let colours;
  function draw() {
    const { summary } = data;
    const played = summary.finished ? "" : ` of ${figure(data.planned_rounds)}`;
    const count = `${summary.sellers.length} seller${summary.sellers.length === 1 ? "" : "s"}`;
    showHeading(summary.name, `${count}, ${figure(Math.max(summary.rounds, 0))}${played} rounds, seed ${summary.seed}`);
    if (data.live) showLiveState(data);
    showCards(data, colours);
    showTiles(summary.rounds > 0 ? [
      ...learningTiles(data),
      [summary.profit_gain?.toFixed(2) ?? "–", `profit gain ${isPlaying(data) ? "lately" : "at the end"}: 0 is competition, 1 is monopoly`],
      [summary.cycle_length > 1 ? figure(summary.cycle_length) : "–", `rounds in a price cycle, ${figure(summary.cycle_depth, 3)} deep`],
      [summary.clock_ratio > data.slow_clock_ratio ? `${figure(summary.clock_ratio, 3)} ×` : "–", "the period: the market did not keep its clock"],
    ] : []);
    showSellers(data, colours);
    plotLead(data, colours);
    if (data.season) {
      plotSeason(data, colours, "price", "Prices through a season", "The mean over the seasons in which the seller still had stock.");
      plotSeason(data, colours, "stock", "Stock through a season", "What is left after each period, as a mean over seasons.");
    }
    plotRegret(data, colours);
    plotMetrics(data, colours);
    if (summary.rounds > 0 && summary.sellers.length === 2 && summary.monopoly[0] !== null) plotPath(data, colours);
    if (data.curves.some(({ squared_distance }) => squared_distance !== null)) plotDistance(data);
    plotRecent(data, colours);
    plotMeans(data, colours, "revenue", "Revenue", "Price × demand");
    if (hasCosts(data)) plotMeans(data, colours, "profit", "Profit", "(Price − cost) × demand");
    if (summary.sellers.some(({ response_ms }) => response_ms.max)) plotResponses(data);
    if (summary.missed_share) plotMissed(data, colours);
    if (summary.sellers.length > 3 && !data.live) plotPricePanels(data, colours);
    showEvents(data);
  }
  return (latest) => {
    data = latest;
    if (!colours) {
      colours = new Highlights(firstChoice(data.summary.sellers), () => redraw(draw));
      showSetting(data);
    }
    redraw(draw);
  };
}
