// A chart as CSV, as PNG and as SVG.
"use strict";

function csvCell(value) {
  if (typeof value !== "string") return value ?? "";
  const text = /^[' ]*[=+\-@\t\r]/.test(value) && Number.isNaN(Number(value)) ? `'${value}` : value;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function toCsv({ x, y, datasets }) {
  const more = ["value", "low", "high"].filter((key) => datasets.some(({ data }) => data.some((point) => key in point)));
  const rows = [["series", x.title, y.title, ...more]];
  for (const { label, data } of datasets) {
    for (const point of data) {
      rows.push([label, nameAt(x, point.x) ?? point.x, nameAt(y, point.y) ?? point.y, ...more.map((key) => point[key])]);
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
  pen.fillText(spec.title, 16, 40, canvas.width - 32);
  pen.drawImage(chart.canvas, 0, 56);
  return canvas.toDataURL("image/png");
}

function svgElement(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

const rounded = (value) => Math.round(100 * value) / 100;

// Drawing programs know no colour with an alpha, so that becomes an opacity.
function paint(kind, colour) {
  const [, channels, alpha] = colour.match(/^rgba\((.*), (.*)\)$/) ?? [];
  return channels ? { [kind]: `rgb(${channels})`, [`${kind}-opacity`]: alpha } : { [kind]: colour };
}

// The methods of a canvas that Chart.js calls, writing into `root` as they go.
function svgPen(pen, ratio, root) {
  const groups = [root];
  let path = "";
  let clips = 0;
  const place = (x, y) => {
    const point = pen.getTransform().transformPoint({ x, y });
    return `${rounded(point.x / ratio)} ${rounded(point.y / ratio)}`;
  };
  const box = (x, y, w, h) => `M${place(x, y)}L${place(x + w, y)}L${place(x + w, y + h)}L${place(x, y + h)}Z`;
  const add = (node) => groups.at(-1).appendChild(node);
  const fillPath = (d) => d && add(svgElement("path", { d, ...paint("fill", pen.fillStyle) }));
  const strokePath = (d) => d && add(svgElement("path", {
    d, fill: "none", ...paint("stroke", pen.strokeStyle), "stroke-width": pen.lineWidth, "stroke-linejoin": "round",
    "stroke-dasharray": pen.getLineDash().join(" ") || "none",
  }));
  const oval = (x, y, a, b) => (path += `M${place(x - a, y)}A${a} ${b} 0 1 0 ${place(x + a, y)}A${a} ${b} 0 1 0 ${place(x - a, y)}Z`);
  return {
    save: () => groups.push(groups.at(-1)),
    restore: () => groups.length > 1 && groups.pop(),
    beginPath: () => (path = ""),
    closePath: () => (path += path && "Z"),
    moveTo: (x, y) => (path += `M${place(x, y)}`),
    lineTo: (x, y) => (path += `${path ? "L" : "M"}${place(x, y)}`),
    rect: (...sides) => (path += box(...sides)),
    arc: (x, y, radius) => oval(x, y, radius, radius),
    ellipse: oval,
    fill: () => fillPath(path),
    stroke: () => strokePath(path),
    fillRect: (...sides) => fillPath(box(...sides)),
    strokeRect: (...sides) => strokePath(box(...sides)),
    clip() {
      add(svgElement("clipPath", { id: `clip${++clips}` }, svgElement("path", { d: path })));
      groups[groups.length - 1] = add(svgElement("g", { "clip-path": `url(#clip${clips})` }));
    },
    fillText(text, x, y) {
      const { a, b } = pen.getTransform();
      const size = Number(pen.font.match(/([\d.]+)px/)[1]);
      const drop = size * ({ top: 0.8, middle: 0.35, bottom: -0.2 }[pen.textBaseline] ?? 0);
      add(svgElement("text", {
        transform: `translate(${place(x, y + drop)}) rotate(${rounded((Math.atan2(b, a) * 180) / Math.PI)})`,
        "font-size": size, "text-anchor": { center: "middle", right: "end" }[pen.textAlign] ?? "start",
        ...paint("fill", pen.fillStyle),
      }, text));
    },
  };
}

// The chart draws itself once more, while each call on its canvas is written down. A paper sets
// its own caption, so the title is not drawn.
function toSvg({ chart, spec }) {
  const { ctx, width, height } = chart;
  const root = svgElement("svg", { viewBox: `0 0 ${width} ${height}`, width, height, "font-family": FONT },
    svgElement("title", {}, spec.title));
  const methods = Object.entries(svgPen(ctx, chart.currentDevicePixelRatio, root));
  for (const [name, method] of methods) {
    ctx[name] = (...values) => (method(...values), Object.getPrototypeOf(ctx)[name].apply(ctx, values));
  }
  chart.draw();
  for (const [name] of methods) delete ctx[name];
  return new XMLSerializer().serializeToString(root);
}

function saveButtons(id, card) {
  const blob = (text, type) => URL.createObjectURL(new Blob([text], { type }));
  const formats = [
    ["svg", "Save as a drawing, for a paper", () => blob(toSvg(card), "image/svg+xml")],
    ["png", "Save as an image", () => toImage(card)],
    ["csv", "Save the plotted values", () => blob(toCsv(card.spec), "text/csv")],
  ];
  return formats.map(([ending, title, address]) => element("button", {
    title, onclick: () => element("a", { download: `${id}.${ending}`, href: address() }).click(),
  }, ending.toUpperCase()));
}
