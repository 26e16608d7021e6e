import { byId, sentence, tell } from "./elements.js";

const SILENT_MS = 3000;

export async function ask(path, options) {
  const reply = await fetch(path, options).catch(() => {
    throw new Error("Footfall is not answering, so that was not done.");
  });
  if (reply.ok) return reply.json();
  if (reply.status === 400) throw new Error(sentence((await reply.json()).error));
  const words = reply.status === 403 ? await reply.text() : "Something went wrong in Footfall, so that was not done.";
  throw new Error(words, { cause: reply.status });
}

const underWay = new Set();
let refresh = () => {};

// Says whether it was done. If not, the reason is shown in `errorNode`.
export async function act(action, body = {}, errorNode = byId("error")) {
  const text = JSON.stringify(body);
  if (underWay.has(action + text)) return false;
  underWay.add(action + text);
  try {
    await ask(`/api/${action}`, { method: "POST", headers: { "Content-Type": "application/json" }, body: text });
    tell(errorNode, "");
    await refresh();
    return true;
  } catch (error) {
    tell(errorNode, error.message);
    return false;
  } finally {
    underWay.delete(action + text);
  }
}

let heard = { serverS: 0, pageMs: 0 };

// On the server's clock, since a tablet's own may be set differently.
export const nowS = () => heard.serverS + (performance.now() - heard.pageMs) / 1000;

// It asks again and again. A stream would keep one of the six connections that all tabs share.
export async function follow(show) {
  let state = null;
  let asked = 0;
  let isOffline = false;
  refresh = async () => {
    const number = ++asked;
    try {
      const news = await ask("/api/state", { signal: AbortSignal.timeout(SILENT_MS) });
      if (number < asked) return;
      heard = { serverS: news.now_s, pageMs: performance.now() };
      state = { ...state, ...news };
      if (isOffline) tell(byId("error"), "");
      isOffline = false;
      tell(byId("offline"), "");
    } catch (error) {
      if (performance.now() - heard.pageMs < SILENT_MS / 2) return;
      isOffline = true;
      const advice = "Footfall is not answering. Start it again, and this page goes on by itself.";
      tell(byId("offline"), error.cause === 403 ? error.message : advice);
      const unknown = { link: "unknown", is_moving: false, battery_pct: null, advice: [] };
      state &&= { ...state, trouble: [], hubs: state.hubs.map((hub) => ({ ...hub, ...unknown })) };
    }
    if (state) show(state);
  };
  for (;;) {
    await refresh();
    await new Promise((resume) => setTimeout(resume, state?.visit?.running ? 80 : 300));
  }
}
