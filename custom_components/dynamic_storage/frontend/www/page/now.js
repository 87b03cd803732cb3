// The decision, what follows it, and the controls.

import { drawTimeline } from "../chart/timeline.js";
import { html } from "../dom.js";
import { drawControls } from "../parts/controls.js";
import { drawCredit } from "../parts/credit.js";
import { drawLoads } from "../parts/loads.js";
import { drawSavings } from "../parts/savings.js";
import { drawSchedule } from "../parts/schedule.js";
import { drawSummary } from "../parts/summary.js";
import { box } from "../widgets.js";
import { drawPeaks } from "./peaks.js";

const [PAST_HOURS, FUTURE_HOURS] = [3, 21];
const NEXT_ROWS = 4;

export const now = { symbol: "home-battery-outline", wants: { pastHours: PAST_HOURS }, draw };

function draw(home) {
  const { plan, text } = home;
  const timeline = drawTimeline(home, PAST_HOURS, FUTURE_HOURS, true);
  const [loads, savings] = [drawLoads(home), drawSavings(home)];
  const hasControls = plan.has_battery || "control" in home.entities;
  return [
    html("div", { class: "whole" }, box(null, drawSummary(home))),
    html(
      "div",
      { class: "column side" },
      hasControls && box(text("controls.title"), drawControls(home)),
      loads && box(text("loads.title"), loads),
    ),
    html(
      "div",
      { class: "column" },
      timeline && box(null, timeline, drawCredit(home)),
      html(
        "div",
        { class: "pair" },
        box(text("schedule.next"), drawSchedule(home, FUTURE_HOURS, NEXT_ROWS)),
        html(
          "div",
          { class: "column" },
          savings && box(null, savings),
          plan.peaks.length > 0 && box(text("peaks.title"), drawPeaks(home)),
        ),
      ),
    ),
  ];
}
