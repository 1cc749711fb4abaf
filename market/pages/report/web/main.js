// Shows the data that the page holds, or else follows the market that served it.
"use strict";

const ASK_EVERY_MS = 1000;

// A market that has gone may come back, with this run or with another, which gets a fresh page.
function follow(show) {
  let last;
  let timer;
  let isAsking = false;
  refresh = async () => {
    if (isAsking) return;
    isAsking = true;
    clearTimeout(timer);
    const response = await fetch(`data${location.search}`).catch(() => null);
    const data = response?.ok ? await response.json().catch(() => null) : null;
    isAsking = false;
    if (!data?.live.is_over) timer = setTimeout(refresh, ASK_EVERY_MS);
    if (data && last && data.scenario !== last.scenario) return location.reload();
    if (data) show((last = data));
    else if (response?.status === 401) showState("Another market is here now; open the address that it printed", "failed");
    else if (!["stopped", "failed", "between runs"].includes(last?.live.state)) showState("Waiting for the market, which does not answer", "failed");
  };
  refresh();
}

const stored = JSON.parse(document.getElementById("data").textContent);
if (stored === null) follow(runPage());
else if (stored.kind === "run") runPage()(stored);
else if (stored.standings) tournamentPage(stored);
else sweepPage(stored);
