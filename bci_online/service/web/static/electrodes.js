// The head map: how each electrode is doing, and which are left out.
import { call, latest, on } from "./api.js";
import { $, element, setChildren, setText } from "./dom.js";

/** @typedef {Schemas["ChannelQuality"]} Quality */

const PASSING = ["blink", "muscle"];

// One at a time, since each call lists all of those to leave out.
/** @type {Promise<unknown>} */
let changing = Promise.resolve();

/** @param {string} label */
function toggle(label) {
  const leave = !latest?.without.includes(label);
  changing = changing.then(() => {
    const others = latest?.without.filter((name) => name !== label) ?? [];
    return call("PUT", "electrodes", { without: leave ? [...others, label] : others });
  });
}

/** @param {keyof SVGElementTagNameMap} tag @param {object} attributes @param {(Node | string)[]} children */
function shape(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

/**
 * Unnamed electrodes sit in a grid. Each is built once, so that focus and a click survive a blink.
 * @param {Pick<Quality, "label" | "position">} channel
 * @param {number} index
 * @param {Pick<Quality, "position">[]} all
 */
function electrode({ label, position }, index, all) {
  if (!position && all.some((channel) => channel.position)) return [];
  const side = Math.ceil(Math.sqrt(all.length)), step = 140 / side;
  const [x, y] = position
    ? [112 * position[0], -112 * position[1]]
    : [index % side, Math.floor(index / side)].map((cell) => (cell - (side - 1) / 2) * step);
  const r = position ? (all.length > 24 ? 6.5 : 10) : Math.min(12, step * 0.45);
  const node = shape("g", { transform: `translate(${x} ${y})`, "data-label": label, role: "button", tabindex: 0 },
    shape("title", {}), shape("rect", { x: -r, y: -r, width: 2 * r, height: 2 * r }),
    shape("text", { "font-size": r * 0.72 }, label.slice(0, 4)));
  node.onclick = () => toggle(label);
  node.onkeydown = ({ key, repeat }) => {
    if (key === "Enter" && !repeat) toggle(label);
  };
  return node;
}

/**
 * Good ones are round and pale, and a blink only rings them. Faulty ones are square and solid.
 * @param {Quality[]} quality
 * @param {string[]} without
 */
function showMap(quality, without) {
  setChildren($("electrodes"), quality.map(({ label, position }) => ({ label, position })), electrode);
  const states = new Map(quality.map(({ label, state }) => [label, state]));
  for (const node of $("electrodes").querySelectorAll("g")) {
    const label = node.dataset.label ?? "", state = states.get(label) ?? "", [name, box] = node.children;
    const fault = PASSING.includes(state) ? "passing" : "faulty";
    const look = without.includes(label) ? "unused" : state === "good" ? "good" : fault;
    node.setAttribute("class", look);
    setText(name, `${label}: ${look === "unused" ? "left out" : state}`);
    box.setAttribute("rx", look === "faulty" ? "1.5" : "12");
  }
}

/** @param {Quality[]} quality @param {string[]} without */
function advice(quality, without) {
  if (!quality.length) return [["", "No signal to judge yet."]];
  const [unused, used] = [true, false].map((out) => quality.filter(({ label }) => without.includes(label) === out));
  const names = (/** @type {Quality[]} */ found) => found.map(({ label }) => label).join(", ");
  const troubled = Map.groupBy(used.filter((channel) => channel.advice), (channel) => channel.advice);
  const lines = [...troubled].map(([text, found]) =>
    [`${PASSING.includes(found[0].state) ? "○" : "■"} ${names(found)}: `, `${text}.`]);
  if (!lines.length) lines.push(["✓ ", `All ${used.length} electrodes look good.`]);
  return unused.length ? [...lines, [`${names(unused)}: `, "left out. Click again to take back."]] : lines;
}

/** @param {Quality[]} quality @param {string[]} without */
function show(quality, without) {
  showMap(quality, without);
  setChildren($("advice"), advice(quality, without), ([who, what]) =>
    element("li", {}, element("b", { className: who.startsWith("■") ? "problem" : "" }, who), what));
  const onMap = [...$("electrodes").querySelectorAll("g")].map((node) => node.dataset.label);
  const elsewhere = without.filter((label) => !onMap.includes(label));
  $("absent").hidden = !elsewhere.length;
  setChildren($("absent-buttons"), elsewhere, (label) =>
    element("button", { className: "small", onclick: () => toggle(label) }, `Take back ${label}`));
}

on("status", ({ stream, without }) => show(stream?.quality ?? [], without));
on("offline", () => show([], []));
