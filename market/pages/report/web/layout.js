// How a sweep's varied keys are named, and which of them gets the colours, the axis and the panels.
"use strict";

const PLAIN_KEYS = {
  "link.latency": "latency",
  "link.jitter": "jitter",
  "link.loss": "loss",
  "reprice.every": "rounds between prices",
  "reprice.probability": "chance to reprice",
  think: "thinking time",
  "timing.period": "length of a round",
  "timing.mode": "timing",
  "demand.noise_sd": "noise",
  "policy.initial": "starting value",
  count: "number",
};

const MILLISECONDS = { ns: 1e-6, us: 1e-3, ms: 1, s: 1e3, min: 6e4, h: 3.6e6, d: 8.64e7 };
const DASHES = [[], [7, 4], [2, 3], [9, 3, 2, 3]];
const MARKS = ["circle", "rect", "triangle", "rectRot"];
const INK = "#39434f";

// sellers.north.link.latency is "latency of north".
function plainKey(key) {
  const [, seller, rest] = key.match(/^sellers\.([^.]+)\.(.*)$/i) ?? [key, "*", key];
  const name = PLAIN_KEYS[rest] ?? rest.replace(/^(policy|demand)\./, "").replace(/[._]/g, " ");
  return seller === "*" ? name : `${name} of ${seller}`;
}

// NaN for what is no number, fraction or duration.
function quantity(text) {
  const [, number, divisor = 1, unit] = text.match(/^([-+\d.e]+?)(?:\/([\d.]+))? *(ns|us|ms|s|min|h|d)?$/i) ?? [];
  return (number / divisor) * (MILLISECONDS[unit?.toLowerCase()] ?? 1);
}

// Past the palette, from dark blue through green to orange.
function colourAmong(place, count) {
  if (count <= PALETTE.length) return PALETTE[place];
  const stops = [[45, 20, 110], [30, 120, 180], [40, 170, 110], [235, 160, 20]];
  const at = (3 * place) / (count - 1);
  const stop = Math.min(Math.floor(at), 2);
  const channels = stops[stop].map((from, i) => Math.round(from + (at - stop) * (stops[stop + 1][i] - from)));
  return `#${channels.map((channel) => channel.toString(16).padStart(2, "0")).join("")}`;
}

class Layout {
  constructor(data, draw) {
    this.cells = data.cells;
    this.unit = data.unit ?? "seeds"; // of the means
    this.draw = draw;
    this.choices = new Map();
    this.values = new Map(data.keys.map((key) => [key, [...new Set(data.cells.map((cell) => cell.settings[key]))]]));
    // The best key for an axis comes first: a quantity, with many values.
    const merit = (key) => this.values.get(key).length + (this.isQuantity(key) ? 1e6 : 0);
    this.keys = data.keys.filter((key) => this.values.get(key).length > 1).sort((a, b) => merit(b) - merit(a));
  }

  isQuantity(key) {
    return this.values.get(key).every((value) => Number.isFinite(quantity(value)));
  }

  // One of `options`, which the reader can change.
  choose(label, options, titleOf) {
    const place = this.choices.get(label) ?? 0;
    const onchange = ({ target }) => {
      this.choices.set(label, target.selectedIndex);
      this.draw();
    };
    const list = options.map((option, i) => element("option", { selected: i === place }, titleOf(option)));
    if (options.length > 1) document.getElementById("controls").append(element("label", {}, label, element("select", { onchange }, ...list)));
    return options[place] ?? options[0];
  }

  arrange() {
    fill("controls");
    const isPolicy = (key) => /(^|\.)policy$/i.test(key);
    const options = [...this.keys.slice(1), ...this.keys.slice(0, 1)].sort((a, b) => isPolicy(b) - isPolicy(a));
    this.colourKey = this.choose("Colour follows", options, plainKey);
    this.axisKey = this.keys.find((key) => key !== this.colourKey) ?? this.colourKey;
    this.otherKeys = this.keys.filter((key) => key !== this.colourKey);
    this.panelKeys = this.otherKeys.filter((key) => key !== this.axisKey);
  }

  colour(cell) {
    const values = this.values.get(this.colourKey);
    return values ? colourAmong(values.indexOf(cell.settings[this.colourKey]), values.length) : PALETTE[0];
  }

  // A policy or a scenario speaks for itself.
  describe(cell, keys) {
    const text = (key) => (/^(policy|scenario)$/.test(plainKey(key)) ? "" : `${plainKey(key)} `) + cell.settings[key];
    return keys.map(text).join(", ");
  }

  // As [description, cells], for each combination of those keys.
  groups(keys, cells = this.cells) {
    const groups = new Map();
    for (const cell of cells) {
      const name = this.describe(cell, keys);
      if (!groups.has(name)) groups.set(name, []);
      groups.get(name).push(cell);
    }
    return [...groups];
  }

  // Of many colours, the legend names some.
  colourLegend() {
    const groups = this.colourKey ? this.groups([this.colourKey]) : [];
    const isNamed = (_, place) => place % Math.ceil(groups.length / 8) === 0 || place === groups.length - 1;
    return groups.filter(isNamed).map(([name, [cell]]) => line(name, [], this.colour(cell)));
  }

  // Quantities are drawn to scale, unless a zero would crowd the others together.
  axis(key, mustBeEven = false) {
    const names = this.values.get(key);
    const places = names.map(quantity);
    const sizes = places.filter((place) => place > 0);
    const isWide = Math.max(...sizes) > 20 * Math.min(...sizes);
    const isEven = mustBeEven || !this.isQuantity(key) || new Set(places).size < names.length || (isWide && sizes.length < names.length);
    return { title: plainKey(key), names, ...(isEven ? {} : { places, log: isWide }) };
  }
}

function dashLegend(names) {
  const entry = (name, place) => line(name, [], INK, { borderDash: DASHES[place] });
  return names.length > 1 ? names.map(entry) : [];
}
