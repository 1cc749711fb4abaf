// A run's events: their marks on the charts by round, and their table.
"use strict";

const EVENT_WORDS = {
  join: "joined", policy: "plays", silence: "silent", leave: "left", return: "came back",
  restart: "restarted", start: "started", pause: "paused", resume: "resumed",
};

// {model: tcp, latency: 80ms} is "latency 80ms".
function linkWords(detail) {
  if (detail === "null") return "link taken away";
  const words = detail.replace(/model: \w+(, )?/, "").replace(/[{}:]/g, "").replace(/(\d{4,})us/g, (_, count) => `${count / 1000}ms`) || "link changed";
  return words === "loss 1" ? "cut off" : words.replace(/loss ([\d.e-]+)/g, (_, share) => `loss ${percent(Number(share))}`);
}

function isBeforePlay({ round, kind }) {
  return round === 0 && kind !== "link" && kind !== "start";
}

function eventText({ seat, kind, detail }, data) {
  const who = seat === null ? "market" : data.summary.sellers[seat].name;
  if (kind === "link") return `${who}: ${linkWords(detail)}`;
  return `${who} ${EVENT_WORDS[kind] ?? kind}${!detail ? "" : kind === "policy" || kind === "silence" ? " " : ": "}${detail}`;
}

// What came before play began has no place on a chart, and a restart of the market stands for its
// sellers' coming back.
function eventMarks(data, colours) {
  const { latest } = data.events;
  const restarts = latest.filter(({ seat, kind }) => seat === null && kind === "restart").map(({ round }) => round);
  return latest.filter((event) => !isBeforePlay(event) && event.kind !== "policy" && !(event.kind === "return" && restarts.includes(event.round))).map((event) => ({
    x: event.round,
    text: eventText(event, data),
    colour: event.seat !== null && colours.has(event.seat) ? colours.colour(event.seat) : GUIDE,
  }));
}

function showEvents(data) {
  const { count, latest } = data.events;
  if (latest.every(isBeforePlay)) return;
  const columns = [
    ["event", (event) => eventText(event, data), "text"],
    ["round", ({ round }) => figure(round)],
    ["seconds of play", ({ seconds }) => seconds.toFixed(2)],
  ];
  const cut = count > latest.length ? ` These are the last ${latest.length} of ${figure(count)}; the journal's view "events" has all.` : "";
  showTable("Events", `The newest first. Dotted lines mark them on the charts.${cut}`, columns, [...latest].reverse(), "events");
}
