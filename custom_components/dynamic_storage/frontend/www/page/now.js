// The decision, what follows it, and the controls.

import { drawTimeline } from "../chart/timeline.js";
import { html } from "../dom.js";
import { drawControls } from "../parts/controls.js";
import { drawLoads } from "../parts/loads.js";
import { drawSavings } from "../parts/savings.js";
import { drawSchedule } from "../parts/schedule.js";
import { drawSummary } from "../parts/summary.js";
import { box, figures } from "../widgets.js";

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
      timeline &&
        box(null, timeline, plan.attribution && html("p", { class: "credit" }, plan.attribution)),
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

function drawPeaks({ plan, locale, text }) {
  const power = (kw) => kw != null && locale.power(kw);
  return plan.peaks.map((peak, index) =>
    figures([
      [text("peaks.peak"), power(peak.peak_kw)],
      [text("peaks.aim"), power(peak.aim_kw)],
      [text("peaks.cost"), locale.money(peak.cost)],
      [text("peaks.cap"), !index && (power(plan.cap_kw) || text("controls.none"))],
    ]),
  );
}
