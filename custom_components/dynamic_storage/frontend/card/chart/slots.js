import { HOUR_MS } from "./scales.js";

/** Return the slots to draw, past and coming, with instants in place of ISO times. */
export function visibleSlots(plan, config, now) {
  const parse = (slot) => ({ ...slot, start: Date.parse(slot.start), end: Date.parse(slot.end) });
  const coming = plan.slots.map(parse);
  const past = plan.past
    .map((slot) => ({ ...parse(slot), price_known: true }))
    .filter((slot) => slot.end <= (coming[0]?.start ?? Infinity));
  return [...past, ...coming].filter(
    (slot) =>
      slot.end > now - config.past_hours * HOUR_MS &&
      slot.start < now + config.future_hours * HOUR_MS,
  );
}
