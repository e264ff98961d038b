// Two games on a field of 8 by 5. Each places targets that the model's directions can reach.
export const WIDTH = 8, HEIGHT = 5;
const STEPS = { U: [0, -1], D: [0, 1], L: [-1, 0], R: [1, 0] };
const REACH = 0.62;
const clamp = (value, limit) => Math.max(0.25, Math.min(limit - 0.25, value));
const pick = (items) => items[Math.floor(Math.random() * items.length)];

function disc(pen, { x, y }, radius) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
}

class Game {
  constructor(directions) {
    Object.assign(this, { directions, score: 0, x: WIDTH / 2, y: HEIGHT / 2, heading: -Math.PI / 2, trail: [] });
    this.placeTarget();
  }

  advance(command, seconds) {
    if (!STEPS[command]) return;
    this.move(command, seconds);
    this.x = clamp(this.x, WIDTH);
    this.y = clamp(this.y, HEIGHT);
    this.trail = [...this.trail.slice(-240), [this.x, this.y]];
    if (Math.hypot(this.x - this.target.x, this.y - this.target.y) < REACH) {
      this.score += 1;
      this.placeTarget();
    }
  }

  draw(pen, colour) {
    pen.lineCap = pen.lineJoin = "round";
    pen.fillStyle = pen.strokeStyle = colour("line");
    for (let x = 0.5; x < WIDTH; x += 0.5) {
      for (let y = 0.5; y < HEIGHT; y += 0.5) pen.fillRect(x - 0.012, y - 0.012, 0.024, 0.024);
    }
    pen.lineWidth = 0.06;
    pen.beginPath();
    for (const point of this.trail) pen.lineTo(...point);
    pen.stroke();
    pen.fillStyle = colour("warn-soft");
    pen.strokeStyle = colour("warn");
    pen.lineWidth = 0.04;
    for (const radius of [0.46, 0.28, 0.1]) {
      disc(pen, this.target, radius);
      pen.fill();
      pen.stroke();
    }
    pen.fillStyle = colour("accent");
    this.drawPlayer(pen, colour);
  }
}

export class CursorGame extends Game {
  hint = "Move the dot onto the target.";

  placeTarget() {
    const places = () => this.directions
      .map((name) => ({ x: this.x + 1.7 * STEPS[name][0], y: this.y + 1.7 * STEPS[name][1] }))
      .filter(({ x, y }) => x > 0.5 && x < WIDTH - 0.5 && y > 0.5 && y < HEIGHT - 0.5);
    // Without a way back, as with left and up alone, each round starts from the middle.
    const reversible = ["UD", "LR"].every(([a, b]) => this.directions.includes(a) === this.directions.includes(b));
    if (!reversible || !places().length) Object.assign(this, { x: WIDTH / 2, y: HEIGHT / 2, trail: [] });
    this.target = pick(places());
  }

  move(command, seconds) {
    this.x += 0.55 * seconds * STEPS[command][0];
    this.y += 0.55 * seconds * STEPS[command][1];
  }

  // What a player would imagine now.
  wish() {
    const dx = this.target.x - this.x, dy = this.target.y - this.y;
    const gain = (name) => STEPS[name][0] * dx + STEPS[name][1] * dy;
    return this.directions.reduce((best, name) => (gain(name) > gain(best) ? name : best));
  }

  drawPlayer(pen) {
    disc(pen, this, 0.17);
    pen.fill();
  }
}

export class CarGame extends Game {
  get hint() {
    if (this.directions.length === 1) return "The car moves while you imagine, and stops when you rest.";
    return this.directions.includes("U") ? "Up drives forwards, down reverses, left and right turn." :
      "Left and right steer as the car creeps forwards.";
  }

  placeTarget() {
    if (this.directions.length === 1) return this.placeOnOnlyPath();
    do this.target = { x: 1 + Math.random() * (WIDTH - 2), y: 1 + Math.random() * (HEIGHT - 2) };
    while (Math.hypot(this.x - this.target.x, this.y - this.target.y) < 1.5);
  }

  // With one direction there is one path, so each round starts from the middle and ends on it.
  placeOnOnlyPath() {
    const start = { x: WIDTH / 2, y: HEIGHT / 2, heading: -Math.PI / 2, trail: [] };
    Object.assign(this, start);
    for (let step = 0; step < 35; step++) this.move(this.directions[0], 0.1);
    Object.assign(this, start, { target: { x: this.x, y: this.y } });
  }

  move(command, seconds) {
    const speed = { U: 0.55, D: -0.4 }[command] ?? (this.directions.includes("U") ? 0 : 0.4);
    this.heading += 0.4 * seconds * STEPS[command][0];
    this.x += speed * seconds * Math.cos(this.heading);
    this.y += speed * seconds * Math.sin(this.heading);
  }

  wish() {
    const angle = Math.atan2(this.target.y - this.y, this.target.x - this.x) - this.heading;
    if (Math.cos(angle) > 0.85 && this.directions.includes("U")) return "U";
    if (Math.cos(angle) < -0.85 && this.directions.includes("D")) return "D";
    return Math.sin(angle) > 0 ? "R" : "L";
  }

  drawPlayer(pen, colour) {
    const box = (name, ...rectangle) => {
      pen.fillStyle = colour(name);
      pen.beginPath();
      pen.roundRect(...rectangle);
      pen.fill();
    };
    pen.translate(this.x, this.y);
    pen.rotate(this.heading);
    for (const x of [-0.26, 0.11]) box("text", x, -0.22, 0.15, 0.44, 0.03);
    box("accent", -0.34, -0.18, 0.68, 0.36, [0.06, 0.15, 0.15, 0.06]);
    box("soft", 0.04, -0.13, 0.13, 0.26, [0.02, 0.07, 0.07, 0.02]);
    box("soft", -0.25, -0.12, 0.06, 0.24, 0.02);
  }
}
