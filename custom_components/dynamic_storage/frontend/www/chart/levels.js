// The timeline's last panel: the battery's level, and the decisions as coloured spans.

import { svg } from "../dom.js";
import { MODE_ICONS } from "../parts/schedule.js";
import { bar, line, runs } from "./shapes.js";
import { byDecision } from "./slots.js";

const STRIP_HEIGHT = 10;

export function levelPanel(slots, { plan, locale, text }, width, now) {
  const level = (kwh) => `${locale.percent(kwh / plan.capacity_kwh)} · ${locale.energy(kwh)}`;
  const parts = slots.flatMap(byDecision);
  const modes = Object.keys(MODE_ICONS).filter((mode) => parts.some((it) => it.decision === mode));
  return {
    caption: text("chart.level"),
    height: width < 600 ? 56 : 80,
    below: STRIP_HEIGHT,
    range: [0, plan.capacity_kwh],
    ticks: [0, 1].map((share) => [share * plan.capacity_kwh, locale.percent(share)]),
    keys: [
      ...modes.map((mode) => [`span ${mode}`, text(`mode.${mode}`)]),
      plan.reserve_kwh > 0 && ["reserve", text("chart.reserve")],
    ],
    draw: (frame) => drawLevels(parts, frame, plan, now),
    describe: (slot) => [
      [
        text(slot.start > now ? "chart.likely_decision" : "chart.decision"),
        slot.decision &&
          byDecision(slot)
            .map((part) => text(`mode.${part.decision}`))
            .join(" → "),
        `span ${slot.decision}`,
      ],
      [
        text(slot.end > now ? "chart.expected_level" : "chart.level"),
        slot.level_kwh != null && level(slot.level_kwh),
        "level",
      ],
    ],
  };
}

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

function drawLevels(slots, { x, y, left, right, top, bottom }, plan, now) {
  const place = (points) => points.map(([time, level]) => [x(time), y(level)]);
  const spans = runs(slots, (slot) => slot.decision).map((run) => {
    const [from, to] = [x(run[0].start), x(run.at(-1).end)];
    return [
      bar(from, to, top, bottom, `wash ${run[0].decision}`),
      bar(from, to, bottom + 3, bottom + STRIP_HEIGHT, `span ${run[0].decision}`),
    ];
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
