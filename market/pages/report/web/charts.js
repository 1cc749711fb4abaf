// Cards that each hold one chart.
"use strict";

const FONT = "Helvetica, Arial, sans-serif";

Chart.defaults.font.family = FONT;
Chart.defaults.color = "#39434f";

// On a projector all is larger, as in the page's style.
const ZOOM = innerWidth >= 1700 ? 1.4 : 1;
Chart.defaults.font.size = Math.round(12 * ZOOM);

const cards = new Map();
let plotted = [];

const whiteGround = {
  id: "whiteGround",
  beforeDraw({ ctx, width, height }) {
    ctx.fillStyle = "white";
    ctx.fillRect(0, 0, width, height);
  },
};

// Draws the interval of any point that has `low` and `high`.
const errorBars = {
  id: "errorBars",
  afterDatasetDraw({ ctx, data, scales, chartArea }, { index, meta }) {
    const dataset = data.datasets[index];
    const pixel = (y) => Math.min(Math.max(scales.y.getPixelForValue(y), chartArea.top), chartArea.bottom);
    ctx.save();
    ctx.strokeStyle = dataset.borderColor;
    ctx.lineWidth = 1.5;
    ctx.beginPath();
    dataset.data.forEach(({ low, high }, place) => {
      if (dataset.isHeat || low === undefined || low === null) return;
      const x = meta.data[place].x;
      const ends = [scales.y.type === "logarithmic" && low <= 0 ? chartArea.bottom : pixel(low), pixel(high)];
      ctx.moveTo(x, ends[0]);
      ctx.lineTo(x, ends[1]);
      for (const y of ends) {
        ctx.moveTo(x - 4, y);
        ctx.lineTo(x + 4, y);
      }
    });
    ctx.stroke();
    ctx.restore();
  },
};

// Shades the place of each point by its `value`, and writes its `text` there. Colours have other
// meanings on the page, so the shades are grey.
const heat = {
  id: "heat",
  afterDatasetDraw({ ctx, data, scales }, { index, meta }) {
    const { isHeat, data: points } = data.datasets[index];
    if (!isHeat) return;
    const [w, h] = [scales.x, scales.y].map((scale) => Math.abs(scale.getPixelForValue(1) - scale.getPixelForValue(0)));
    Object.assign(ctx, { textAlign: "center", textBaseline: "middle", font: `12px ${FONT}` });
    const hasRoom = h > 14 && points.every(({ text }) => ctx.measureText(text).width < w - 3);
    points.forEach(({ darkness, text }, place) => {
      const { x, y } = meta.data[place];
      ctx.fillStyle = `hsl(215, 8%, ${96 - 76 * darkness}%)`;
      ctx.fillRect(x - w / 2 + 0.5, y - h / 2 + 0.5, w - 1, h - 1);
      ctx.fillStyle = darkness > 0.55 ? "white" : "black";
      if (hasRoom) ctx.fillText(text, x, y);
    });
  },
};

// Draws a spec's `marks` as upright lines. The latest get their words first, as far as there is room.
const marks = {
  id: "marks",
  afterDatasetsDraw({ ctx, scales, chartArea, canvas }) {
    const { top, bottom, left, right } = chartArea;
    const taken = [];
    const size = Chart.defaults.font.size - 1;
    for (const { x, text, colour } of [...(cards.get(canvas.id)?.spec.marks ?? [])].reverse()) {
      const at = scales.x.getPixelForValue(x);
      if (!(at >= left && at <= right)) continue;
      ctx.save();
      Object.assign(ctx, { strokeStyle: colour, lineWidth: 1, font: `${size}px ${FONT}`, textAlign: "left", textBaseline: "middle" });
      ctx.setLineDash([2, 3]);
      ctx.beginPath();
      ctx.moveTo(at, top);
      ctx.lineTo(at, bottom);
      ctx.stroke();
      const words = shorten(text, 34);
      const width = ctx.measureText(words).width + 6;
      const start = at + width > right ? at - width : at + 1;
      const row = [0, 1, 2, 3, 4].find((each) => !taken.some(([y, from, to]) => y === each && from < start + width && start < to));
      if (row !== undefined) {
        taken.push([row, start, start + width]);
        ctx.fillStyle = "#ffffffe0";
        ctx.fillRect(start, top + (size + 3) * row, width - 1, size + 3);
        ctx.fillStyle = colour;
        ctx.fillText(words, start + 2, top + (size + 3) * (row + 0.5));
      }
      ctx.restore();
    }
  },
};

