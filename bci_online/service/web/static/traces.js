// The last seconds of each channel.
import { on } from "./api.js";
import { $, setText, surface } from "./dom.js";

const SAMPLES = 5 * 128, MARGIN = 52;
const SCALES_UV = [20, 50, 100, 200, 500, 1000, 5000];
/** @type {string[]} */
let channels = [];
/** @type {(number | null)[][]} */
let traces = [];
let scale = 100;

on("signal", (message) => {
  if (message.channels.join() !== channels.join()) traces = message.channels.map(() => []);
  channels = message.channels;
  traces = traces.map((trace, k) => trace.concat(message.filtered_uv[k]).slice(-SAMPLES));
  draw();
});
on("status", ({ state }) => ["waiting", "no_signal"].includes(state) && clear());
on("offline", clear);
on("person", clear);

function clear() {
  [channels, traces] = [[], []];
  draw();
}

/** @param {(number | null)[]} values */
function mean(values) {
  const known = values.filter((value) => value !== null);
  return known.reduce((sum, value) => sum + value, 0) / (known.length || 1);
}

/**
 * Changes only when the traces have clearly outgrown it, or shrunk well below it.
 * @param {number[]} means
 */
function fitScale(means) {
  const sizes = traces.map((trace, k) => mean(trace.map((v) => v === null ? null : Math.abs(v - means[k]))));
  const wanted = 6 * sizes.sort((a, b) => a - b)[sizes.length >> 1];
  if (wanted <= 1.3 * scale && wanted >= scale / 4) return;
  scale = SCALES_UV.find((step) => step >= wanted) ?? Math.max(...SCALES_UV);
}

function draw() {
  if ($("view-setup").hidden) return;
  const { pen, width, height, colour } = surface($("traces"));
  pen.fillStyle = colour("muted");
  pen.textBaseline = "middle";
  if (!traces.length) {
    pen.textAlign = "center";
    pen.fillText("The traces appear here once a stream is sending.", width / 2, height / 2);
    return setText("scale", "");
  }
  const means = traces.map(mean), lane = height / (traces.length + 0.5);
  fitScale(means);
  setText("scale", `5 s · 1 to 35 Hz · ${scale} µV between lines`);
  pen.strokeStyle = colour("accent");
  traces.forEach((trace, k) => {
    const middle = lane * (k + 0.75);
    pen.fillText(channels[k], 10, middle, MARGIN - 14);
    pen.beginPath();
    trace.forEach((value, i) => {
      if (value === null) return;
      const x = width - ((trace.length - i) / SAMPLES) * (width - MARGIN);
      const y = middle - lane * Math.max(-1.5, Math.min(1.5, (value - means[k]) / scale));
      if (trace[i - 1] === null) pen.moveTo(x, y);
      else pen.lineTo(x, y);
    });
    pen.stroke();
  });
}
