let speaker = null;

// A browser plays sound only in a page that has been touched.
for (const kind of ["pointerup", "keydown"]) {
  addEventListener(kind, wakeSpeaker, true);
}

function wakeSpeaker() {
  speaker ??= new AudioContext();
  speaker.resume();
}

let wakeLock = null;

// A tablet that locks its screen falls silent, and the patient would walk on.
export function keepAwake(isWanted) {
  if (isWanted && !wakeLock && !document.hidden && navigator.wakeLock) {
    const asked = navigator.wakeLock.request("screen").catch(() => null);
    wakeLock = asked;
    asked.then((lock) => {
      lock?.addEventListener("release", () => {
        if (wakeLock === asked) wakeLock = null;
      });
    });
  } else if (!isWanted && wakeLock) {
    wakeLock.then((lock) => lock?.release());
    wakeLock = null;
  }
}

// Returns a function that calls the tone off.
export function tone(inS, hertz, seconds) {
  if (!speaker || inS < -0.1) return () => {};
  const voice = new OscillatorNode(speaker, { frequency: hertz });
  const startS = speaker.currentTime + Math.max(0, inS - (speaker.outputLatency ?? 0));
  voice.connect(new GainNode(speaker, { gain: 0.3 })).connect(speaker.destination);
  voice.start(startS);
  voice.stop(startS + seconds);
  return () => voice.disconnect();
}
