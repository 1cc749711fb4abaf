// The live view's line of state, and its controls: start, pause, and each seller's link.
"use strict";

const SEND_AFTER_MS = 200;
const TRUST_OWN_MS = 2000; // a slider that was moved this lately is not set from the market's data

let refresh = () => {};
let lastAction = Promise.resolve();

// Actions go one after another, so that the last one asked for is the one that holds.
function act(action) {
  lastAction = lastAction.then(async () => {
    try {
      const headers = { Authorization: `Bearer ${new URLSearchParams(location.search).get("token")}` };
      const response = await fetch("control", { method: "POST", headers, body: JSON.stringify(action) });
      fill("refusal", response.ok ? "" : (await response.json()).error);
    } catch {
      fill("refusal", "The market did not take that.");
    }
    refresh();
  });
}

class LinkControls {
  constructor(data, seat) {
    Object.assign(this, { seat, name: data.summary.sellers[seat].name, touchedAt: -Infinity, keys: {} });
    this.latency = this.slider("latency", 200, "ms", () => ({ latency: `${this.latency.input.value}ms` }));
    this.loss = this.slider("loss", 20, "%", () => this.lossKeys());
    this.cut = element("input", { type: "checkbox", role: "switch", ariaLabel: `cut off ${this.name}`, onchange: () => this.send(this.lossKeys()) });
    this.box = element("fieldset", {}, this.latency.label, this.loss.label, element("label", { className: "switch" }, this.cut, "Cut off"));
  }

  slider(title, max, unit, keysOf) {
    const output = element("output", {});
    const input = element("input", { type: "range", min: 0, max, step: 0.5, value: 0, ariaLabel: `${title} of ${this.name}` });
    const write = (value = input.value) => (output.value = `${figure(Number(value))} ${unit}`);
    input.oninput = input.onchange = () => (write(), this.send(keysOf()));
    return { input, write, label: element("label", {}, element("span", {}, capitalised(title)), input, output) };
  }

  lossKeys() {
    return { loss: this.cut.checked ? 1 : this.loss.input.value / 100 };
  }

  // A link that is made here behaves as real ones do.
  send(keys) {
    this.touchedAt = performance.now();
    Object.assign(this.keys, this.link.is_perfect ? { model: "tcp" } : {}, keys);
    clearTimeout(this.timer);
    this.timer = setTimeout(() => {
      act({ action: "link", seller: this.name, link: this.keys });
      this.keys = {};
    }, SEND_AFTER_MS);
  }

  show({ links, state }) {
    this.link = links[this.seat];
    this.box.disabled = !["waiting", "held", "playing", "paused"].includes(state);
    if (performance.now() - this.touchedAt < TRUST_OWN_MS) return;
    const set = ({ input, write }, value) => (Object.assign(input, { max: Math.max(input.max, Math.ceil(value)), value }), write(value));
    set(this.latency, this.link.latency_ms);
    set(this.loss, this.link.is_cut ? Number(this.loss.input.value) : 100 * this.link.loss);
    this.cut.checked = this.link.is_cut;
  }
}

function stateText({ live, summary }) {
  const absent = summary.sellers.filter((_, seat) => !live.sellers[seat].connected).map(({ name }) => name);
  const who = absent.length > 3 ? `${absent.length} sellers` : absent.join(", ");
  return {
    waiting: `Waiting for ${who || "the sellers to catch up"}`,
    held: who ? `Waiting to start, and for ${who}` : "Waiting to start",
    playing: "Live",
    paused: "Paused",
    stopped: "Paused: the market has been stopped, and this page goes on when it does",
    failed: "The run has failed; the market's log says why",
    "between runs": "This run has finished, and the next is about to start",
    finished: "Finished",
  }[live.state];
}

const playButton = element("button", { onclick: () => act({ action: playButton.value }) });
const stateLabel = element("b", {});

function showState(text, state, action) {
  Object.assign(stateLabel, { textContent: text, className: state.replace(" ", "-") });
  if (action && playButton.value !== action) Object.assign(playButton, { value: action, textContent: capitalised(action) });
  if (!stateLabel.isConnected) fill("state", stateLabel);
  if (!action) playButton.remove();
  else if (!playButton.isConnected) stateLabel.after(playButton);
}

function showLiveState(data) {
  const { state, has_controls } = data.live;
  showState(stateText(data), state, has_controls && { held: "start", playing: "pause", paused: "resume" }[state]);
}
