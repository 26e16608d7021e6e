import { byId, element, notice, redraw, tell } from "./elements.js";
import { setUpCorrections } from "./correction.js";
import { showHome } from "./home.js";
import { showHubs } from "./hubs.js";
import { loadPeople, setUpParticipant } from "./participant.js";
import { setUpRecords, showRecords } from "./records.js";
import { act, ask, follow } from "./server.js";
import { setUpVisit, showVisit } from "./visit.js";

function showScreen() {
  const [wanted, record] = location.hash.slice(1).split("/");
  const name = byId(`screen-${wanted}`) ? wanted : "visit";
  scrollTo(0, 0);
  for (const screen of document.querySelectorAll(".screen")) {
    screen.hidden = screen.id !== `screen-${name}`;
  }
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.hash === `#${name}` ? "page" : null;
  }
  tell(byId("error"), "");
  if (name === "records") showRecords(decodeURIComponent(record ?? ""));
  else loadPeople();
}

const about = await ask("/api/about");
byId("simulated").hidden = !about.is_simulated;
byId("tablet-link").hidden = !about.fingerprint;
byId("fingerprint").textContent = about.fingerprint;
if (about.fingerprint) byId("tablet-code").src = "/tablet.svg";
setUpParticipant();
setUpVisit(about.tests);
setUpRecords();
setUpCorrections(about.tests);
addEventListener("hashchange", showScreen);
showScreen();
follow((state) => {
  redraw(byId("trouble"), state.trouble, (texts) => [
    ...texts.map(notice),
    texts.length && element("button", { onclick: () => act("dismiss") }, "Put this away"),
  ]);
  showHubs(state);
  showVisit(state);
  if (state.home) showHome(state.home);
});
