import { button, byId, element, hint, notice, redraw, tag, tell } from "./elements.js";
import { act } from "./server.js";

const LINKS = {
  connected: "\u2713 Connected",
  connecting: "Connecting\u2026",
  resting: "Resting. Pick it up to wake it",
  lost: "\u2715 No answer",
  refused: "\u2715 Refused",
  unknown: "Not known",
};

export const blinkButton = (address, name) =>
  button("Blink", () => act("blink", { address }), { "aria-label": `Blink ${name}` });

// Its controls are made once. Only its words change, so a press is never lost to a redrawing.
function emptyCard({ address, name }) {
  const use = (event) => act("use", { address, is_used: event.target.checked });
  return element(
    "li",
    { "data-hub": address },
    element("div", { class: "row" }, element("div", { class: "words" }), blinkButton(address, name)),
    element("div", { class: "advice" }),
    element("label", { class: "check" }, element("input", { type: "checkbox", onchange: use }), `Use ${name}`),
  );
}

const words = (hub) => [
  element("b", {}, hub.site || hub.name),
  hub.is_moving && [" ", tag("Moving")],
  !hub.is_used && [" ", tag("Not ticked")],
  hint(LINKS[hub.link]),
  hub.battery_pct != null && hint(`Battery ${hub.battery_pct}\u00a0%`),
];

export const tickedHubs = () => [...byId("hubs").querySelectorAll("li:has(:checked)")].map((card) => card.dataset.hub);

export function showHubs(state) {
  const hubs = state.hubs.filter((hub) => !hub.is_home);
  const list = byId("hubs");
  redraw(
    list,
    hubs.map((hub) => [hub.address, hub.name]),
    () => hubs.map(emptyCard),
  );
  hubs.forEach((hub, i) => {
    const card = list.children[i];
    card.classList.toggle("moving", hub.is_moving);
    redraw(card.querySelector(".words"), hub, words);
    redraw(card.querySelector(".advice"), hub.advice, (texts) => texts.map(notice));
    card.querySelector("input").checked = hub.is_used;
    card.querySelector(".check").hidden = Boolean(state.visit) && hub.is_used;
  });
  let advice = "To check the straps, ask for a shake of the left foot, and see which hub is moving.";
  if (!hubs.length) advice = "Looking for hubs. Switch them on, and keep them near.";
  else if (state.visit) advice = "";
  else if (!hubs.some((hub) => hub.is_used)) advice = "Tick the hubs that are worn. A shake shows which is which.";
  tell(byId("hubs-hint"), advice);
}
