import assert from "node:assert/strict";
import test from "node:test";
import {
  action, coaching, duration, feedbackWords, fillingWords, holdWords, nextName, whoseScore,
} from "../../bci_online/service/web/static/words.js";

test("a score says whose it is, and calls synthetic signal synthetic", () => {
  assert.equal(whoseScore({ player: "user", signals: ["live"] }, "Ann"), "Ann’s score, on live signal.");
  assert.match(whoseScore({ player: "user", signals: ["recorded trials", "synthetic"] }, "Ann"), /trials and synthetic/);
  assert.match(whoseScore({ player: "user", signals: [] }, undefined), /guest.*not kept/);
  assert.doesNotMatch(whoseScore({ player: "demo", signals: ["synthetic"] }, "Ann"), /Ann/);
});

test("every hold is named once, and with none the devices are counted", () => {
  const holds = ["Paused.", "A round is running.", "Paused."].map((detail) => ({ detail }));
  assert.equal(holdWords({ holds, devices: 1 }), "Paused. A round is running.");
  assert.equal(holdWords({ holds: [{ detail: "Paused." }, { detail: "Paused after it." }] }), "Paused after it.");
  assert.equal(holdWords({ holds: [], devices: 2, state: "decoding" }), "Steering is on. 2 devices will follow.");
});

test("a cue has the words of the way of steering, or else its direction", () => {
  assert.equal(action({ actions: { L: "the left light" } }, "L"), "The left light");
  assert.equal(action(null, "L"), "Left");
});

test("feedback praises only what was asked for", () => {
  const heard = (intent) => ({ intent, probabilities: { L: 0.5, R: 0.5 } });
  assert.equal(feedbackWords(heard("L"), "L", false)[1], true);
  assert.deepEqual(feedbackWords(heard("R"), "L", false), ["That looks like right.", false]);
  assert.equal(feedbackWords(heard("R"), "L", true)[1], true);
  assert.equal(feedbackWords(heard("R"), "D", false)[1], true);
  assert.equal(feedbackWords(heard(null), "L", true)[1], false);
  assert.equal(feedbackWords(heard("L"), "rest", true)[1], false);
  assert.deepEqual(feedbackWords({ probabilities: null, detail: "A blink." }, "L", true), ["A blink.", false]);
});

test("a bar that fills is praised when full or on clear imagery, and the game says what to do", () => {
  const at = (evidence) => ({ evidence, probabilities: { R: 1 } });
  assert.deepEqual([0, 0.9, 1].map((filled) => fillingWords(at(filled), "R")[1]), [false, false, true]);
  assert.equal(fillingWords({ ...at(0.2), intent: "R" }, "R")[1], true);
  assert.deepEqual(fillingWords(at(1), "rest"), ["Let go, and the bar drains.", false]);
  const way = { actions: { D: "the feet" } };
  assert.deepEqual([[], ["D"]].map((cues) => coaching(cues, way)), ["Now: rest", "Now: imagine the feet"]);
});

test("names count on, and long times are in minutes", () => {
  assert.deepEqual(["me", "me 2", "me 9", "r2"].map(nextName), ["me 2", "me 3", "me 10", "r2 2"]);
  assert.deepEqual([89, 150].map(duration), ["89 seconds", "3 minutes"]);
});
