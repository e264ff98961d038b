// The calibration view. The service owns the timing; this shows and speaks what it announces.
import { call, on, quietly } from "./api.js";
import { $, CLASSES, element, setChildren, setText } from "./dom.js";

const BETWEEN = {
  ready: { symbol: "+", word: "Get ready", hint: "Blink now if you need to." },
  pause: { symbol: "‖", word: "Paused", hint: "The interrupted trial will be done again." },
  end: { symbol: "✓", word: "Finished", hint: "" },
  training: { symbol: "…", word: "Training", hint: "You can relax. This takes a few seconds, or up to a minute the first time." },
};
const NEW_DAY = {
  following: "The model follows your head by itself, so a new day needs nothing. A baseline of 30 seconds' rest only gives it a head start.",
  fixed: "This model does not follow your head, and electrodes never sit the same twice. Rest for 30 seconds, as you did in calibration, to re-centre it.",
};
const isBusy = (task) => ["running", "paused", "training"].includes(task.state);
let status, listedFor, latest = "calibration";

function plan() {
  return {
    directions: new FormData($("plan")).getAll("direction"),
    trials: $("trials").valueAsNumber,
    cue_s: $("cue-s").valueAsNumber,
    break_s: $("break-s").valueAsNumber,
    name: $("model-name").value.trim() || null,
  };
}

function duration(seconds) {
  return seconds < 90 ? `${Math.round(seconds)} seconds` : `${Math.round(seconds / 60)} minutes`;
}

function showPlan() {
  const { directions, trials, cue_s, break_s } = plan();
  const seconds = (directions.length + 1) * trials * (cue_s + break_s);
  const problem = !status?.stream ? "Pick a stream in Set-up first." : !directions.length ? "Choose one direction or more." : "";
  $("begin").disabled = Boolean(problem);
  setText("duration", problem || (seconds ? `About ${duration(seconds)}, with rest trials.` : ""));
}

function showCue(name) {
  const { symbol, word, hint } = CLASSES[name] ?? BETWEEN[name] ?? BETWEEN.ready;
  setText("cue-symbol", symbol);
  setText("cue-word", word);
  setText("cue-hint", hint);
}

function speak(name) {
  if (!$("speak").checked || !window.speechSynthesis) return;
  const speech = new SpeechSynthesisUtterance(name === "ready" ? "OK" : (CLASSES[name] ?? BETWEEN[name]).word);
  speech.lang = "en";
  speechSynthesis.cancel();
  speechSynthesis.speak(speech);
}

async function listModels() {
  const models = (await quietly("GET", "models")) ?? [];
  $("models").replaceChildren(...models.map(({ name, bundled }) =>
    new Option(name + (bundled ? " (bundled)" : ""), name, false, name === status.model?.name)));
}

function showStage(task, isBaseline) {
  showCue(isBaseline ? "rest" : task.state === "training" ? "training" : task.cue);
  const left = task.seconds_left && task.state === "running" ? ` · ${duration(task.seconds_left)} left` : "";
  setText("cue-step", task.message + left);
  setText("cue-pause", task.state === "paused" ? "Continue" : "Pause");
  $("cue-progress").value = task.progress;
  $("cue-pause").hidden = isBaseline || task.state === "training";
}

function showResult({ state, verdict, message }, busy) {
  const useless = verdict.some((line) => line.includes("no better than chance"));
  const outcome = state === "done" ? "Your model is ready" : `${latest === "baseline" ? "Baseline" : "Calibration"} ${state}`;
  $("result").hidden = busy || state === "idle";
  $("result-drive").hidden = state !== "done";
  setText("result-title", useless ? "This model cannot steer yet" : outcome);
  setChildren($("result-lines"), [...verdict, message], (line) => element("p", {}, line));
}

on("cue", ({ source, text }) => {
  if (source !== "calibration") return;
  showCue(text);
  speak(text);
});

on("status", (message) => {
  status = message;
  const { calibration, baseline, model } = status;
  const task = [calibration, baseline].find(isBusy), began = task && $("cueing").hidden;
  $("cueing").hidden = !task;
  $("planning").hidden = Boolean(task);
  if (task) showStage(task, task === baseline);
  if (began) $("cue-pause").focus();

  if (task) latest = task === baseline ? "baseline" : "calibration";
  showResult(status[latest], Boolean(task));
  $("baseline").disabled = !model || !status.stream;
  setText("new-day", model && !model.follows_head ? NEW_DAY.fixed : NEW_DAY.following);
  setText("model-now", model ? `In use: ${model.name}.` : "None is in use yet.");
  if (listedFor !== (model?.name ?? "")) listModels();
  listedFor = model?.name ?? "";
  showPlan();
});

on("offline", () => (listedFor = undefined));
addEventListener("hashchange", () => (listedFor = undefined));

function onSubmit(id, action) {
  $(id).onsubmit = (event) => {
    event.preventDefault();
    action();
  };
}
onSubmit("plan", () => call("POST", "calibration", plan()));
onSubmit("choose-model", () => call("PUT", "model", { name: $("models").value }));
$("plan").oninput = showPlan;
$("baseline").onclick = () => call("POST", "baseline", { seconds: 30 });
$("cue-pause").onclick = () => call("POST", `calibration/${status.calibration.state === "paused" ? "resume" : "pause"}`);
$("cue-abort").onclick = () => call("POST", isBusy(status.baseline) ? "baseline/abort" : "calibration/abort");
