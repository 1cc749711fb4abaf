// Text, tables and colours. Users' text only ever enters the page as text nodes.
"use strict";

// Okabe and Ito's palette for colour-blind readers, less the yellow that fades on white.
const PALETTE = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
const MUTED = "#b4bac3";
const GUIDE = "#6b7480";

function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

function fill(id, ...children) {
  document.getElementById(id).replaceChildren(...children);
}

function figure(value, digits = 4) {
  if (value === null || value === undefined) return "–";
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-4 || size >= 1e12)) return value.toExponential(digits - 2);
  const rounding = size >= 10 ** digits ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: digits };
  return value.toLocaleString("en", rounding);
}

function percent(share) {
  return share === null ? "–" : `${figure(100 * share, 3)}%`;
}

// The interval has two digits, or one if those would be 30 or more, and the mean as many decimals.
function roundedToInterval(mean, margin) {
  if (!(margin > 1e-9 * Math.abs(mean))) return [figure(mean)];
  const decimals = Math.min(-Math.floor(Math.log10(margin / 3)), 20);
  const text = (value) => (decimals < 0 ? Math.round(value * 10 ** decimals) / 10 ** decimals : value).toLocaleString("en", {
    minimumFractionDigits: Math.max(decimals, 0), maximumFractionDigits: Math.max(decimals, 0), signDisplay: "negative",
  });
  return [text(mean), text(margin)];
}

// A figure that rests on fewer runs than `most` says so.
function intervalText({ mean, high, runs }, { scale = 1, unit = "" }, most) {
  if (mean === null) return "–";
  const [centre, margin] = roundedToInterval(scale * mean, high === null ? 0 : scale * (high - mean));
  return centre + unit + (margin ? ` ± ${margin}` : "") + (runs < most ? ` (${runs} run${runs === 1 ? "" : "s"})` : "");
}

function scaled({ mean, low, high }, scale = 1) {
  const times = (value) => (value === null ? null : scale * value);
  return { y: times(mean), low: times(low), high: times(high) };
}

function capitalised(text) {
  return text[0].toUpperCase() + text.slice(1);
}

function showHeading(title, subtitle) {
  document.title = `${title} – Bertrand`;
  fill("title", title);
  fill("subtitle", subtitle);
}

function showTiles(tiles) {
  const tile = ([value, label]) =>
    element("div", { className: "tile" }, element("b", {}, value), element("span", {}, label));
  fill("tiles", ...tiles.filter(([value]) => value !== "–").map(tile));
}

// Which of many things have a colour. The rest are drawn in grey, and the reader can swap them.
class Highlights {
  constructor(chosen, redraw) {
    this.slots = chosen.slice(0, PALETTE.length);
    this.redraw = redraw;
  }

  has(index) {
    return this.slots.includes(index);
  }

  colour(index) {
    return PALETTE[this.slots.indexOf(index)] ?? MUTED;
  }

  toggle(index) {
    const free = this.slots.indexOf(null);
    if (this.has(index)) this.slots[this.slots.indexOf(index)] = null;
    else this.slots[free >= 0 ? free : Math.min(this.slots.length, PALETTE.length - 1)] = index;
    this.redraw();
  }

  label(index, text) {
    const box = element("input", { type: "checkbox", checked: this.has(index), onchange: () => this.toggle(index) });
    box.style.accentColor = this.colour(index);
    return element("label", {}, box, text);
  }
}

// A column is [title, row => content], with a third entry "text" if it is set to the left.
// On a narrow screen each cell shows its own title.
function showTable(title, note, columns, rows, id = "table") {
  const line = (tag, contentOf) => element("tr", {}, ...columns.map((column) =>
    element(tag, { className: column[2] ?? "", title: column[0] }, contentOf(column))));
  const table = element("table", {}, line("th", (column) => column[0]),
    ...rows.map((row, index) => line("td", (column) => column[1](row, index))));
  const section = document.getElementById(id);
  if (!section.hasChildNodes()) {
    section.append(element("h2", {}, title), element("p", {}, note), element("div", { className: "scroll" }));
  }
  section.lastChild.replaceChildren(table);
}

function showCommand(command, ...more) {
  fill("command", element("h2", {}, "To reproduce this"), element("pre", {}, command), ...more);
}