// `points` are [x, y] pairs or {x, y} objects. Grey lines lie beneath, and stay out of the legend.
function line(label, points, colour, more = {}) {
  const isMuted = colour === MUTED;
  return {
    label,
    data: points.map((point) => (Array.isArray(point) ? { x: point[0], y: point[1] } : point)),
    borderColor: colour,
    backgroundColor: colour,
    borderWidth: ZOOM * (isMuted ? 0.8 : 1.8),
    pointRadius: points.length === 1 ? 3 : 0,
    showLine: true,
    segment: {}, // keeps Chart.js from caching the path, which an SVG could not then follow
    order: isMuted ? 2 : 0,
    inLegend: !isMuted,
    ...more,
  };
}

function guide(label, points, dashes, more = {}) {
  return line(label, points, GUIDE, { borderDash: dashes, borderWidth: 1.2, isGuide: true, ...more });
}

// The area between two lines, which must be next to each other in a chart's list.
function band(labels, lows, highs, colour, more = {}) {
  const shade = { fill: colour === MUTED ? false : "-1", backgroundColor: `${colour}38` };
  return [
    line(labels[0], lows, colour, { inLegend: false, ...more }),
    line(labels[1], highs, colour, { inLegend: false, ...shade, ...more }),
  ];
}

function tickText(value) {
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-3 || size >= 1e12)) return Number(value.toPrecision(3)).toExponential();
  return value.toLocaleString("en", { notation: size >= 1e4 ? "compact" : "standard", maximumSignificantDigits: 5 });
}

// A logarithmic axis is marked at the powers of ten, and at 2 and 5 times them if those are few.
function markDecades(scale) {
  const ticks = [];
  const steps = scale.max / scale.min > 300 ? [1] : [1, 2, 5];
  for (let power = Math.floor(Math.log10(scale.min)); 10 ** power <= scale.max; power++) {
    ticks.push(...steps.map((step) => ({ value: Number(`${step}e${power}`) })));
  }
  const inside = ticks.filter(({ value }) => value >= scale.min && value <= scale.max);
  if (inside.length > 1) scale.ticks = inside;
}

// Those of the places that leave room for each other's labels, if `count` would fit evenly.
function spacedOut(places, log, count) {
  const along = log ? Math.log : Number;
  const sorted = [...places].sort((a, b) => a - b);
  const gap = (along(sorted.at(-1)) - along(sorted[0])) / count;
  return sorted.reduce((kept, place) => (kept.length && along(place) - along(kept.at(-1)) < gap ? kept : [...kept, place]), []);
}

function nameAt({ names, places }, value) {
  return names?.[places ? places.indexOf(value) : Math.round(value)];
}

// An axis is {title}, and perhaps `log`, `unit`, `names` for the `places` or else for 0, 1, 2...,
// or any of Chart.js's own options. `room` is how many letters fit along it.
function axis({ title, log, unit = "", names, places, ...more }, room) {
  const scale = {
    type: log ? "logarithmic" : "linear",
    title: { display: true, text: shorten(title, room) },
    grid: { color: "#eceff3" },
    ticks: { callback: (value) => tickText(value) + unit, includeBounds: false, maxTicksLimit: 9 },
  };
  if (log) scale.afterBuildTicks = markDecades;
  if (names) {
    const [first, last] = places ? [Math.min(...places), Math.max(...places)] : [0, names.length - 1];
    const margin = places ? (last - first) / 25 : 0.5;
    const stretch = (last / first) ** (1 / 25);
    Object.assign(scale, log ? { min: first / stretch, max: last * stretch } : { min: first - margin, max: last + margin });
    scale.ticks = { callback: (value) => shorten(nameAt({ names, places }, value), Math.min(24, room / 2.5)) };
    const marks = places ? spacedOut(places, log, room / (1 + Math.max(...names.map((name) => name.length)))) : [...names.keys()];
    scale.afterBuildTicks = (built) => (built.ticks = marks.map((value) => ({ value })));
  }
  return { ...scale, ...more };
}

