// Prices, powers, level and decisions over one time axis.

import { svg } from "../dom.js";
import { levelPanel } from "./levels.js";
import { powerPanel } from "./power.js";
import { pricePanel } from "./prices.js";
import { linear, timeTicks } from "./scales.js";
import { gridLine, heading, label, line, marginFor, textWidth } from "./shapes.js";
import { visibleSlots } from "./slots.js";

// Room for a tick's label, a spike's price or the word "Now".
const [TOP, FIRST_TOP, BOTTOM] = [8, 16, 8];
const TIME_AXIS_HEIGHT = 20;
const TIME_TICK_WIDTH = 44;

/** A `brief` one leaves out the thresholds. */
export function drawTimeline({ plan, locale, text, charts }, pastHours, futureHours, brief) {
  const now = Date.now();
  const slots = visibleSlots(plan, pastHours, futureHours, now);
  return (
    slots.some((slot) => slot.price != null) &&
    charts.timeline.show((width) => paint(slots, { plan, locale, text, brief }, width, now))
  );
}

/**
 * A panel has a `caption`, `keys`, a `height` and room `below`, its axis's `range` and `ticks`,
 * `draw(frame)`, and `describe(slot)` for the cursor.
 */
function paint(slots, shown, width, now) {
  const { plan, locale, text } = shown;
  const panels = [pricePanel, powerPanel, plan.has_battery && levelPanel]
    .map((panel) => panel && panel(slots, shown, width, now))
    .filter(Boolean);
  const period = [Math.min(slots[0].start, now), Math.max(slots.at(-1).end, now)];
  const left = marginFor(panels.flatMap((panel) => panel.ticks.map(([, name]) => name)));
  const sides = { left, right: width - 1 };
  const x = linear(period, [left, sides.right]);
  const times = timeTicks(period, (sides.right - left) / TIME_TICK_WIDTH, locale);

  const drawPanel = (panel, index) => {
    const isLast = index === panels.length - 1;
    const top = index ? TOP : FIRST_TOP;
    const bottom = top + panel.height;
    const axis = bottom + (panel.below ?? 0);
    const y = linear(panel.range, [bottom, top]);
    const upright = (time, look) =>
      line(
        [top, bottom].map((end) => [x(time), end]),
        look,
      );
    const timeLabel = ({ time, midnight }) => {
      const name = midnight ? locale.weekday(time) : locale.hour(time);
      const fits = x(time) + textWidth(name) / 2 <= width;
      return fits && label(x(time), axis + 15, name, midnight ? "middle strong" : "middle");
    };
    const shapes = [
      panel.ticks.map(([value, name]) => gridLine(sides, y(value), name)),
      times.map(({ time }) => upright(time, "grid")),
      upright(now, "now"),
      panel.draw({ x, y, top, bottom, ...sides }),
      isLast && times.map(timeLabel),
    ];
    const height = axis + (isLast ? TIME_AXIS_HEIGHT : BOTTOM);
    const picture = svg("svg", { class: "plot", height }, shapes);
    if (!index) picture.append(nowLabel(picture, x(now), top - 4, sides, text("chart.now")));
    return [heading(panel.caption, panel.keys), picture];
  };

  const describe = (slot) => ({
    heading: `${locale.moment(slot.start, now)} – ${locale.time(slot.end)}`,
    rows: panels.flatMap((panel) => panel.describe(slot)).filter(([, value]) => value),
  });
  return {
    content: panels.map(drawPanel),
    title: text("chart.description"),
    home: Math.max(
      0,
      slots.findLastIndex((slot) => slot.start <= now),
    ),
    stops: slots.map((slot) => ({
      from: x(slot.start),
      to: x(slot.end),
      describe: () => describe(slot),
    })),
  };
}

/** The word "Now" above its line, unless a spike's price is in the way. */
function nowLabel(picture, x, y, { right }, name) {
  const half = textWidth(name) / 2;
  const isInTheWay = (spike) => {
    const from = Number(spike.getAttribute("x"));
    return from < x + half + 4 && from + textWidth(spike.textContent) > x - half - 4;
  };
  const isClear = ![...picture.querySelectorAll(".spike")].some(isInTheWay);
  return isClear ? label(Math.min(x, right - half), y, name, "middle strong") : "";
}
