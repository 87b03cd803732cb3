import { HOUR_MS } from "./scales.js";

/** Return the slots to draw, past and coming, with instants in place of ISO times. */
export function visibleSlots(plan, config, now) {
  const parse = (slot) => ({ ...slot, start: Date.parse(slot.start), end: Date.parse(slot.end) });
  const coming = plan.slots.map(parse);
  const past = plan.past.map((slot) => ({ ...parse(slot), price_known: true }));
  // Both lists hold the current slot. It stays split only where the decision changed within it.
  const [latest, current] = [past.at(-1), coming[0]];
  if (latest?.start >= current?.start && latest.decision === current.decision) past.pop();
  if (past.at(-1)?.end > current?.start) current.start = past.at(-1).end;
  const withLevelBefore = (slot, index, all) => ({
    ...slot,
    level_before_kwh: all[index - 1]?.end === slot.start ? all[index - 1].level_kwh : null,
  });
  return [...past, ...coming]
    .map(withLevelBefore)
    .filter(
      (slot) =>
        slot.end > now - config.past_hours * HOUR_MS &&
        slot.start < now + config.future_hours * HOUR_MS,
    );
}
