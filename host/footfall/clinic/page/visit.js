import { button, byId, element, hint, notice, numberIn, redraw, tag, tell } from "./elements.js";
import { loadPeople } from "./participant.js";
import { recordLink } from "./records.js";
import { drawResult, scoreOf, trialAbout } from "./result.js";
import { act, nowS } from "./server.js";
import { drawStrides } from "./strides.js";
import { keepAwake, tone } from "./tones.js";

const PANELS = ["participant", "choice", "briefing", "running", "result", "ending"];
const briefing = byId("briefing");
const courses = {}; // a clinic's corridor stays the same from one person to the next
let tests, state, shownPanel;
let chosen = null;
let sounded = { goS: null, endsS: null, silencers: [] };

// Each names the visit that this tab shows, so that a stale one cannot act on another.
const actInVisit = (action, body) => act(action, { record: state.visit.record, ...body });

function panel({ visit }) {
  if (!visit) return "participant";
  if (visit.is_ending) return "ending";
  if (visit.running) return "running";
  if (visit.result) return "result";
  return chosen ? "briefing" : "choice";
}

function choose(test) {
  chosen = test;
  if (test) {
    byId("briefing-title").textContent = tests[test].title;
    byId("instruction").textContent = tests[test].instruction;
    byId("course").hidden = !tests[test].course_m;
    briefing.elements.course_m.value = courses[test] ?? tests[test].course_m ?? "";
    briefing.elements.course_m.min = tests[test].least_course_m;
    briefing.elements.condition.value = "";
  }
  showVisit(state);
}

const minutes = (seconds) => `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`;

function showClock() {
  const running = state?.visit?.running;
  if (!running) return;
  const goneS = nowS() - running.go_s;
  const durationS = tests[running.test]?.duration_s;
  let about = durationS ? `of ${minutes(durationS)}` : "";
  if (goneS < 0) about = "Ready\u2026";
  else if (durationS && goneS > durationS) about = "Keep going until the tone";
  byId("clock").textContent = goneS < 0 ? Math.ceil(-goneS) : goneS < 1 ? "Go" : minutes(goneS);
  byId("clock-about").textContent = about;
  byId("clock-bar").hidden = !durationS;
  byId("clock-bar").value = durationS ? Math.max(0, goneS) / durationS : 0;
  byId("stop").textContent = goneS < 0 ? "Cancel" : durationS ? "Stop early" : "Stop";
}

// The last tone of a timed test is set ahead, so that it sounds even if the network drops.
function sound(running) {
  const goS = running?.go_s ?? null;
  const endsS = running?.ends_s ?? null;
  if (goS === sounded.goS && endsS === sounded.endsS) return;
  const hasRunOut = sounded.endsS && nowS() > sounded.endsS - 0.1;
  if (goS === sounded.goS) sounded.silencers.pop()();
  else if (!hasRunOut) for (const silence of sounded.silencers) silence();
  if (!running && !hasRunOut && nowS() > sounded.goS) tone(0, 440, 0.8);
  const inS = goS - nowS();
  const countdown = () => [tone(inS - 2, 440, 0.1), tone(inS - 1, 440, 0.1), tone(inS, 880, 0.5)];
  const silencers = goS === sounded.goS ? sounded.silencers : running ? countdown() : [];
  silencers.push(endsS ? tone(endsS - nowS(), 440, 0.8) : () => {});
  sounded = { goS, endsS, silencers };
}

const titleOf = (trial) => tests[trial.test]?.title ?? trial.name;

const trialRow = (trial) =>
  element(
    "tr",
    {},
    element("th", { scope: "row" }, `${titleOf(trial)} `, trial.practice && tag("Practice"), hint(trialAbout(trial))),
    element(
      "td",
      { class: "figure" },
      (trial.card?.caveat || trial.warnings?.length) && "\u26a0\ufe0e ",
      element("b", {}, scoreOf(trial)),
    ),
  );

const offer = ({ record, participant, when, can_resume }) =>
  element(
    "div",
    { class: "done" },
    element("p", {}, `The visit of ${participant} on ${when} was never finished.`),
    element(
      "div",
      { class: "buttons" },
      can_resume && button(`${participant} is still here: resume it`, () => act("resume-visit", { record })),
      button("Close it as it is", () => act("close-visit", { record })),
    ),
  );

