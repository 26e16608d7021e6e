import { byId, element, numberIn, redraw } from "./elements.js";
import { tickedHubs } from "./hubs.js";
import { act, ask } from "./server.js";

const MOST_OFFERED = 8;
const form = byId("participant");
let people = [];
const typedByHand = new Set(); // these fields are never filled in, or emptied, by a name

export function fillPerson(fields, person, spared = new Set()) {
  const values = {
    age: person.age,
    sex: person.sex,
    affected_side: person.affected_side,
    body_height_cm: person.body_height_m && Math.round(1000 * person.body_height_m) / 10,
    weight_kg: person.weight_kg,
    back_height_cm: person.back_height_m && Math.round(1000 * person.back_height_m) / 10,
  };
  for (const [name, value] of Object.entries(values)) if (!spared.has(name)) fields[name].value = value ?? "";
}

export const personNamed = (typed) =>
  people.find((person) => person.participant.toLowerCase() === typed.trim().toLowerCase());

export function personIn(fields) {
  const metresIn = (field) => numberIn(field) && numberIn(field) / 100;
  return {
    age: numberIn(fields.age),
    sex: fields.sex.value,
    affected_side: fields.affected_side.value,
    back_height_m: metresIn(fields.back_height_cm),
    body_height_m: metresIn(fields.body_height_cm),
    weight_kg: numberIn(fields.weight_kg),
  };
}

function recognise() {
  const known = personNamed(form.elements.participant.value);
  // One person's details must not stay behind as "P1" is typed on into "P10".
  fillPerson(form.elements, known?.person ?? {}, typedByHand);
  byId("returning").textContent = known
    ? `${known.participant} was last here on ${known.records[0].when.slice(0, 10)}. Check the age.`
    : "";
}

export async function loadPeople() {
  const listing = await ask("/api/people").catch(() => ({ people, set_aside: [] }));
  people = listing.people.filter((person) => person.participant);
  const names = people.map((person) => person.participant);
  redraw(byId("people"), names, () => names.map((value) => element("option", { value })));
  byId("been-before").hidden = !names.length;
  redraw(byId("earlier-people"), names.slice(0, MOST_OFFERED), (recent) =>
    recent.map((name) => {
      const choose = () => {
        form.elements.participant.value = name;
        recognise();
      };
      return element("button", { type: "button", onclick: choose }, name);
    }),
  );
  return listing;
}

export function setUpParticipant() {
  form.addEventListener("input", ({ target }) => {
    if (target.name === "participant") recognise();
    else typedByHand.add(target.name);
  });
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    const participant = form.elements.participant.value;
    if (await act("start-visit", { participant, hubs: tickedHubs(), ...personIn(form.elements) })) {
      form.reset();
      typedByHand.clear();
      recognise();
    }
  });
}
