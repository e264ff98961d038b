import assert from "node:assert/strict";
import test from "node:test";
import { Presses, TAP_MS } from "../../bci_online/service/web/static/presses.js";

test("nothing counts until something is pressed", () => {
  assert.equal(new Presses().current(0), null);
});

test("a held key never lapses, and ends when it is released", () => {
  const presses = new Presses();
  presses.press("L", 0);
  assert.equal(presses.current(1e7), "L");
  presses.release("L", 900);
  assert.equal(presses.current(900), null);
});

test("a tap lasts a moment", () => {
  const presses = new Presses();
  presses.press("U", 100);
  presses.release("U", 200);
  assert.deepEqual([presses.current(TAP_MS), presses.current(TAP_MS + 100)], ["U", null]);
});

test("the newest key counts, and one that is still held takes over from it", () => {
  const presses = new Presses();
  presses.press("L", 0);
  presses.press("U", 1);
  assert.equal(presses.current(2), "U");
  presses.release("U", 3);
  assert.equal(presses.current(3), "L");
});
