import { element, notice } from "./elements.js";

export const trialAbout = ({ condition, course_m }) =>
  [condition, course_m && `course of ${course_m}\u00a0m`].filter(Boolean).join(", ");

function phase([title, seconds]) {
  const part = element("div", {}, title, element("b", {}, `${seconds.toFixed(1)}\u00a0s`));
  part.style.flexGrow = seconds;
  return part;
}

const fact = ([title, value]) => element("div", {}, element("dt", {}, title), element("dd", {}, value));

export function scoreOf(trial) {
  if (trial.card) return `${trial.card.value}\u00a0${trial.card.unit}`;
  return trial.is_scoring ? "Scoring\u2026" : "No score";
}

export function drawResult(trial) {
  if (!trial.card) {
    const waiting = "Scoring, as soon as every hub has sent all that it measured\u2026";
    return trial.is_scoring ? element("p", {}, waiting) : notice("There is no score. The record says why");
  }
  const { value, unit, caveat, usual } = trial.card;
  const facts = [["Last visit", trial.last_visit], ...trial.parts].filter(([, text]) => text);
  return [
    element("p", { class: "score", id: "score" }, value, element("small", {}, ` ${unit}`)),
    element("div", { class: "hint" }, trial.meaning),
    trial.phases.length && element("div", { class: "phases" }, trial.phases.map(phase)),
    element("dl", { class: "facts" }, facts.map(fact)),
    usual && element("p", { class: "hint" }, `${usual}.`),
    [caveat, ...trial.warnings].filter(Boolean).map(notice),
  ];
}
