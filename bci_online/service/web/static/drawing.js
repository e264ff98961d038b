// What the games draw. On a canvas, y runs downwards.

/** @type {Record<string, number>} */
const ANGLES = { R: 0, D: Math.PI / 2, L: Math.PI, U: -Math.PI / 2 };
const ARROW = [[0.25, -0.08], [0.62, -0.08], [0.62, -0.26], [1, 0], [0.62, 0.26], [0.62, 0.08], [0.25, 0.08]];

/** @param {Surface} surface @param {Point} centre @param {number} radius */
function disc({ pen }, { x, y }, radius) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  pen.fill();
}

/** @param {Surface} surface @param {Point} centre @param {number} radius @param {boolean} wanted */
export function drawTarget(surface, centre, radius, wanted) {
  const { pen, colour } = surface;
  pen.fillStyle = colour(wanted ? "warn-soft" : "card");
  pen.strokeStyle = colour(wanted ? "warn" : "line");
  pen.lineWidth = radius / 14;
  for (const share of wanted ? [1, 0.62, 0.24] : [1]) {
    disc(surface, centre, share * radius);
    pen.stroke();
  }
}

/** @param {Surface} surface @param {Point} from @param {Direction} direction @param {number} length */
function drawPointer({ pen, colour }, from, direction, length) {
  pen.save();
  pen.translate(from.x, from.y);
  pen.rotate(ANGLES[direction]);
  pen.scale(length, length);
  pen.fillStyle = colour("text");
  pen.beginPath();
  for (const [x, y] of ARROW) pen.lineTo(x, y);
  pen.fill();
  pen.restore();
}

/**
 * The targets and the cursor, of the game or of a replay. The service's y runs upwards.
 * @param {Surface} surface
 * @param {Pick<Game, "arena" | "asked" | "x" | "y">} scene
 * @param {Decision["pointer"]} pointer
 */
export function drawArena(surface, scene, pointer) {
  const { pen, width, height, colour } = surface, { edge, target_radius: radius, targets } = scene.arena;
  const scale = Math.min(width, height) / (2.08 * (edge + radius)), cursor = { x: scene.x, y: -scene.y };
  pen.translate(width / 2, height / 2);
  pen.scale(scale, scale);
  pen.strokeStyle = colour("line");
  pen.lineWidth = edge / 100;
  pen.strokeRect(-edge, -edge, 2 * edge, 2 * edge);
  for (const [name, [x, y]] of Object.entries(targets)) drawTarget(surface, { x, y: -y }, radius, name === scene.asked);
  if (pointer) drawPointer(surface, cursor, pointer, 0.43 * edge);
  pen.fillStyle = colour("accent");
  disc(surface, cursor, 0.075 * edge);
}
