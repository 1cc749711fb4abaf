// What a run's page leads with: a card for each seller, and the charts of what the run is about.
"use strict";

const NOW_SECONDS = 3;
const SMOOTH_SECONDS = 2;
const FIRST_ROUNDS = 10;

function isPlaying(data) {
  return data.live !== undefined && !data.live.is_over;
}

// The seats of the built-in learners. If there is none, those of policies that may learn.
function learnersOf({ learns }) {
  const seats = (wanted) => [...learns.keys()].filter((seat) => learns[seat] === wanted);
  return seats(true).length ? seats(true) : seats(null);
}

// A seller's means over the seconds up to one of the recent samples. Null where there are none.
function recentMeans(samples, place, seat, seconds) {
  const to = samples[place];
  const from = samples.findLast((sample) => sample.seconds <= to.seconds - seconds) ?? samples[0];
  const mean = (key, count) => (count > 0 ? (to[key][seat] - from[key][seat]) / count : null);
  return {
    profit: mean("profit", to.round - from.round),
    cheapest: mean("cheapest", to.round - from.round),
    round_trip_ms: mean("round_trip_ms", to.timed[seat] - from.timed[seat]),
  };
}

function presentMeans(data, seat) {
  const samples = isPlaying(data) ? data.live.recent : [];
  if (samples.length > 1) return recentMeans(samples, samples.length - 1, seat, NOW_SECONDS);
  const { profit, cheapest_share: cheapest, round_trip_ms } = data.summary.sellers[seat];
  return { profit: data.summary.rounds > 0 ? profit / data.summary.rounds : null, cheapest, round_trip_ms };
}

// The share of the best responses' payoff that a seller lost between two points of the curves.
function lostBetween(from, to, seat) {
  const best = to.best_payoff[seat] - (from?.best_payoff[seat] ?? 0);
  return best > 0 ? (to.regret[seat] - (from?.regret[seat] ?? 0)) / best : null;
}

function lostInLaterHalf(curves, to, seat) {
  return lostBetween(curves.findLast(({ round }) => 2 * round <= to.round), to, seat);
}

// As many decimals as it takes to tell the share from the whole.
function keptText(lost) {
  if (lost === null) return "–";
  return `${(100 * (1 - lost)).toFixed(lost > 0.01 || lost <= 0 ? 1 : Math.min(-Math.floor(Math.log10(100 * lost)) + 1, 2))}%`;
}

function learningFigures({ curves }, seat) {
  const early = curves.findLast(({ round }) => round <= FIRST_ROUNDS);
  const first = early ? lostBetween(undefined, early, seat) : null;
  const now = curves.length ? lostInLaterHalf(curves, curves.at(-1), seat) : null;
  return [[keptText(first), `of the best possible profit in its first ${early?.round ?? FIRST_ROUNDS} rounds`], [keptText(now), "of it in the later half of play"]];
}

function timingFigures(data, seat) {
  const { profit, cheapest, round_trip_ms: trip } = presentMeans(data, seat);
  const isWhole = !isPlaying(data);
  return [
    [trip === null ? "–" : `${figure(trip, 3)} ms`, isWhole ? "median round trip" : "round trip"],
    [figure(profit, 3), isWhole ? "profit a round, over the whole run" : "profit a round"],
    ...(data.favours_cheapest ? [[percent(cheapest), "of the time the cheapest"]] : []),
  ];
}

function cardFigures(data, seat) {
  const price = data.series.sellers[seat].recent.at(-1)?.[1];
  const learning = data.learns[seat] === false ? [] : learningFigures(data, seat);
  if (!data.is_lockstep) return [...timingFigures(data, seat), ...(data.learns[seat] && !data.favours_cheapest ? learning.slice(1).map(([value]) => [value, "of the best possible profit, lately"]) : [])];
  return [...learning, [figure(price, 3), data.learns[seat] === false ? "last price, by a rule that does not learn" : "last price"]];
}

// Answers that come after their round has closed are how a slow link looks, and no fault.
function presenceText({ live, is_lockstep }, seat) {
  const { connected, late } = live.sellers[seat];
  if (!connected) return "not connected";
  if (live.links[seat].is_cut) return "cut off";
  if (is_lockstep) return late ? "holding up the round" : "connected";
  return live.answering[seat] ? "connected" : "not answering";
}

function presence(data, seat) {
  const text = ["waiting", "held", "playing", "paused"].includes(data.live.state) ? presenceText(data, seat) : "";
  return element("span", { className: text === "connected" ? "" : "bad" }, text);
}

// A card stays from one drawing to the next, so that its sliders can be dragged meanwhile.
const sellerCards = new Map();

