// Small helpers for the page. Text from users, streams and markers only ever becomes text nodes.

/**
 * @template {keyof Ids} Id
 * @param {Id} id
 */
export const $ = (id) => /** @type {Ids[Id]} */ (document.getElementById(id));

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {(Node | string)[]} children
 */
export function element(tag, properties = {}, ...children) {
  const node = document.createElement(tag);
  Object.assign(node, properties);
  node.append(...children);
  return node;
}

/** @param {string} text */
export const paragraph = (text) => element("p", {}, text);

/**
 * Each cell knows its heading, which a narrow screen shows with it.
 * @param {string[]} header
 * @param {(Node | string)[][]} rows
 */
export function table(header, rows) {
  const lines = rows.map((cells) => element("tr", {}, ...cells.map((content, k) => {
    const cell = element("td", {}, content);
    cell.dataset.heading = header[k];
    return cell;
  })));
  return element("table", {}, element("tr", {}, ...header.map((text) => element("th", {}, text))), ...lines);
}

/**
 * @param {HTMLFormElement} form
 * @param {() => unknown} action
 */
export function onSubmit(form, action) {
  form.onsubmit = (event) => {
    event.preventDefault();
    action();
  };
}

/**
 * @param {keyof Ids | Element} place
 * @param {string} text
 */
export function setText(place, text) {
  const node = typeof place === "string" ? $(place) : place;
  if (node.textContent !== text) node.textContent = text;
}

/** @type {WeakMap<Element, string>} */
const shown = new WeakMap();

/**
 * Rebuilds only when the data has changed, so that focus stays and screen readers stay quiet.
 * @template T
 * @param {Element} node
 * @param {T[]} data
 * @param {(item: T, index: number, all: T[]) => Node | Node[]} build
 */
export function setChildren(node, data, build) {
  const key = JSON.stringify(data);
  if (shown.get(node) === key) return;
  shown.set(node, key);
  node.replaceChildren(...data.flatMap(build));
}

/**
 * The directions that are ticked in a form.
 * @param {HTMLFormElement} form
 * @param {string} name
 */
export const ticked = (form, name) => /** @type {Direction[]} */ (new FormData(form).getAll(name));

/**
 * Whether someone could be looking at it: nothing around it is hidden, and nor is the tab.
 * @param {keyof Ids} id
 */
export const inView = (id) => !document.hidden && !$(id).closest("[hidden]");

/**
 * Opens whatever folds an element away, scrolls to it, and gives it the focus.
 * @param {HTMLElement} node
 */
export function reveal(node) {
  for (const fold of document.querySelectorAll("details")) fold.open ||= fold.contains(node);
  node.focus({ preventScroll: true });
  node.scrollIntoView({ block: "center" });
}

/**
 * Clears a canvas.
 * @param {HTMLCanvasElement} canvas
 * @returns {Surface}
 */
export function surface(canvas) {
  const width = canvas.clientWidth, height = canvas.clientHeight, ratio = devicePixelRatio;
  canvas.width = Math.round(width * ratio);
  canvas.height = Math.round(height * ratio);
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d")), style = getComputedStyle(canvas);
  pen.scale(ratio, ratio);
  pen.font = `12px ${style.fontFamily}`;
  return { pen, width, height, colour: (name) => style.getPropertyValue(`--${name}`) };
}
