// What the games draw. On a canvas, y runs downwards.

/** @type {Record<string, number>} */
const ANGLES = { R: 0, D: Math.PI / 2, L: Math.PI, U: -Math.PI / 2 };
const ARROW = [[0.25, -0.08], [0.62, -0.08], [0.62, -0.26], [1, 0], [0.62, 0.26], [0.62, 0.08], [0.25, 0.08]];
const FOOT = 0.25;
const WIDE_ARROW = [[FOOT, -0.15], [0.66, -0.15], [0.66, -0.3], [1, 0], [0.66, 0.3], [0.66, 0.15], [FOOT, 0.15]];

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

/**
 * An arrow from the cursor. It is solid, unless it is `filled` with evidence from its foot on.
 * @param {Surface} surface
 * @param {{ from: Point, direction: string, length: number, isPointer?: boolean, filled?: number }} arrow
 */
function drawArrow({ pen, colour }, { from, direction, length, isPointer, filled }) {
  pen.save();
  pen.translate(from.x, from.y);
  pen.rotate(ANGLES[direction]);
  pen.scale(length, length);
  pen.beginPath();
  for (const [x, y] of filled === undefined ? ARROW : WIDE_ARROW) pen.lineTo(x, y);
  pen.closePath();
  pen.fillStyle = colour(filled === undefined ? "text" : "card");
  pen.fill();
  if (filled !== undefined) {
    pen.save();
    pen.clip();
    pen.fillStyle = colour("accent");
    pen.fillRect(FOOT, -1, filled * (1 - FOOT), 2);
    pen.restore();
    pen.strokeStyle = colour(isPointer ? "text" : "line");
    pen.lineWidth = isPointer ? 0.06 : 0.03;
    pen.lineJoin = "round";
    pen.stroke();
  }
  pen.restore();
}

/**
 * The targets and the cursor, of the game or of a replay. The service's y runs upwards.
 * @param {Surface} surface
 * @param {Pick<Game, "arena" | "asked" | "x" | "y">} scene
 * @param {Decision["pointer"]} pointer
 * @param {Decision["evidence_for"]} evidence
 */
export function drawArena(surface, scene, pointer, evidence) {
  const { pen, width, height, colour } = surface, { edge, target_radius: radius, targets } = scene.arena;
  const scale = Math.min(width, height) / (2.08 * (edge + radius)), cursor = { x: scene.x, y: -scene.y };
  pen.translate(width / 2, height / 2);
  pen.scale(scale, scale);
  pen.strokeStyle = colour("line");
  pen.lineWidth = edge / 100;
  pen.strokeRect(-edge, -edge, 2 * edge, 2 * edge);
  for (const [name, [x, y]] of Object.entries(targets)) drawTarget(surface, { x, y: -y }, radius, name === scene.asked);
  for (const [direction, filled] of Object.entries(evidence ?? {})) {
    drawArrow(surface, { from: cursor, direction, length: 0.5 * edge, isPointer: direction === pointer, filled });
  }
  if (pointer && !evidence) drawArrow(surface, { from: cursor, direction: pointer, length: 0.43 * edge });
  pen.fillStyle = colour("accent");
  disc(surface, cursor, 0.075 * edge);
}
