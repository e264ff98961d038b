// The mean spectrum of the good electrodes.
import { on } from "./api.js";
import { $, surface } from "./dom.js";

const RANGE_DB = 50, MARGIN = 26;

const clear = () => surface($("spectrum"));
on("status", ({ state }) => ["waiting", "no_signal"].includes(state) && clear());
on("offline", clear);
on("person", clear);

on("signal", ({ spectrum_db: levels }) => {
  if (!levels.length || !$("spectrum").clientWidth) return;
  const { pen, width, height, colour } = surface($("spectrum"));
  const top = 10 * Math.ceil(Math.max(...levels) / 10), bottom = height - MARGIN;
  /** @param {number} hz */
  const x = (hz) => 52 + ((width - 76) * hz) / levels.length;
  /** @param {number} db */
  const y = (db) => 12 + (bottom - 12) * Math.min((top - db) / RANGE_DB, 1);
  pen.fillStyle = colour("soft");
  pen.fillRect(x(8), 0, x(13) - x(8), bottom);
  Object.assign(pen, { fillStyle: colour("muted"), strokeStyle: colour("accent"), lineWidth: 2, textAlign: "center" });
  pen.fillText("alpha, mu", x(10.5), bottom - 6);
  for (let hz = 10; hz <= levels.length; hz += 10) pen.fillText(`${hz} Hz`, x(hz), height - 8);
  for (let db = top; db > top - RANGE_DB; db -= 20) pen.fillText(`${db} dB`, 26, y(db) + 4);
  pen.beginPath();
  levels.forEach((db, k) => pen.lineTo(x(k + 1), y(db)));
  pen.stroke();
});
