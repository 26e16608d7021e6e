import { byId, element, numberIn, tell } from "./elements.js";
import { fillPerson, personIn } from "./participant.js";
import { act } from "./server.js";

const dialog = byId("correction");
const fields = dialog.querySelector("form").elements;
const TEXTS = ["name", "test", "condition", "start", "end"];
const NUMBERS = ["course_m", "measured_m"];
let save;

const trialIn = () => ({
  ...Object.fromEntries(TEXTS.map((key) => [key, fields[key].value])),
  ...Object.fromEntries(NUMBERS.map((key) => [key, numberIn(fields[key])])),
  practice: fields.practice.checked,
});

// Only what was changed is stored as a correction.
function open(title, part, read, subject, whenSaved) {
  for (const id of ["of-trial", "of-person"]) byId(id).hidden = byId(id).disabled = id !== part;
  const before = read();
  byId("correction-title").textContent = title;
  tell(byId("correction-error"), "");
  save = async () => {
    const changes = Object.entries(read()).filter(([key, value]) => value !== before[key]);
    const body = { ...subject, ...Object.fromEntries(changes) };
    if (changes.length && !(await act("correct", body, byId("correction-error")))) return;
    dialog.close();
    whenSaved();
  };
  dialog.showModal();
}

export function correctTrial(record, trial, whenSaved) {
  const shown = { ...trial, name: trial.trial, test: trial.test || "none" };
  for (const key of [...TEXTS, ...NUMBERS]) fields[key].value = shown[key] ?? "";
  fields.practice.checked = trial.practice;
  open(`Correct ${trial.trial}`, "of-trial", trialIn, { record: record.name, marked_s: trial.marked_s }, whenSaved);
}

export function correctPerson(record, whenSaved) {
  fillPerson(fields, record.person);
  fields.participant.value = record.participant;
  fields.note.value = record.person.note;
  fields.sides_swapped.checked = record.person.sides_swapped;
  const read = () => ({
    ...personIn(fields),
    participant: fields.participant.value,
    note: fields.note.value,
    sides_swapped: fields.sides_swapped.checked,
  });
  open("Correct the details", "of-person", read, { record: record.name }, whenSaved);
}

export function setUpCorrections(tests) {
  for (const [value, { title }] of Object.entries(tests)) fields.test.append(element("option", { value }, title));
  byId("correction-cancel").addEventListener("click", () => dialog.close());
  dialog.addEventListener("submit", (event) => {
    event.preventDefault();
    save();
  });
}