function lastVisit(visit) {
  if (!visit) return [];
  const words = visit.counts ? "The last visit is stored. " : "The last visit had no test, so it is withdrawn. ";
  const lacks = `The end of the visit has not come from the ${visit.lacks.join(" or the ")}. It is fetched when that hub is next used`;
  return [
    element("p", { class: "done" }, words, element("a", { href: recordLink(visit.record) }, "Open its record")),
    visit.lacks.length && notice(lacks),
  ];
}

function showOpenVisit(visit) {
  const { age, sex, back_height_m } = visit.person;
  const height = back_height_m && `back hub at ${Math.round(100 * back_height_m)} cm`;
  byId("who-name").textContent = visit.participant;
  byId("who-details").textContent = [age && `${age} years`, sex, height].filter(Boolean).join(" \u00b7 ");
  byId("who-record").href = recordLink(visit.record);
  byId("who").querySelector(".buttons").hidden = Boolean(visit.running) || visit.is_ending;
  redraw(byId("trials"), visit.trials, (trials) => trials.map(trialRow));
  if (visit.running) {
    byId("running-title").textContent = tests[visit.running.test]?.title ?? "Trial";
    redraw(byId("strides"), visit.running, drawStrides);
    showClock();
  } else if (visit.result) {
    const { result } = visit;
    const about = [titleOf(result), trialAbout(result), result.practice && "practice"];
    byId("result-title").textContent = about.filter(Boolean).join(", ");
    redraw(byId("result-body"), visit.result, drawResult);
  }
}

export function showVisit(newState) {
  state = newState;
  const { visit } = state;
  if (!visit || visit.running) chosen = null;
  const wanted = panel(state);
  for (const name of PANELS) byId(name).hidden = name !== wanted;
  byId("who").hidden = !visit;
  byId("so-far").hidden = !visit?.trials.length || wanted !== "choice";
  redraw(byId("finished"), state.last_visit ?? null, lastVisit);
  redraw(byId("unfinished"), state.unfinished ?? [], (visits) => visits.map(offer));
  keepAwake(Boolean(visit));
  if (visit) showOpenVisit(visit);
  sound(visit?.running);
  if (wanted === shownPanel) return;
  shownPanel = wanted;
  tell(byId("error"), "");
  // The second half of a double tap must not land on whichever button is now under the finger.
  byId(wanted).classList.add("arriving");
  setTimeout(() => byId(wanted).classList.remove("arriving"), 500);
  // Only "Stop" takes the focus. Elsewhere a second press of Enter must do nothing.
  (wanted === "running" ? byId("stop") : byId(wanted).querySelector("h2")).focus();
  if (wanted === "participant") loadPeople();
}

export function setUpVisit(knownTests) {
  tests = knownTests;
  for (const [test, { title, needs_back, needs_a_leg }] of Object.entries(tests)) {
    const hubs = needs_back ? "With the back hub" : needs_a_leg ? "With a leg's hub" : "With any hub";
    const needs = element("small", {}, hubs);
    byId("tests").append(element("button", { onclick: () => choose(test) }, title, needs));
  }
  briefing.addEventListener("submit", (event) => {
    event.preventDefault();
    courses[chosen] = numberIn(briefing.elements.course_m);
    actInVisit("start-test", { test: chosen, course_m: courses[chosen], condition: briefing.elements.condition.value });
  });
  byId("back").addEventListener("click", () => choose(null));
  byId("stop").addEventListener("click", () => actInVisit("stop-test", { go_s: state.visit.running?.go_s }));
  byId("end-visit").addEventListener("click", () => {
    if (confirm(`Finish the visit of ${state.visit.participant}?`)) actInVisit("end-visit");
  });
  for (const choice of document.querySelectorAll("[data-verdict]")) {
    const { verdict } = choice.dataset;
    choice.addEventListener("click", () => actInVisit("judge", { marked_s: state.visit.result.marked_s, verdict }));
  }
  setInterval(showClock, 50);
}
