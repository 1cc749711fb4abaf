// A run's events: their marks on the charts by round, and their table.
"use strict";

const EVENT_WORDS = {
  join: "joined", policy: "plays", silence: "silent", leave: "left", return: "came back",
  restart: "restarted", pause: "paused", link: "link",
};

function eventText({ seat, kind, detail }, data) {
  const who = seat === null ? "market" : data.summary.sellers[seat].name;
  return `${who} ${EVENT_WORDS[kind] ?? kind}${!detail ? "" : kind === "policy" || kind === "silence" ? " " : ": "}${detail}`;
}

// What came before play began has no place on a chart, and a restart of the market stands for its
// sellers' coming back.
function eventMarks(data, colours) {
  const { latest } = data.events;
  const restarts = latest.filter(({ seat, kind }) => seat === null && kind === "restart").map(({ round }) => round);
  return latest.filter(({ round, kind }) => round > 0 && kind !== "policy" && !(kind === "return" && restarts.includes(round))).map((event) => ({
    x: event.round,
    text: eventText(event, data),
    colour: event.seat !== null && colours.has(event.seat) ? colours.colour(event.seat) : GUIDE,
  }));
}

// Draws a spec's `marks` as upright lines. The latest get their words first, as far as there is room.
const marks = {
  id: "marks",
  afterDatasetsDraw({ ctx, scales, chartArea, canvas }) {
    const { top, bottom, left, right } = chartArea;
    const taken = [];
    for (const { x, text, colour } of [...(cards.get(canvas.id)?.spec.marks ?? [])].reverse()) {
      const at = scales.x.getPixelForValue(x);
      if (!(at >= left && at <= right)) continue;
      ctx.save();
      Object.assign(ctx, { strokeStyle: colour, lineWidth: 1, font: `11px ${FONT}`, textAlign: "left", textBaseline: "middle" });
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
        ctx.fillRect(start, top + 14 * row, width - 1, 14);
        ctx.fillStyle = colour;
        ctx.fillText(words, start + 2, top + 14 * row + 7);
      }
      ctx.restore();
    }
  },
};

function showEvents(data) {
  const { count, latest } = data.events;
  if (!latest.some(({ round }) => round > 0)) return;
  const columns = [
    ["event", (event) => eventText(event, data), "text"],
    ["round", ({ round }) => figure(round)],
    ["seconds of play", ({ seconds }) => seconds.toFixed(2)],
  ];
  const cut = count > latest.length ? ` These are the last ${latest.length} of ${figure(count)}; the journal's view "events" has all.` : "";
  showTable("Events", `The newest first. Dotted lines mark them on the charts.${cut}`, columns, [...latest].reverse(), "events");
}
