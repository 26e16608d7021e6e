// Whatever was typed reaches the page only as text nodes and attribute values, never as markup.

export const byId = (id) => document.getElementById(id);

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) node.setAttribute(name, value);
  }
  node.append(...children.flat(2).filter(Boolean));
  return node;
}

export const element = (name, attributes = {}, ...children) =>
  filled(document.createElement(name), attributes, children);

export const shape = (name, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", name), attributes, children);

const drawnFrom = new WeakMap();

// Draws anew only if `data` has changed, so that a finger or the keyboard keeps its place.
export function redraw(node, data, draw) {
  const text = JSON.stringify(data);
  if (drawnFrom.get(node) === text) return;
  drawnFrom.set(node, text);
  const focused = node.contains(document.activeElement) && document.activeElement.id;
  node.replaceChildren(...[draw(data)].flat(3).filter(Boolean));
  if (focused) byId(focused)?.focus();
}

export function tell(node, text) {
  if (node.textContent !== text) node.textContent = text;
  node.hidden = !text;
}

export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);
export const sentence = (text) => capitalised(text).replace(/\.?$/, ".");
export const notice = (text) => element("p", { class: "notice" }, sentence(text));
export const tag = (text) => element("span", { class: "tag" }, text);
export const hint = (text) => element("div", { class: "hint" }, text);
export const button = (title, onclick, more = {}) => element("button", { type: "button", onclick, ...more }, title);
export const numberIn = (input) => (input.value === "" ? null : input.valueAsNumber);
