// The leaderboard, for a projector or a phone. It shows the data that it holds, or else follows the market.
"use strict";

const MOST_POINTS = 400;

function stateOf({ connected, sold_out: isSoldOut }, isOver) {
  if (isOver) return "";
  return !connected ? "away" : isSoldOut ? "sold out" : "";
}

// Past the palette, hues a golden angle apart.
function boardColour(seat) {
  return PALETTE[seat] ?? `hsl(${(137.5 * seat) % 360}, 60%, 45%)`;
}

function plotBoard(data) {
  const { lag, rows } = stored.history;
  if (data.round - lag < rows.at(-1)?.[0]) rows.length = 0;
  if (data.round - lag > (rows.at(-1)?.[0] ?? -1)) rows.push([data.round - lag, data.sellers.map(({ price }) => price)]);
  rows.splice(0, rows.length - MOST_POINTS);
  plot("prices", {
    title: "Public prices", note: "", section: "leading", legend: [], x: { title: "round", bounds: "data" }, y: { title: "price" },
    datasets: data.sellers.map(({ name }, seat) => line(name, rows.map(([round, prices]) => [round, prices[seat]]), boardColour(seat))),
  });
}

function boardLine(seller, data) {
  const state = stateOf(seller, data.is_over);
  const price = seller.price === null ? "" : seller.price.toLocaleString("en", { minimumFractionDigits: 2, maximumFractionDigits: seller.price < 1 ? 4 : 2 });
  return element("li", { className: state === "away" ? "away" : "" },
    element("b", {}, seller.rank === null ? "–" : String(seller.rank)),
    element("i", { className: "swatch", style: `background: ${boardColour(data.sellers.indexOf(seller))}` }),
    element("span", { className: seller.name.length > 14 ? "name long" : "name", title: seller.name }, seller.name),
    element("small", {}, state),
    element("span", {}, "score" in seller ? figure(seller.score) : price));
}

function boardCaption(data) {
  if (data.is_finished) return `Final ranks, with each seller's ${data.ranked_by}.`;
  const progress = data.round < 0 ? "Waiting for the sellers" : `Round ${figure(data.round)} of ${figure(data.rounds)}`;
  const ranks = data.ranked_at > 0 ? `as of round ${figure(data.ranked_at)}, renewed` : "come";
  return `${progress}${data.is_over ? ", stopped" : ""}. Ranks by ${data.ranked_by} ${ranks} every ${figure(data.rank_every)} rounds. Beside each name is its price.`;
}

// As many columns as keep the lines large and all on the screen.
function showBoard(data) {
  const sellers = [...data.sellers].sort((a, b) => a.rank - b.rank);
  plotBoard(data);
  const width = cards.size && innerWidth >= 1180 ? innerWidth / 2 : innerWidth;
  const columns = Math.max(1, Math.min(Math.ceil(sellers.length / 14), Math.floor(width / 300)));
  const rows = Math.ceil(sellers.length / columns);
  const size = Math.max(16, Math.min((innerHeight - 170) / rows / 1.75, width / columns / 18, 48));
  const list = element("ol", { className: "board" }, ...sellers.map((seller) => boardLine(seller, data)));
  Object.assign(list.style, { gridTemplateRows: `repeat(${rows}, auto)`, fontSize: `${size}px` });
  showHeading(data.name, boardCaption(data));
  fill("table", list);
}

async function followBoard() {
  try {
    const data = await (await fetch("data")).json();
    showBoard(data);
    onresize = () => showBoard(data);
    if (data.is_finished) return;
  } catch {
    fill("subtitle", element("span", { className: "bad" }, "The market does not answer; trying again."));
  }
  setTimeout(followBoard, 1000);
}

document.body.className = "wide";
const stored = JSON.parse(document.getElementById("data").textContent);
if (stored.sellers) showBoard(stored);
else followBoard();
