import { HOUR_MS } from "./scales.js";

/** Return a slot with instants in place of ISO times, and with its energies as mean powers. */
export function parse(slot) {
  const [start, end] = [Date.parse(slot.start), Date.parse(slot.end)];
  const kw = (kwh, from = start, to = end) => (kwh == null ? null : (kwh * HOUR_MS) / (to - from));
  // A load may run for only a part of the slot.
  const blocks = Object.entries(slot.loads_times ?? {}).map(([id, times]) => [
    id,
    { start: Date.parse(times.start), end: Date.parse(times.end) },
  ]);
  const loads = blocks.map(([id, block]) => [id, kw(slot.loads_kwh[id], block.start, block.end)]);
  return {
    ...slot,
    start,
    end,
    load_kw: kw(slot.load_kwh),
    solar_kw: kw(slot.solar_kwh),
    blocks: Object.fromEntries(blocks),
    loads_kw: Object.fromEntries(loads),
  };
}

/** Return a slot, or its two parts if its decision gives way to another within it. */
export function byDecision(slot) {
  if (!slot.then) return [slot];
  const { decision, level_kwh: level } = slot.then;
  const at = Math.max(Date.parse(slot.then.start), slot.start);
  return [
    { ...slot, end: at, level_kwh: level },
    { ...slot, start: at, decision },
  ].filter((part) => part.end > part.start);
}

/** Return the slots to draw, past and coming. */
export function visibleSlots(plan, pastHours, futureHours, now) {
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
      (slot) => slot.end > now - pastHours * HOUR_MS && slot.start < now + futureHours * HOUR_MS,
    );
}
