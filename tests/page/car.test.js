import assert from "node:assert/strict";
import test from "node:test";
import { Car } from "../../bci_online/service/web/static/car.js";

const ALL = ["U", "D", "L", "R"];
const pose = ({ x, y, heading }) => [x, y, heading];

test("STOP moves nothing, and a turn is on the spot", () => {
  const car = new Car(), [x, y, heading] = pose(car);
  car.advance("STOP", 1);
  assert.deepEqual(pose(car), [x, y, heading]);
  car.advance("R", 1);
  assert.deepEqual([car.x, car.y, car.heading > heading], [x, y, true]);
});

test("it stays on the field", () => {
  const car = new Car();
  car.advance("U", 1000);
  assert.equal(car.y, 0.25);
});

test("its wishes take it to a target on any side", () => {
  for (const target of [{ x: 1, y: 1 }, { x: 7, y: 3 }, { x: 4, y: 5 }, { x: 1, y: 5 }]) {
    const car = Object.assign(new Car(), { target });
    for (let step = 0; step < 600 && !car.reached; step++) car.advance(car.wish(ALL), 0.1);
    assert.equal(car.reached, 1);
  }
});

test("its hint says what too few directions cannot do", () => {
  assert.match(new Car().hint(["L", "R"]), /only spin/);
  assert.match(new Car().hint(["U"]), /not turn/);
  assert.doesNotMatch(new Car().hint(ALL), /With these/);
});
