// What holds for every button and field: double clicks, Enter, and problems that must be seen.
import { emit, on } from "./api.js";
import { $, reveal, setText } from "./dom.js";

// The second click of a double click would repeat the first, or hit whatever has taken its place.
addEventListener("click", (event) => {
  if (event.detail < 2 || (event.target instanceof Element && event.target.closest("#stop"))) return;
  event.preventDefault();
  event.stopPropagation();
}, { capture: true });

// Space is for stopping, so Enter ticks a box. Held down, it acts once.
addEventListener("keydown", (event) => {
  if (event.key !== "Enter") return;
  const { target } = event, box = target instanceof HTMLInputElement && target.type === "checkbox";
  if (event.repeat || box) event.preventDefault();
  if (box && !event.repeat) target.click();
}, { capture: true });

// The browser cannot point at a bad value that is folded away.
addEventListener("invalid", ({ target: field }) => {
  if (!(field instanceof HTMLInputElement) || field !== field.form?.querySelector("input:invalid")) return;
  const label = field.ariaLabel ?? field.labels?.[0].firstChild?.textContent?.trim();
  emit("problem", { detail: `${label}: ${field.validationMessage}` });
  reveal(field);
}, { capture: true });

on("problem", (problem) => {
  setText("error", problem?.detail ?? "");
  $("problem").hidden = !problem;
  const field = [...document.querySelectorAll("input, select")].find((node) =>
    problem?.setting && node.getAttribute("data-setting") === problem.setting && !node.closest("[hidden]"));
  if (field instanceof HTMLElement) reveal(field);
});

const dismiss = () => emit("problem", null);
$("dismiss").onclick = dismiss;
addEventListener("hashchange", dismiss);

// Whatever the last person typed or ticked goes with them.
on("person", () => {
  dismiss();
  for (const form of document.forms) form.reset();
  for (const box of [$("speak"), $("speak-pointer")]) box.checked = box.defaultChecked;
});
