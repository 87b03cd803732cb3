// The timeline's lower panel: the battery's level, and the decisions as coloured spans.

import { svg } from "../dom.js";
import { linear } from "./scales.js";
import { line, runs } from "./shapes.js";

export const STRIP_HEIGHT = 10;

/** Return [time, level] at the slots' edges and now, in unbroken stretches. */
function levelStretches(slots, plan, now) {
  return runs(slots, (slot) => slot.level_kwh != null).map((run) =>
    [
      [run[0].start, run[0].level_before_kwh],
      ...run.flatMap((slot) => [
        [now, slot.start <= now && now < slot.end ? plan.level_kwh : null],
        [slot.end, slot.level_kwh],
      ]),
    ].filter(([, level]) => level != null),
  );
}

export function drawLevels(slots, { x, left, right, top, bottom }, plan, now) {
  const y = linear([0, plan.capacity_kwh], [bottom, top]);
  const place = (points) => points.map(([time, level]) => [x(time), y(level)]);
  const spans = runs(slots, (slot) => slot.decision).map((run) => {
    const [from, to] = [x(run[0].start), x(run.at(-1).end)];
    const span = (spanTop, height, look) =>
      svg("rect", {
        x: from,
        width: to - from,
        y: spanTop,
        height,
        class: `${look} ${run[0].decision}`,
      });
    return [span(top, bottom - top, "wash"), span(bottom + 3, STRIP_HEIGHT - 3, "span")];
  });
  return [
    spans,
    plan.reserve_kwh > 0 &&
      line(
        [left, right].map((side) => [side, y(plan.reserve_kwh)]),
        "reserve",
      ),
    levelStretches(slots, plan, now).map((points) => [
      line(place(points.filter(([time]) => time <= now)), "level"),
      line(place(points.filter(([time]) => time >= now)), "level estimated"),
    ]),
    plan.level_kwh != null &&
      svg("circle", { cx: x(now), cy: y(plan.level_kwh), r: 3.5, class: "dot level" }),
  ];
}
