// A car on a field of 8 by 6. Its wheels do what those of examples/car do.
import { drawTarget } from "./drawing.js";

/** @type {Record<string, [number, number]>} */
export const WHEELS = { U: [1, 1], D: [-1, -1], L: [-1, 1], R: [1, -1] };
export const TIMEOUT_MS = 500; // of silence, after which it stops
const WIDTH = 8, HEIGHT = 6, REACH = 0.7, SPEED = 0.55, TURNING = 0.45;

/** @param {number} value @param {number} limit */
const clamp = (value, limit) => Math.max(0.25, Math.min(limit - 0.25, value));

export class Car {
  x = WIDTH / 2;
  y = HEIGHT / 2;
  heading = -Math.PI / 2;
  reached = 0;
  /** @type {Point[]} */
  trail = [];
  target = this.newTarget();

  /** @param {Point} point */
  distanceTo({ x, y }) {
    return Math.hypot(this.x - x, this.y - y);
  }

  /** @returns {Point} */
  newTarget() {
    const point = { x: 1 + Math.random() * (WIDTH - 2), y: 1 + Math.random() * (HEIGHT - 2) };
    return this.distanceTo(point) < 1.5 ? this.newTarget() : point;
  }

  /** @param {string[]} directions Those that the scheme can give. */
  hint(directions) {
    const drives = directions.includes("U") || directions.includes("D");
    const turns = directions.includes("L") || directions.includes("R");
    const lack = drives === turns ? "" :
      ` With these directions it can ${turns ? "only spin" : "not turn"}: choose a scheme with a pointer.`;
    return `Up drives forwards, down reverses, left and right spin on the spot.${lack} Targets: ${this.reached}.`;
  }

  /** @param {string} command @param {number} seconds */
  advance(command, seconds) {
    if (!WHEELS[command]) return;
    const [left, right] = WHEELS[command], ahead = (SPEED * seconds * (left + right)) / 2;
    this.heading += (TURNING * seconds * (left - right)) / 2;
    this.x = clamp(this.x + ahead * Math.cos(this.heading), WIDTH);
    this.y = clamp(this.y + ahead * Math.sin(this.heading), HEIGHT);
    this.trail = [...this.trail.slice(-240), { x: this.x, y: this.y }];
    if (this.distanceTo(this.target) > REACH) return;
    this.reached += 1;
    this.target = this.newTarget();
  }

  /**
   * The command that a driver would want now.
   * @param {string[]} directions Those that the scheme can give.
   * @returns {Direction}
   */
  wish(directions) {
    const angle = Math.atan2(this.target.y - this.y, this.target.x - this.x) - this.heading;
    if (Math.cos(angle) > 0.85 && directions.includes("U")) return "U";
    if (Math.cos(angle) < -0.85 && directions.includes("D")) return "D";
    return Math.sin(angle) > 0 ? "R" : "L";
  }

  /** @param {Surface} surface */
  draw(surface) {
    const { pen, width, colour } = surface;
    /** @param {string} name @param {Parameters<typeof pen.roundRect>} rectangle */
    const box = (name, ...rectangle) => {
      pen.fillStyle = colour(name);
      pen.beginPath();
      pen.roundRect(...rectangle);
      pen.fill();
    };
    pen.scale(width / WIDTH, width / WIDTH);
    Object.assign(pen, { lineCap: "round", lineJoin: "round", strokeStyle: colour("line"), lineWidth: 0.06 });
    pen.beginPath();
    for (const { x, y } of this.trail) pen.lineTo(x, y);
    pen.stroke();
    drawTarget(surface, this.target, 0.5, true);
    pen.translate(this.x, this.y);
    pen.rotate(this.heading);
    for (const x of [-0.26, 0.11]) box("text", x, -0.22, 0.15, 0.44, 0.03);
    box("accent", -0.34, -0.18, 0.68, 0.36, [0.06, 0.15, 0.15, 0.06]);
    box("soft", 0.04, -0.13, 0.13, 0.26, [0.02, 0.07, 0.07, 0.02]);
    box("soft", -0.25, -0.12, 0.06, 0.24, 0.02);
  }
}
