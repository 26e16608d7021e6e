import { correctPerson, correctTrial } from "./correction.js";
import { button, byId, element, hint, notice, redraw, tag } from "./elements.js";
import { loadPeople } from "./participant.js";
import { trialAbout } from "./result.js";
import { act, ask } from "./server.js";

let listing = { people: [], set_aside: [] };
let shown = "";
let showing = 0;

export const recordLink = (name) => `#records/${encodeURIComponent(name)}`;
const titleOf = (record) => `${record.is_week ? "Week at home from" : "Visit of"} ${record.when}`;

function tagsOf(record) {
  const tags = [
    record.is_simulated && "Simulated",
    record.is_open && (record.is_week ? "Still out" : "Unfinished"),
    record.person.is_withdrawn && "Withdrawn",
  ];
  return tags.filter(Boolean).flatMap((text) => [" ", tag(text)]);
}

const link = (record, title) =>
  element(
    "a",
    { href: recordLink(record.name), "aria-current": record.name === shown && "true" },
    title,
    tagsOf(record),
  );

function showList() {
  const typed = byId("find").value.trim().toLowerCase();
  const found = listing.people.filter((person) => person.participant.toLowerCase().includes(typed));
  const unreadable = listing.set_aside.filter((record) => record.fault);
  const withdrawn = listing.set_aside.filter((record) => !record.fault);
  redraw(byId("record-list"), [found, listing.set_aside, shown], () => [
    ...found.map(({ participant, records }) => [
      element("h3", {}, participant || "No identifier"),
      ...records.map((record) => link(record, titleOf(record))),
    ]),
    unreadable.length && [element("h3", {}, "Cannot be read"), ...unreadable.map((r) => link(r, r.name))],
    withdrawn.length &&
      element(
        "details",
        { open: withdrawn.some((record) => record.name === shown) && "" },
        element("summary", {}, "Withdrawn records"),
        withdrawn.map((record) => link(record, `${record.participant}: ${titleOf(record).toLowerCase()}`)),
      ),
  ]);
}

function files(record) {
  const file = (name, title) => {
    const href = `/records/${encodeURIComponent(record.name)}/${name}`;
    return element("a", { class: "button", href, target: name.endsWith(".html") && "_blank" }, title);
  };
  const isCompared = !record.is_week && !record.person.is_withdrawn && record.participant;
  const model = record.has_own_model
    ? "Distances are by this person's own step model, from a visit."
    : "No visit has taught a step model for this person, so distances are less sure.";
  return [
    element(
      "div",
      { class: "buttons" },
      file("report.html", "Open the report"),
      file("tables.zip", "Download the tables"),
      isCompared && file("visits.html", "Visits side by side"),
    ),
    element("p", { class: "hint" }, "The report opens in a new tab. Print it from the browser's menu."),
    record.is_week && element("p", {}, model),
  ];
}

function trialRow(record, trial, again) {
  const correct = () => correctTrial(record, trial, again);
  return element(
    "tr",
    {},
    element("th", { scope: "row" }, `${trial.trial} `, trial.practice && tag("Practice"), hint(trialAbout(trial))),
    element("td", { class: trial.has_score && "figure" }, element(trial.has_score ? "b" : "span", {}, trial.shown)),
    element("td", {}, button("Correct", correct, { "aria-label": `Correct ${trial.trial}` })),
  );
}

function drawRecord(record) {
  const again = () => showRecords(record.name);
  const correcting = (said, question) => async () => {
    if ((!question || confirm(question)) && (await act("correct", { record: record.name, ...said }))) again();
  };
  if (!record.has_custody) return [element("h2", {}, record.name), notice(`This cannot be read: ${record.fault}`)];
  const isOut = record.is_week && record.is_open;
  const lost = "End this week without its hub? Whatever the hub holds until now can still be collected.";
  return [
    element("h2", {}, `${record.participant || "No identifier"}: ${titleOf(record).toLowerCase()}`, tagsOf(record)),
    record.person.note && element("p", {}, record.person.note),
    isOut && element("p", { class: "done" }, "This week is still out. Collect its hub under \u201cAt home\u201d."),
    record.is_analysing && hint("Analysing\u2026"),
    record.fault && notice(record.fault),
    (record.rivals ?? []).map((hub) => button(`${hub} was worn`, correcting({ worn: [hub] }))),
    record.trials && files(record),
    record.trials &&
      element(
        "table",
        {},
        element(
          "tbody",
          {},
          record.trials.map((t) => trialRow(record, t, again)),
        ),
      ),
    element(
      "div",
      { class: "buttons" },
      button("Correct the details", () => correctPerson(record, again)),
      isOut && button("End the week", correcting({ ends_now: true }, lost)),
      record.person.is_withdrawn
        ? button("Restore", correcting({ is_withdrawn: false }))
        : button("Withdraw", correcting({ is_withdrawn: true }, "Take this record out of every list and comparison?")),
    ),
    (record.warnings ?? []).map(notice),
    record.corrections?.length && [element("h3", {}, "Corrections"), record.corrections.map(hint)],
  ];
}

export async function showRecords(name) {
  shown = name;
  const turn = ++showing;
  const show = (data, draw) => turn === showing && redraw(byId("record"), data, draw);
  show(name, () => hint(name ? "Analysing\u2026" : "Choose a visit or a week."));
  listing = await loadPeople();
  showList();
  // On a narrow screen the record lies above the list, which may be long.
  if (name) byId("record").scrollIntoView({ block: "nearest" });
  for (let isDue = Boolean(name); isDue && turn === showing; ) {
    try {
      const record = await ask(`/api/records/${encodeURIComponent(name)}`);
      show(record, drawRecord);
      isDue = record.is_analysing;
    } catch (error) {
      show(error.message, notice);
      return;
    }
    await new Promise((resume) => setTimeout(resume, 300));
  }
}

export function setUpRecords() {
  byId("find").addEventListener("input", showList);
}
