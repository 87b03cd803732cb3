// Pieces of SVG that the charts share.

import { html, svg } from "../dom.js";
import { legend } from "../widgets.js";

const CHARACTER_WIDTH = 6.6;

export const textWidth = (text) => text.length * CHARACTER_WIDTH;

export const label = (x, y, text, look = "") => svg("text", { x, y, class: look }, text);

export const line = (points, look) => svg("polyline", { points: points.join(" "), class: look });

export const area = (points, look) => svg("polygon", { points: points.join(" "), class: look });

export const bar = (from, to, top, bottom, look) =>
  svg("rect", {
    x: from,
    width: to - from,
    y: Math.min(top, bottom),
    height: Math.abs(bottom - top),
    class: look,
  });

/** The corners of a line that holds a value through each slot. */
export const steps = (slots, x, yOf) =>
  slots.flatMap((slot) => [slot.start, slot.end].map((time) => [x(time), yOf(slot)]));

/** The left margin that a vertical axis needs for these labels. */
export const marginFor = (labels) => Math.max(...labels.map(textWidth)) + 8;

/** A horizontal grid line with its label in the left margin. */
export const gridLine = ({ left, right }, y, text) => [
  line(
    [
      [left, y],
      [right, y],
    ],
    "grid",
  ),
  label(left - 6, y + 4, text, "end"),
];

/** What stands above a plot: its caption, and its key. */
export const heading = (caption, keys) =>
  html("div", { class: "caption" }, html("span", {}, caption), legend(keys));

/** Split slots into unbroken runs that share a key. Slots whose key is falsy are left out. */
export function runs(slots, keyOf) {
  const found = [];
  for (const slot of slots.filter(keyOf)) {
    const last = found.at(-1)?.at(-1);
    if (last?.end === slot.start && keyOf(last) === keyOf(slot)) found.at(-1).push(slot);
    else found.push([slot]);
  }
  return found;
}
