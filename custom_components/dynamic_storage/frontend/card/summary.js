// What the battery does now and why, in words.

import { figures, html, icon, notice } from "./dom.js";

export const MODE_ICONS = {
  charge: "battery-arrow-up",
  discharge: "home-battery",
  hold: "battery-lock",
  idle: "pause",
  export: "transmission-tower-import",
};

// The statuses in which there is no decision, and none is due.
const WAITING_ICONS = { starting: "timer-sand", learning: "school", stopped: "stop" };

export function drawHeadline(plan, locale, now) {
  const { look, symbol, heading, sentences } = plan.decision
    ? describeDecision(plan, locale, now)
    : describeStatus(plan, locale);
  return [
    html("span", { class: `badge ${look}` }, icon(symbol)),
    html(
      "span",
      {},
      html("strong", {}, heading),
      html("span", { class: "reason" }, sentences.filter(Boolean).join(" ")),
    ),
  ];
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
    target: locale.percent(decision.target_kwh / plan.capacity_kwh),
    until: override && locale.moment(Date.parse(override.until), now),
  };
  const sentences = [
    override && locale.text("reason.override", values),
    decision.reason !== "override" && locale.text(`reason.${reasonKey(decision)}`, values),
  ];
  const isObeyed = plan.control && plan.status !== "command_failed" && !isLagging(plan);
  return {
    look: decision.mode,
    symbol: MODE_ICONS[decision.mode],
    heading: locale.text(`${isObeyed ? "doing" : "would"}.${headingKey(decision)}`, values),
    sentences,
  };
}

/** The normal mode is called "discharge", but does not always discharge. */
function headingKey({ mode, reason }) {
  if (reason === "storing_solar") return reason;
  return mode === "discharge" && reason !== "dear" ? "normal" : mode;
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

function describeStatus({ status, learning }, locale) {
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
    sentences: [locale.text(`status.${status}.why`), progress],
  };
}

/** Say so when the battery is not doing what the headline says. */
export function drawWarning(plan, hasControl, locale) {
  if (!plan.decision) return null;
  if (plan.status === "command_failed") {
    return notice("error", locale.text("status.command_failed.why"));
  }
  if (isLagging(plan)) {
    const mode = locale.text(`mode.${plan.active_mode}`);
    return notice("info", locale.text("card.not_switched", { mode }));
  }
  return (
    !plan.control &&
    notice("info", locale.text(hasControl ? "card.control_off" : "card.advice_only"))
  );
}

export function drawFigures(plan, locale, now) {
  const price = plan.decision?.price;
  const earliest = plan.override ? Date.parse(plan.override.until) : now;
  const change = plan.slots.find(
    (slot) =>
      Date.parse(slot.start) >= earliest && slot.decision && slot.decision !== plan.decision?.mode,
  );
  const level = plan.level_kwh;
  const next =
    change &&
    plan.decision &&
    `${locale.text(`mode.${change.decision}`)}, ${locale.moment(Date.parse(change.start), now)}`;
  return figures([
    [locale.text("figure.price"), price != null && locale.price(price)],
    [locale.text("figure.level"), level != null && locale.percent(level / plan.capacity_kwh)],
    [locale.text("figure.next"), next],
  ]);
}
