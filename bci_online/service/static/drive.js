// The drive view: the game, the decision with its reason, and the controls.
import { call, on } from "./api.js";
import { $, CLASSES, element, percent, setChildren, setText, surface, title } from "./dom.js";
import { CarGame, CursorGame, WIDTH } from "./games.js";
import { setAutopilot } from "./imagine.js";

const REASONS = {
  warming_up: "Warming up: the first window is filling.",
  uncertain: "Uncertain: no direction has enough evidence.",
  rest: "Rest: no movement is being imagined.",
  artifact: "Artifact.",
  bad_channel: "Bad channel.",
  gap: "Gap in the signal.",
  no_signal: "No signal.",
  paused: "",
  shutdown: "The service has shut down.",
};
const COMMAND_LASTS_MS = 600; // as a car should, the games stop when commands cease
const BARS = Object.keys(CLASSES);
let Kind = CursorGame, directions = ["U", "D", "L", "R"], game = new Kind(directions);
let command = "STOP", commandAt = 0, latencies = [], sliding = false, streamId;

setAutopilot(() => game.wish());

function restart(kind = Kind) {
  Kind = kind;
  game = new Kind(directions);
  $("game-cursor").ariaPressed = String(Kind === CursorGame);
  $("game-car").ariaPressed = String(Kind === CarGame);
}
$("game-cursor").onclick = () => restart(CursorGame);
$("game-car").onclick = () => restart(CarGame);
$("restart").onclick = () => restart();
$("resume").onclick = async () => {
  await call("POST", "resume");
  $("stop").focus();
};

$("bars").append(...BARS.map((name) => element("div", { id: `bar-${name}`, className: "bar" },
  element("span", {}, title(name)), element("span", { className: "track" }, element("i")), element("span"))));

function show(newCommand, reason, shares = {}) {
  [command, commandAt] = [newCommand, performance.now()];
  setText("command", command === "STOP" ? "■ STOP" : title(command));
  $("command").classList.toggle("moving", command !== "STOP");
  setText("reason", reason);
  for (const name of BARS) {
    const bar = $(`bar-${name}`);
    bar.classList.toggle("chosen", name === command);
    bar.querySelector("i").style.width = `${100 * (shares[name] ?? 0)}%`;
    bar.lastChild.textContent = name in shares ? percent(shares[name]) : "–";
  }
}

on("decision", (decision) => {
  if (decision.stale) return show("STOP", "The samples arrive late.");
  const rest = decision.rest_probability, shares = {};
  for (const [name, p] of Object.entries(decision.probabilities ?? {})) shares[name] = p * (1 - rest);
  if (decision.probabilities) shares.rest = rest;
  const reason = decision.reason ? `${REASONS[decision.reason] ?? decision.reason} ${decision.detail ?? ""}` : "Moving.";
  show(decision.command, reason.trim(), shares);
  latencies = decision.latency_ms === null ? [] : [...latencies.slice(-31), decision.latency_ms];
});

on("offline", () => {
  show("STOP", "Not connected, so this page cannot see or stop your devices.");
  setText("command", "? Unknown");
  showFacts([["Service", "Unknown"]]);
});

on("cue", ({ source, cue, text }) => {
  if (source !== "stream") return;
  $("truth").hidden = false;
  setText("true-cue", cue ? title(cue) : text);
});

function showFacts(rows) {
  setChildren($("facts"), rows, ([name, value]) => [element("dt", {}, name), element("dd", {}, value)]);
}

function facts({ stream, model, outputs, recording }) {
  const latency = [...latencies].sort((a, b) => a - b)[latencies.length >> 1];
  const score = model?.accuracy != null &&
    `${percent(model.accuracy)}${model.synthetic ? " (synthetic)" : ""}`;
  return [
    ["Latency", latency === undefined ? "–" : `${latency.toFixed(1)} ms`],
    ["Stream", stream?.name ?? "None"],
    ["Model", model?.name ?? "None"],
    [model?.people > 1 ? "On other people" : model?.directions.length === 1 ? "Held out, against rest" : "Held out", score],
    ["Chance", score && percent(model.chance)],
    ["Recording", recording],
    ...outputs.map(({ url, ok }) => ["Output", `${ok ? "✓" : "✕ not working:"} ${url}`]),
  ].filter(([, value]) => value);
}

on("status", (status) => {
  if (status.model && status.model.directions.join() !== directions.join()) {
    directions = status.model.directions;
    restart();
  }
  if (["waiting", "no_model"].includes(status.state) || performance.now() - commandAt > 1500) {
    show("STOP", (status.state === "waiting" ? "No signal. " : "") + status.message);
  }
  if (streamId && status.stream?.uid !== streamId) $("truth").hidden = true;
  streamId = status.stream?.uid;
  for (const name of BARS) $(`bar-${name}`).hidden = name !== "rest" && !directions.includes(name);
  $("pad").hidden = !status.demo;
  $("settling").hidden = !status.settling;
  $("resume").hidden = !status.paused;
  if (!sliding) $("sensitivity").value = 100 * status.sensitivity;
  setText("sensitivity-text", percent(sliding ? $("sensitivity").value / 100 : status.sensitivity));
  showFacts(facts(status));
});

$("sensitivity").oninput = () => (sliding = true);
$("sensitivity").onchange = async (event) => {
  await call("PUT", "sensitivity", { sensitivity: event.target.value / 100 });
  sliding = false;
};
// After a drag, the arrow keys should steer again, not move the slider.
$("sensitivity").onpointerup = (event) => event.target.blur();

let drawnAt = 0;
function frame(now) {
  if (!$("view-drive").hidden) {
    if (now - commandAt < COMMAND_LASTS_MS) game.advance(command, Math.min(now - drawnAt, 100) / 1000);
    const { pen, width, colour } = surface($("arena"));
    pen.scale(width / WIDTH, width / WIDTH);
    game.draw(pen, colour);
    setText("score", String(game.score));
    setText("game-hint", game.hint);
  }
  drawnAt = now;
  requestAnimationFrame(frame);
}
requestAnimationFrame(frame);
