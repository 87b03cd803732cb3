// @ts-check
// What stands in the way of the owner's wishes, and what they will cost.

import { notice } from "../widgets.js";
import { describePeak } from "./question.js";

export function drawWarnings(home, now) {
  const warnings = [
    describeShortfall(home, home.plan.charge_by, now),
    describeMiss(home, now),
    describePeak(home, home.plan.peak_raise, "will"),
  ];
  return [
    warnings.map((warning) => warning && notice("warning", warning)),
    home.plan.limits.map((limit) => drawLimit(home, limit)),
  ];
}

/** `goal` has a `target_level` and a `time`, and a `reach_level` that may fall short. */
export const describeShortfall = ({ locale, text }, goal, now) =>
  goal?.reach_level < goal?.target_level &&
  text("controls.charge_by.short", {
    level: locale.percent(goal.target_level / 100),
    time: locale.moment(Date.parse(goal.time), now),
    reach: locale.percent(goal.reach_level / 100),
  });

function describeMiss({ plan, locale, text }, now) {
  const missed = plan.missed_level;
  if (!missed) return null;
  const isKnown = missed.reached_level != null;
  return text(isKnown ? "controls.charge_by.missed" : "controls.charge_by.unknown", {
    level: locale.percent(missed.target_level / 100),
    time: locale.moment(Date.parse(missed.time), now),
    reach: isKnown && locale.percent(missed.reached_level / 100),
  });
}

/** A limit is told while it holds something back. Dimming is rare, and is always told. */
function drawLimit({ plan, locale, text }, { kind, kw, holds }) {
  const nameOf = (key) => {
    const load = plan.loads.find(({ id }) => id === key);
    return load ? load.name : locale.textOr(`limit.of.${key}`, null);
  };
  const names = holds.map(nameOf).filter(Boolean);
  if (!holds.length && kind !== "dimmed") return null;
  const limit = text(`limit.${kind}`, { power: locale.power(kw) });
  const held = names.length > 0 && text("limit.holds", { names: names.join(", ") });
  return notice("info", [limit, held].filter(Boolean).join(" "));
}
