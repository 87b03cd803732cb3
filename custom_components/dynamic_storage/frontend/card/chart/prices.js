// The timeline's upper panel: prices, their band and the thresholds.

import { svg } from "../dom.js";
import { clamp, linear } from "./scales.js";
import { area, label, line, runs, textWidth } from "./shapes.js";

export const THRESHOLDS = { charge_below_price: "charge", discharge_above_price: "discharge" };

/** Draw the slots that have a price, between `top` and `bottom`. */
export function drawPrices(slots, { x, left, right, top, bottom, range }, locale) {
  const y = linear(range, [bottom, top]);
  const steps = (run, field) =>
    run.flatMap((slot) => [slot.start, slot.end].map((time) => [x(time), y(slot[field])]));
  const stepLines = (field, look, wanted = (slot) => slot[field] != null) =>
    runs(slots, wanted).map((run) => line(steps(run, field), look));
  const estimated = (slot) => !slot.price_known;
  const box = [left, top, right - left, bottom - top];

  return [
    // An inner <svg> cuts off what leaves the panel.
    svg(
      "svg",
      { x: left, y: top, width: box[2], height: box[3], viewBox: box.join(" ") },
      runs(slots, estimated).map((run) =>
        area([...steps(run, "price_high"), ...steps(run, "price_low").reverse()], "band"),
      ),
      Object.entries(THRESHOLDS).map(([field, mode]) => stepLines(field, `threshold ${mode}`)),
      stepLines("price", "price estimated", estimated),
      stepLines("price", "price", (slot) => slot.price_known),
    ),
    markSpikes(
      slots.filter((slot) => slot.price > range[1]),
      top,
      "▲",
    ),
    markSpikes(
      slots.filter((slot) => slot.price < range[0]),
      bottom,
      "▼",
    ),
  ];

  /** Name the prices that are off the scale: the most extreme first, then all that fit. */
  function markSpikes(spikes, edge, arrow) {
    const beyond = (slot) => Math.abs(y(slot.price) - edge);
    const taken = [];
    return spikes
      .sort((a, b) => beyond(b) - beyond(a))
      .map((slot) => {
        const text = `${arrow} ${locale.price(slot.price)}`;
        const width = textWidth(text);
        const from = clamp(x((slot.start + slot.end) / 2) - 5, left, right - width);
        if (taken.some((other) => Math.abs(other - from) < width + 8)) return null;
        taken.push(from);
        return label(from, edge === top ? top - 3 : bottom + 12, text, "spike");
      });
  }
}
