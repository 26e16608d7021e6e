import { button, byId, element, hint, notice, numberIn, redraw, sentence, tag } from "./elements.js";
import { blinkButton } from "./hubs.js";
import { personNamed } from "./participant.js";
import { recordLink } from "./records.js";
import { act } from "./server.js";

const isOut = (hub) => Boolean(hub.wearer) && !hub.until;

function sendForm({ name, site }) {
  const wearer = element("input", { list: "people", required: "", maxlength: 60, autocomplete: "off" });
  const height = element("input", { type: "number", min: 30, max: 135, step: "any", inputmode: "decimal" });
  const asked = element("label", { hidden: "" }, "Back hub's height in cm", height);
  wearer.addEventListener("input", () => {
    height.required = site === "lower back" && !personNamed(wearer.value)?.back_height_m;
    asked.hidden = !height.required;
  });
  const send = (event) => {
    event.preventDefault();
    const { timeZone } = Intl.DateTimeFormat().resolvedOptions();
    const back_height_m = height.required ? numberIn(height) / 100 : null;
    act("send-home", { hub: name, participant: wearer.value, back_height_m, zone: timeZone });
  };
  const label = element("label", {}, "Send it home with", wearer);
  return element("form", { onsubmit: send }, label, asked, element("button", {}, "Start their week"));
}

function collectForm({ name, wearer, until }) {
  const keeps = element("input", { type: "checkbox" });
  const collect = () => act("collect", { hub: name, they_keep_it: keeps.checked });
  return element(
    "div",
    { class: "controls" },
    button(`Collect the week of ${wearer}`, collect, { class: "primary" }),
    !until && element("label", { class: "check" }, keeps, "They keep the hub, and the week goes on"),
  );
}

function controls(hub) {
  if (hub.isBusy) return button("Cancel", () => act("cancel", { hub: hub.name }));
  return hub.holdsAWeek ? collectForm(hub) : sendForm(hub);
}

function whereItIs({ wearer, since, until }) {
  if (!wearer) return "It has not been out yet.";
  if (until) return `Back from ${wearer} since ${until}.`;
  return since ? `With ${wearer} since ${since}.` : `With ${wearer}.`;
}

const words = (hub) => [
  element(
    "div",
    {},
    element("b", {}, hub.site || hub.name),
    [" ", tag(isOut(hub) ? "Out" : "In the clinic")],
    hint([hub.name, hub.battery_pct != null && `battery ${hub.battery_pct}\u00a0%`].filter(Boolean).join(", ")),
    element("div", {}, whereItIs(hub), hub.until && hub.holds_their_week && " Some of their week is still on it."),
    hub.record && element("a", { href: recordLink(hub.record) }, "Open the week's record"),
  ),
  hub.address && blinkButton(hub.address, hub.name),
];

function transferNews({ state, words, progress }) {
  if (state === "failed") return notice(words);
  return [
    state === "working" && element("progress", { value: progress, "aria-label": "Progress" }),
    element("p", { class: state === "done" && "done" }, sentence(words)),
  ];
}

export function showHome(hubs) {
  const list = byId("home-hubs");
  const parts = () => ["row", "news", "actions"].map((name) => element("div", { class: name, "aria-live": "polite" }));
  for (const hub of hubs) {
    const card =
      [...list.children].find((other) => other.dataset.hub === hub.name) ??
      list.appendChild(element("li", { "data-hub": hub.name }, parts()));
    const { transfer, ...about } = hub;
    const { name, site, wearer, until } = hub;
    const isBusy = transfer?.state === "working";
    const holdsAWeek = isOut(hub) || hub.holds_their_week;
    redraw(card.querySelector(".row"), about, words);
    redraw(card.querySelector(".news"), [transfer, hub.advice], () => [
      transfer && transferNews(transfer),
      (hub.advice ?? []).map(notice),
    ]);
    redraw(card.querySelector(".actions"), { name, site, wearer, until, isBusy, holdsAWeek }, controls);
  }
}
