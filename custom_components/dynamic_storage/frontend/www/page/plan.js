// The plan as a chart and as a list.

import { drawTimeline } from "../chart/timeline.js";
import { drawCredit } from "../parts/credit.js";
import { drawSchedule } from "../parts/schedule.js";
import { box, choices, titled } from "../widgets.js";

const HOURS_AHEAD = [12, 24, 48];
const PAST_SHARE = 0.25;

export const plan = {
  symbol: "chart-timeline-variant",
  wants: { pastHours: PAST_SHARE * HOURS_AHEAD.at(-1) },
  draw,
};

function draw(home) {
  const { locale, text } = home;
  const hours = home.chosen.hours ?? 24;
  const timeline = drawTimeline(home, PAST_SHARE * hours, hours);
  const spans = HOURS_AHEAD.map((it) => [it, `${locale.number(it)}\u00a0h`]);
  const choose = (it) => home.choose({ hours: it });
  return [
    timeline &&
      box(
        null,
        titled(text("page.plan"), choices(text("editor.future_hours"), spans, hours, choose)),
        timeline,
        drawCredit(home),
      ),
    box(text("schedule.title"), drawSchedule(home, hours)),
  ];
}
