// Cards that each hold one chart, which can be saved as an image or as CSV.
"use strict";

Chart.defaults.font.family = "system-ui, sans-serif";
Chart.defaults.color = "#39434f";

const cards = new Map();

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
      if (low === undefined || low === null) return;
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

// `points` are [x, y] pairs or {x, y} objects. Grey lines lie beneath, and stay out of the legend.
function line(label, points, colour, more = {}) {
  const isMuted = colour === MUTED;
  return {
    label,
    data: points.map((point) => (Array.isArray(point) ? { x: point[0], y: point[1] } : point)),
    borderColor: colour,
    backgroundColor: colour,
    borderWidth: isMuted ? 0.8 : 1.8,
    pointRadius: points.length === 1 ? 3 : 0,
    showLine: true,
    order: isMuted ? 2 : 0,
    inLegend: !isMuted,
    ...more,
  };
}

function guide(label, points, dashes, more = {}) {
  return line(label, points, GUIDE, { borderDash: dashes, borderWidth: 1.2, ...more });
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

// An axis is {title}, and perhaps `log`, `unit`, `names` for the places 0, 1, 2..., or any of
// Chart.js's own options.
function axis({ title, log, unit = "", names, ...more }) {
  const scale = {
    type: log ? "logarithmic" : "linear",
    title: { display: true, text: title },
    grid: { color: "#eceff3" },
    ticks: { callback: (value) => tickText(value) + unit, includeBounds: false, maxTicksLimit: 9 },
  };
  if (log) scale.afterBuildTicks = markDecades;
  if (names) {
    Object.assign(scale, { min: -0.5, max: names.length - 0.5, ticks: { callback: (place) => shorten(names[place]) } });
    scale.afterBuildTicks = (built) => (built.ticks = names.map((_, value) => ({ value })));
  }
  return { ...scale, ...more };
}

function shorten(text, most = 24) {
  return text.length > most ? `${text.slice(0, most - 1)}…` : text;
}

function csvCell(value) {
  if (typeof value !== "string") return value ?? "";
  const text = /^[' ]*[=+\-@\t\r]/.test(value) && Number.isNaN(Number(value)) ? `'${value}` : value;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function toCsv({ x, y, datasets }) {
  const hasIntervals = datasets.some(({ data }) => data.some((point) => "low" in point));
  const rows = [["series", x.title, y.title, ...(hasIntervals ? ["low", "high"] : [])]];
  for (const { label, data } of datasets) {
    for (const point of data) {
      const place = x.names ? x.names[Math.round(point.x)] : point.x;
      rows.push([label, place, point.y, ...(hasIntervals ? [point.low, point.high] : [])]);
    }
  }
  return rows.map((row) => `${row.map(csvCell).join(",")}\n`).join("");
}

// Twice the size on screen, with the title that the card shows above the chart.
function toImage({ chart, spec }) {
  chart.options.devicePixelRatio = 2;
  chart.resize();
  const canvas = element("canvas", { width: chart.canvas.width, height: chart.canvas.height + 56 });
  const pen = canvas.getContext("2d");
  pen.fillStyle = "white";
  pen.fillRect(0, 0, canvas.width, canvas.height);
  pen.fillStyle = "#1c2430";
  pen.font = "bold 30px system-ui, sans-serif";
  pen.fillText(spec.title, 16, 40);
  pen.drawImage(chart.canvas, 0, 56);
  return canvas.toDataURL("image/png");
}

function makeCard(id) {
  const card = { heading: element("h2", {}), note: element("p", {}) };
  const save = (ending, address) => element("a", { download: `${id}.${ending}`, href: address }).click();
  const saveCsv = () => save("csv", URL.createObjectURL(new Blob([toCsv(card.spec)], { type: "text/csv" })));
  const buttons = [
    element("button", { onclick: () => save("png", toImage(card)), title: "Save as an image" }, "PNG"),
    element("button", { onclick: saveCsv, title: "Save the plotted values" }, "CSV"),
  ];
  const canvas = element("canvas", { id, role: "img" });
  document.getElementById("charts").append(element("figure", {}, element("header", {}, card.heading, ...buttons),
    card.note, element("div", { className: "plot" }, canvas)));
  card.chart = new Chart(canvas, { type: "scatter", plugins: [whiteGround, errorBars] });
  cards.set(id, card);
  return card;
}

function legendEntries(chart) {
  return chart.data.datasets.filter((dataset) => dataset.inLegend).map((dataset) => ({
    text: shorten(dataset.legend ?? dataset.label, 48),
    pointStyle: dataset.pointStyle ?? "line",
    strokeStyle: dataset.borderColor,
    fillStyle: dataset.backgroundColor,
    lineDash: dataset.borderDash,
    lineWidth: dataset.borderDash || dataset.pointStyle ? 1.5 : 4,
  }));
}

// Draws a chart, or draws it again. A spec is {title, note, x, y, datasets}.
function plot(id, spec) {
  const card = cards.get(id) ?? makeCard(id);
  for (const dataset of spec.datasets) {
    dataset.data = dataset.data.filter(({ x, y }) => y !== null && (!spec.y.log || y > 0) && (!spec.x.log || x > 0));
  }
  const describe = ({ dataset, raw }) => {
    const place = spec.x.names ? spec.x.names[Math.round(raw.x)] : figure(raw.x, 6);
    return `${dataset.label}: ${figure(raw.y, 5)}${spec.y.unit ?? ""} at ${place}`;
  };
  card.spec = spec;
  card.heading.textContent = card.chart.canvas.ariaLabel = spec.title;
  card.note.textContent = spec.note;
  card.chart.data.datasets = spec.datasets;
  card.chart.options = {
    animation: false,
    maintainAspectRatio: false,
    interaction: { mode: "nearest", intersect: false },
    scales: { x: axis(spec.x), y: axis(spec.y) },
    plugins: {
      legend: { onClick: null, labels: { usePointStyle: true, generateLabels: legendEntries } },
      tooltip: { callbacks: { label: describe } },
    },
  };
  card.chart.resize();
  card.chart.update();
}
