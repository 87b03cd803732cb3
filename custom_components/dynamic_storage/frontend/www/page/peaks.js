// @ts-check
// The month so far, for each peak charge.

import { html } from "../dom.js";
import { dotted, figures } from "../widgets.js";

export function drawPeaks(home) {
  const { plan, locale, text } = home;
  const power = (kw) => kw != null && locale.power(kw);
  const cap = [text("peaks.cap"), power(plan.cap_kw) || text("controls.none")];
  const month = (peak) => [
    [text("peaks.peak"), power(peak.peak_kw)],
    [text("peaks.aim"), power(peak.aim_kw)],
    [text("peaks.cost"), locale.money(peak.cost)],
  ];
  if (plan.peaks.length === 1) return figures([...month(plan.peaks[0]), cap]);
  const drawPeak = (peak, index) =>
    html(
      "div",
      { class: "stack close" },
      html("strong", {}, `${index + 1}. ${namePeak(home, peak)}`),
      figures(month(peak)),
    );
  return [plan.peaks.map(drawPeak), figures([cap])];
}

/** A charge has no name of its own, so it goes by what it bills. */
function namePeak({ locale, text }, { minutes, top_days: days, windows }) {
  const times = windows
    .filter(({ from, to }) => from !== "00:00" || to !== "24:00")
    .map(({ from, to }) => `${locale.clockTime(from)} – ${locale.clockTime(to)}`);
  return dotted(
    text(days > 1 ? "peaks.name.days" : "peaks.name", { minutes, days }),
    [...new Set(times)].join(", "),
  );
}
