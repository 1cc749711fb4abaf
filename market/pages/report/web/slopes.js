// A sweep's regret against a varied number, on logarithmic axes, with the slopes.
"use strict";

const SLOPE_FIGURES = { regret: "regret", squared_distance: "summed squared distance" };

function isSize(key) {
  return /^rounds$|\.count$/i.test(key);
}

function slopeText({ slope, high, runs }) {
  return intervalText({ mean: slope, high, runs }, {});
}

function plotSlopes(layout, slopes) {
  for (const key of layout.keys.filter((each) => isSize(each) && slopes.some(({ over }) => over === each))) {
    const others = layout.keys.filter((each) => each !== key);
    const colourKey = others.find((each) => each === layout.colourKey) ?? others.find((each) => plainKey(each).startsWith("policy")) ?? others[0];
    const values = layout.values.get(colourKey) ?? [undefined];
    const x = { ...layout.axis(key), log: true };
    layout.groups(others.filter((each) => each !== colourKey)).slice(0, MOST_PANELS).forEach(([panel, cells], place) => {
      const datasets = layout.groups(colourKey ? [colourKey] : [], cells).map(([name, members]) => {
        const { settings } = members[0];
        const fit = slopes.find((each) => each.over === key && each.seller === null && each.figure === "regret" &&
          others.every((other) => each.settings[other] === settings[other]));
        const points = members.map((cell) => ({ x: quantity(cell.settings[key]), ...scaled(cell.regret) })).sort((a, b) => a.x - b.x);
        const label = [name, fit && `slope ${slopeText(fit)}`].filter(Boolean).join(": ");
        return line(label, points, colourAmong(values.indexOf(settings[colourKey]), values.length), { pointRadius: 3.5 });
      });
      plot(`slope-${layout.keys.indexOf(key)}-${place}`, {
        title: titled(`regret against ${plainKey(key)}`, panel),
        note: `Of all sellers together, over a whole run: ${meanNote(layout)} A slope of 0.5 is the square root.`,
        x, y: { title: "regret", log: true }, datasets,
      });
    });
  }
}

function showSlopes(layout, slopes) {
  const rows = slopes.filter(({ over, seller }) => isSize(over) && seller === null);
  if (rows.length === 0 || rows.length > 2000) return;
  showTable("Slopes", `Of the log of a figure's mean on the log of the varied number, with 95% intervals over ${layout.unit}.`, [
    ["figure", ({ figure: name }) => SLOPE_FIGURES[name], "text"],
    ["against", ({ over }) => plainKey(over), "text"],
    ...layout.keys.filter((key) => rows.some(({ over }) => over !== key)).map((key) => [plainKey(key), ({ settings }) => settings[key] ?? "", "text"]),
    ["slope", slopeText],
  ], rows, "slopes");
}
