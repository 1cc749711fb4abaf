// One entrant's own page.
"use strict";

function showErrors({ absence, mishaps, never_priced: neverPriced }) {
  const mishap = ({ text, round, games }) => [
    element("p", {}, `The first error of ${games} game${games === 1 ? "" : "s"}; in one of them, in round ${figure(round)}:`),
    element("pre", {}, text),
  ];
  if (absence) fill("checks", element("h2", {}, "It could not start"), element("pre", {}, absence));
  else if (mishaps.length) {
    fill("checks", element("h2", {}, "Errors"), element("p", {}, neverPriced ? "It never gave a price, and is ranked last for that." : "After an error the old price stands."), ...mishaps.flatMap(mishap));
  }
}

function plotRounds({ games, file }) {
  const ofColumn = (column) => games.map(({ rival, rounds }, index) =>
    line(rival ?? "all together", rounds.map((round) => [round[0], round[column]]), PALETTE[index] ?? MUTED, { borderWidth: 1.2 }));
  const note = `The last rounds of a game against each rival. ${file} has all your rounds of the first seed.`;
  plot("prices", { title: "Your price", note, x: { title: "round" }, y: { title: "price" }, datasets: ofColumn(1) });
  plot("stock", { title: "Your stock", note: "As each of those rounds left it.", x: { title: "round" }, y: { title: "units" }, datasets: ofColumn(2) });
}

function entrantPage(data) {
  const hasCosts = data.revenue.mean !== data.profit.mean;
  showHeading(data.entry, `In the contest ${data.contest}, ranked by ${data.ranked_by}`);
  showTiles([
    [`${data.rank} of ${data.count}`, "rank"],
    [intervalText(data.revenue, {}), "revenue a game"],
    [hasCosts ? intervalText(data.profit, {}) : "–", "profit a game"],
    [figure(data.errors), "errors"],
  ]);
  const columns = [
    ["against", ({ rival }) => rival ?? element("i", {}, "all together"), "text"],
    ["games", ({ games }) => figure(games)],
    ["your revenue", ({ revenue }) => figure(revenue)],
    hasCosts && ["your profit", ({ profit }) => figure(profit)],
    ["your errors", ({ errors }) => figure(errors)],
  ];
  if (data.encounters.length) showTable("Your games", "Revenue and profit are means for one game.", columns.filter(Boolean), data.encounters);
  plotRounds(data);
  showErrors(data);
}

entrantPage(JSON.parse(document.getElementById("data").textContent));
