// Shows the data that the page holds, or else follows the market that served it.
"use strict";

async function follow(show) {
  try {
    const response = await fetch(`data${location.search}`);
    if (!response.ok) throw new Error(response.statusText);
    const data = await response.json();
    show(data);
    if (data.live.is_over) return;
  } catch (error) {
    fill("subtitle", element("span", { className: "bad" }, `The market does not answer (${error.message}); trying again.`));
  }
  setTimeout(follow, 1000, show);
}

const stored = JSON.parse(document.getElementById("data").textContent);
if (stored === null) follow(runPage());
else if (stored.kind === "run") runPage()(stored);
else if (stored.standings) tournamentPage(stored);
else sweepPage(stored);