function showCards(data, colours) {
  const seats = [...data.summary.sellers.keys()].filter((seat) => colours.has(seat));
  for (const seat of seats) {
    if (!sellerCards.has(seat)) {
      const parts = { head: element("header", {}), figures: element("div", { className: "figures" }), sliders: data.live?.has_controls && new LinkControls(data, seat) };
      sellerCards.set(seat, { ...parts, box: element("section", { className: "card" }, parts.head, parts.figures, parts.sliders?.box ?? "") });
    }
    const { box, head, figures, sliders } = sellerCards.get(seat);
    const { name, policy } = data.summary.sellers[seat];
    box.style.setProperty("--own", colours.colour(seat));
    head.replaceChildren(element("h2", {}, name), element("span", {}, policy === "unknown" && !data.summary.rounds ? "" : policy), data.live ? presence(data, seat) : "");
    figures.replaceChildren(...cardFigures(data, seat).map(([value, words]) => element("div", {}, element("b", {}, value), element("span", {}, words))));
    if (sliders) sliders.show(data.live);
  }
  const boxes = seats.map((seat) => sellerCards.get(seat).box);
  const shown = [...document.getElementById("cards").children];
  if (boxes.length !== shown.length || boxes.some((box, place) => box !== shown[place])) fill("cards", ...boxes);
}

const TIMING_CHARTS = {
  cheapest: { title: "Time as the cheapest", y: { title: "percent of rounds", unit: "%", min: 0, max: 100 }, scale: 100 },
  profit: { title: "Profit", y: { title: "profit a round", beginAtZero: true }, scale: 1 },
  round_trip_ms: { title: "Round trips", y: { title: "milliseconds", min: 0, grace: "5%" }, scale: 1 },
};

function plotLately(data, colours, key) {
  const samples = data.live.recent;
  const { title, y, scale } = TIMING_CHARTS[key];
  const points = (seat) => samples.map(({ round }, place) => [round, scale * (recentMeans(samples, place, seat, key === "round_trip_ms" ? 0.1 : SMOOTH_SECONDS)[key] ?? NaN)]);
  plot(`lately-${key}`, {
    title: `${title}, lately`, section: "leading", y, marks: eventMarks(data, colours),
    note: key === "round_trip_ms" ? "From the market to the seller and back, without its thinking." : `Each point is a mean over ${SMOOTH_SECONDS} seconds.`,
    x: { title: "round", min: samples[0]?.round, max: samples.at(-1)?.round },
    datasets: perSeller(data, colours, (name, _, colour, seat) => line(name, points(seat), colour)),
  });
}

function plotThroughout(data, colours, key) {
  const { title, y, scale } = TIMING_CHARTS[key];
  const span = data.series.span_rounds;
  plot(`throughout-${key}`, {
    title, section: "leading", x: roundAxis(data), y, marks: eventMarks(data, colours),
    note: `${key === "round_trip_ms" ? "Without the seller's thinking. " : ""}Each point is a mean over ${figure(span)} rounds.`,
    datasets: perSeller(data, colours, (name, series, colour) =>
      line(name, series[key].map(([round, value]) => [round, value === null ? null : scale * value]), colour, { spanGaps: 20 + 2 * span })),
  });
}

function plotLearning(data, colours) {
  const first = data.summary.rounds >= 10 * FIRST_ROUNDS ? FIRST_ROUNDS : 0; // before that a point is of a few rounds' luck
  const points = (seat) => data.curves.filter(({ round }) => round >= first).map((point) => [point.round, 100 * lostInLaterHalf(data.curves, point, seat)]);
  plot("learning", {
    title: "Learning", section: "leading",
    note: "The share of the best possible profit that a seller misses, over the later half of the rounds so far. It falls as the seller learns.",
    x: { title: "round", log: true, bounds: "data" },
    y: { title: "profit missed", log: true, unit: "%" },
    datasets: perSeller(data, colours, (name, _, colour, seat) => (data.learns[seat] === false ? [] : line(name, points(seat), colour))),
  });
}

// In lockstep a link changes only how long the run takes, so there it has one chart at most.
function plotLead(data, colours) {
  const isSlowed = data.summary.sellers.some(({ round_trip_ms }) => round_trip_ms >= 2);
  const keys = data.is_lockstep ? [] : [...(data.favours_cheapest ? ["cheapest"] : []), "profit"];
  if (data.is_lockstep && learnersOf(data).length) plotLearning(data, colours);
  if (data.is_lockstep) plotPrices(data, colours, "leading");
  if (data.is_lockstep ? isSlowed || data.live?.has_controls : hasRoundTrips(data)) keys.push("round_trip_ms");
  for (const key of keys) (isPlaying(data) && data.live.recent.length > 1 ? plotLately : plotThroughout)(data, colours, key);
  if (!data.is_lockstep && learnersOf(data).length) plotLearning(data, colours);
  if (!data.is_lockstep) plotPrices(data, colours, "charts");
}

// A seller that follows a rule would only blur figures that are about learning.
function learningTiles(data) {
  const { summary, curves } = data;
  const seats = learnersOf(data);
  const sum = (key) => seats.reduce((total, seat) => total + curves.at(-1)[key][seat], 0);
  if (!seats.length || !curves.length) return [];
  if (seats.length < summary.sellers.length) {
    return [[percent(sum("best_payoff") > 0 ? sum("regret") / sum("best_payoff") : null), "regret share of the learners: what they missed of the best profit"]];
  }
  return [
    [percent(summary.regret_share), "regret share: what was missed of the best profit"],
    [percent(summary.regret_yardstick), "its yardstick: what learning must cost"],
    [summary.growth_exponent?.toFixed(2) ?? "–", "growth exponent of regret"],
    [figure(summary.mean_squared_distance, 3), "mean |p − Nash|²"],
  ];
}
