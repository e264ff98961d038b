// The set-up view: the list of streams, and the head map.
import { call, on, quietly } from "./api.js";
import { $, element, setChildren, setText } from "./dom.js";
import "./offer.js";
import "./traces.js";

let streams = [];

async function listStreams() {
  if (!$("view-setup").hidden) streams = (await quietly("GET", "streams")) ?? [];
  setTimeout(listStreams, 700);
}
listStreams();

function streamButton([stream, chosen]) {
  const rate = stream.rate_hz ? `${stream.rate_hz} Hz` : "no stated rate";
  const facts = `${stream.type || "No type"} · ${stream.channels} channels · ${rate} · ${stream.source_id || stream.host}`;
  const onclick = () => call("PUT", "stream", {
    stream: stream.uid,
    channel_names: $("channel-names").value.trim() || null,
    unit: $("unit").value || null,
  });
  return element("button", { onclick, ariaPressed: String(chosen) },
    (chosen ? "✓ " : "") + stream.name, element("small", {}, facts));
}

function shape(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

// Good electrodes are round and pale; faulty ones square and solid. Unnamed ones sit in a grid.
function electrode({ label, state, position }, index, all) {
  const placed = all.some((channel) => channel.position);
  if (placed && !position) return [];
  const side = Math.ceil(Math.sqrt(all.length)), step = 140 / side;
  const cell = (n) => (n - (side - 1) / 2) * step;
  const [x, y] = placed ? [112 * position[0], -112 * position[1]] : [cell(index % side), cell(Math.floor(index / side))];
  const r = placed ? (all.length > 24 ? 6.5 : 10) : Math.min(12, step * 0.45), good = state === "good";
  return shape("g", { transform: `translate(${x} ${y})`, class: good ? "good" : "faulty" },
    shape("title", {}, `${label}: ${state}`),
    shape("rect", { x: -r, y: -r, width: 2 * r, height: 2 * r, rx: good ? r : 1.5 }),
    shape("text", { "font-size": r * 0.72 }, label.slice(0, 4)));
}

function advice(quality) {
  if (!quality.length) return [["", "No signal to judge yet."]];
  const faults = new Map();
  for (const { label, advice } of quality) {
    if (advice) faults.set(advice, [...(faults.get(advice) ?? []), label]);
  }
  if (!faults.size) return [["✓ ", `All ${quality.length} electrodes look good.`]];
  return [...faults].map(([text, labels]) => [`■ ${labels.join(", ")}: `, `${text}.`]);
}

on("status", ({ stream, state, message }) => {
  const reading = stream && state !== "no_signal";
  setText("stream-state", reading ? `Reading ${stream.channels.length} channels at ${stream.rate_hz} Hz.` : message);
  const rows = streams.map((found) => [found, found.uid === stream?.uid]);
  setChildren($("streams"), rows.length ? rows : [null], (row) => row ? streamButton(row) :
    element("p", {}, "Looking for streams. Start your headset's LSL program, or try ",
      element("code", {}, "bci-online simulate"), "."));
  const quality = stream?.quality ?? [];
  setChildren($("electrodes"), quality, electrode);
  setChildren($("advice"), advice(quality), ([who, what]) =>
    element("li", {}, element("b", { className: who.startsWith("■") ? "problem" : "" }, who), what));
});
