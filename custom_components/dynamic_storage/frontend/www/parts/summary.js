// What the battery does now and why, in words.

import { html } from "../dom.js";
import { badge, figures, moreInfo, notice } from "../widgets.js";
import { describeLoad, isRunning } from "./loads.js";
import { MODE_ICONS, batteryRuns } from "./schedule.js";
import { drawTestProgress } from "./test.js";
import { drawWarnings } from "./warnings.js";

// The statuses in which there is no decision, and none is due.
const WAITING_ICONS = { starting: "timer-sand", learning: "school", stopped: "stop" };

const PLANNED = ["advising", "controlling"];
const UNPLANNED = ["learning", "no_price", "no_level", "error"];

export function drawSummary(home) {
  const { plan, locale } = home;
  const now = Date.now();
  return html(
    "div",
    { class: "summary" },
    drawHeadline(home, now),
    drawWarning(plan, locale),
    drawTestProgress(home),
    drawWarnings(home, now),
    drawFigures(plan, locale, now),
  );
}

function drawHeadline(home, now) {
  const { plan, locale, entities } = home;
  const { look, symbol, heading, sentences } = plan.decision
    ? describeDecision(plan, locale, now)
    : PLANNED.includes(plan.status)
      ? describeLoads(home, now)
      : describeStatus(plan, locale);
  return moreInfo(
    entities.decision ?? entities.status,
    { class: "headline", "aria-live": "polite" },
    badge(look, symbol),
    html(
      "span",
      {},
      html("strong", {}, heading),
      html("span", { class: "reason" }, sentences.filter(Boolean).join(" ")),
    ),
  );
}

/** A home without a battery is told of the load that runs, or else of the one that is next. */
function describeLoads(home, now) {
  const due = (load) =>
    isRunning(load) ? 0 : load.next_start ? Date.parse(load.next_start) : 2 * now;
  const [first] = [...home.plan.loads].sort((a, b) => due(a) - due(b));
  if (!first) {
    const [heading, why] = ["", ".why"].map((part) => home.text(`status.no_loads${part}`));
    return { look: "waiting", symbol: "power-plug-off-outline", heading, sentences: [why] };
  }
  const { symbol, state, reason } = describeLoad(home, first, now);
  return {
    look: "load",
    symbol,
    heading: `${first.name}: ${state}`,
    sentences: [home.plan.control && reason],
  };
}

function describeDecision(plan, locale, now) {
  const { decision, override } = plan;
  const price = (value) => (value == null ? "–" : locale.price(value));
  const values = {
    price: price(decision.price),
    export_price: price(decision.export_price),
    charge_below: price(decision.charge_below_price),
    // The stored energy's worth after losses and wear, so that it compares with the price.
    worth: price(decision.discharge_above_price),
    // The target itself may lie beyond what the battery can reach while this decision lasts.
    level: decision.reach_kwh != null && locale.percent(decision.reach_kwh / plan.capacity_kwh),
    until: locale.moment(Date.parse(decision.reach_at ?? decision.until), now),
  };
  const sentences = [
    override && describeOverride(plan, locale, now),
    decision.reason !== "override" && locale.text(`reason.${reasonKey(decision)}`, values),
  ];
  const isObeyed =
    plan.control && !plan.advice_only && plan.status !== "command_failed" && !isLagging(plan);
  return {
    look: decision.mode,
    symbol: MODE_ICONS[decision.mode],
    heading: locale.text(`${isObeyed ? "doing" : "would"}.${decision.mode}`, values),
    sentences,
  };
}

/** An override that has nothing more to do rests until its time is up. */
function describeOverride(plan, locale, now) {
  const { decision, override } = plan;
  const until = locale.moment(Date.parse(override.until), now);
  const standing = locale.text("reason.override", { until });
  if (decision.reason !== "override" || decision.mode === override.mode) return standing;
  const percent = (kwh) => locale.percent(kwh / plan.capacity_kwh);
  const values = { level: percent(plan.level_kwh), stop: percent(override.target_kwh) };
  const key = override.target_kwh == null ? "reason.override.end" : "reason.override.stop";
  return `${standing} ${locale.text(key, values)}`;
}

/** A decision stands while switching would gain little. Its sentence must still be true. */
function reasonKey(decision) {
  const { mode, reason, price, export_price: exportPrice } = decision;
  const { charge_below_price: chargeBelow, discharge_above_price: worth } = decision;
  const atMost = (low, high) => low != null && high != null && low <= high;
  const stillHolds = {
    cheap: atMost(price, chargeBelow),
    dear: atMost(worth, price),
    saving_for_later: atMost(price, worth),
    export_pays: atMost(worth, exportPrice),
    selling_solar: atMost(chargeBelow, exportPrice),
  };
  if (stillHolds[reason] === false) return "close_call";
  if (reason === "empty" && atMost(chargeBelow, price)) return "empty.waiting";
  if (reason === "full" && mode === "discharge") return "full.sunny";
  if (reason === "full" && atMost(price, worth)) return "full.waiting";
  return reason;
}

/** Whether the battery is still in another mode than the decided one. */
export const isLagging = ({ control, decision, active_mode: active }) =>
  Boolean(control && decision && active && active !== decision.mode);

function describeStatus({ status, learning, has_battery: hasBattery }, locale) {
  const progress =
    learning &&
    locale.text(`status.learning.${learning.missing}`, {
      have: locale.number(Math.floor(learning.have_hours)),
      need: locale.number(learning.need_hours),
    });
  return {
    look: status in WAITING_ICONS ? "waiting" : "warning",
    symbol: WAITING_ICONS[status] ?? "alert",
    heading: locale.text(`status.${status}`),
    sentences: [
      locale.text(`status.${status}.why`),
      progress,
      UNPLANNED.includes(status) &&
        locale.text(`status.meanwhile.${hasBattery ? "battery" : "loads"}`),
    ],
  };
}

/** Say so when the battery is not doing what the headline says. */
function drawWarning(plan, locale) {
  if (!plan.decision && !PLANNED.includes(plan.status)) return null;
  if (plan.status === "command_failed") {
    return notice("error", locale.text("status.command_failed.why"));
  }
  if (isLagging(plan)) {
    const mode = locale.text(`mode.${plan.active_mode}`);
    return notice("info", locale.text("card.not_switched", { mode }));
  }
  if (plan.decision && plan.advice_only) return notice("info", locale.text("card.advice_only"));
  const hasWork = plan.decision || plan.loads.length > 0;
  return hasWork && !plan.control && notice("info", locale.text("card.control_off"));
}

function drawFigures(plan, locale, now) {
  const [price, level] = [plan.price, plan.level_kwh];
  const change = batteryRuns(plan, now).find(
    (run) => run.start > now && run.mode !== plan.decision?.mode,
  );
  const next =
    change && `${locale.text(`mode.${change.mode}`)}, ${locale.moment(change.start, now)}`;
  return figures([
    [locale.text("figure.price"), price != null && locale.price(price)],
    [
      locale.text("figure.level"),
      plan.has_battery && level != null && locale.percent(level / plan.capacity_kwh),
    ],
    [locale.text("figure.next"), next],
  ]);
}
