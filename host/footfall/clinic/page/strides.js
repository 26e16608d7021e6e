// The left leg's strides stand above a line, and the right's hang below it.

import { element, shape } from "./elements.js";

const WIDTH = 760;
const HALF = 100;
const PLACES = 40;

// These are not in the drawing, where they would shrink with it on a phone.
function label(side, strides) {
  const latest = strides.findLast((stride) => stride.side === side && stride.size != null);
  const size = latest && `${latest.size.toFixed(2)}\u00a0${latest.unit}`;
  return element("div", {}, element("b", {}, side === "left" ? "Left" : "Right"), size);
}

export function drawStrides({ strides, stands, test }) {
  if (test.startsWith("chair"))
    return element("p", { class: "score" }, `${stands} `, element("small", {}, "stands seen so far"));
  const largest = Math.max(1, ...strides.map((stride) => stride.size ?? 0));
  const pitch = WIDTH / Math.max(PLACES / 2, strides.length);
  const bars = strides.map(({ side, size, time_s }, i) => {
    const height = size == null ? HALF / 4 : ((HALF - 6) * size) / largest;
    return shape("rect", {
      class: size == null ? "unmeasured" : side,
      "data-time": time_s,
      x: i * pitch,
      y: side === "left" ? HALF - height : HALF,
      width: pitch * 0.8,
      height,
      rx: 2,
    });
  });
  const meaning = strides[0]?.unit === "s" ? "Each step's time" : "Each stride's length";
  return [
    element("div", { class: "labels" }, label("left", strides), label("right", strides)),
    shape(
      "svg",
      {
        viewBox: `0 0 ${WIDTH} ${2 * HALF}`,
        preserveAspectRatio: "none",
        role: "img",
        "aria-label": `${meaning}, left against right`,
      },
      bars,
      shape("line", { x1: 0, x2: WIDTH, y1: HALF, y2: HALF }),
    ),
    element("div", { class: "hint" }, meaning),
  ];
}