function shorten(text, most = 24) {
  return text.length > most ? `${text.slice(0, most - 1)}…` : text;
}

function makeCard(id, section) {
  const card = { heading: element("h2", {}), note: element("p", {}) };
  const canvas = element("canvas", { id, role: "img" });
  card.figure = element("figure", {}, element("header", {}, card.heading, ...saveButtons(id, card)),
    card.note, element("div", { className: "plot" }, canvas));
  document.getElementById(section).append(card.figure);
  card.chart = new Chart(canvas, { type: "scatter", plugins: [whiteGround, heat, errorBars, marks] });
  cards.set(id, card);
  return card;
}

function legendEntries(entries, room) {
  return entries.filter((entry) => entry.inLegend).map((entry) => ({
    text: shorten(entry.legend ?? entry.label, room - 6),
    fontColor: Chart.defaults.color,
    pointStyle: entry.pointStyle ?? "line",
    strokeStyle: entry.borderColor,
    fillStyle: entry.backgroundColor,
    lineDash: entry.borderDash,
    lineWidth: entry.borderDash || entry.pointStyle ? 1.5 : 4,
  }));
}

// Chart.js would fit the axis to the points alone.
function roomForBars({ datasets, y }) {
  const ends = datasets.filter(({ isHeat }) => !isHeat).flatMap(({ data }) => data.flatMap(({ low, high }) => [low, high]))
    .filter((end) => Number.isFinite(end) && (!y.log || end > 0));
  return ends.length ? { suggestedMin: ends.reduce((a, b) => Math.min(a, b)), suggestedMax: ends.reduce((a, b) => Math.max(a, b)) } : {};
}

// Draws a chart, or draws it again; one with nothing to show is left out. A spec is {title, note,
// x, y, datasets}, and perhaps the `legend` as lines without points, `marks`, or a `section`: "leading" or "panels".
function plot(id, spec) {
  for (const dataset of spec.datasets) {
    dataset.data = dataset.data.filter(({ x, y }) => y !== null && (!spec.y.log || y > 0) && (!spec.x.log || x > 0));
  }
  if (spec.datasets.every(({ data, isGuide }) => isGuide || data.length === 0)) return;
  const card = cards.get(id) ?? makeCard(id, spec.section ?? "charts");
  const describe = ({ dataset, raw }) =>
    `${dataset.label}: ${raw.text ?? figure(raw.y, 5) + (spec.y.unit ?? "")} at ${nameAt(spec.x, raw.x) ?? figure(raw.x, 6)}`;
  const room = Math.min(innerWidth - 60, spec.section === "panels" ? 280 : 460) / 6.5;
  card.spec = spec;
  card.figure.style.order = plotted.push(id);
  card.heading.textContent = card.chart.canvas.ariaLabel = spec.title;
  card.note.textContent = spec.note;
  card.chart.data.datasets = spec.datasets;
  card.chart.options = {
    animation: false,
    maintainAspectRatio: false,
    layout: { padding: { top: 6, right: 6 } },
    interaction: { mode: "nearest", intersect: false },
    scales: { x: axis(spec.x, room), y: axis({ ...roomForBars(spec), ...spec.y }, 36) },
    plugins: {
      legend: {
        onClick: null,
        maxHeight: 150,
        labels: { usePointStyle: true, pointStyleWidth: spec.legend ? 28 : undefined, generateLabels: () => legendEntries(spec.legend ?? spec.datasets, room) },
      },
      tooltip: { callbacks: { label: describe } },
    },
  };
  card.chart.resize();
  card.chart.update();
}

// Calls `draw`, and takes away the charts that it did not plot.
function redraw(draw) {
  plotted = [];
  draw();
  for (const [id, card] of cards) {
    if (plotted.includes(id)) continue;
    card.chart.destroy();
    card.figure.remove();
    cards.delete(id);
  }
}
