// Ranges and ticks for the charts' axes.

export const HOUR_MS = 3_600_000;

// A price is a spike when it lies this many times the usual range beyond that range.
const SPIKE_DISTANCE = 2.5;
// How far bands and thresholds may widen the axis, as a share of the prices' own range.
const EXTRA_ROOM = 1;

export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** Return the function that maps one interval onto another. */
export const linear =
  ([low, high], [from, to]) =>
  (value) =>
    from + ((value - low) / (high - low)) * (to - from);

/** Return round values within a range, about `count` of them, and the decimals they need. */
export function ticks([low, high], count) {
  const rough = (high - low) / count;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power * 1.4 >= rough);
  const values = [];
  for (let index = Math.ceil(low / step); index * step <= high; index++) values.push(index * step);
  return { values, digits: Math.max(0, -Math.floor(Math.log10(step) + 1e-9)) };
}

/** Return the price below which the given share of the slots' time lies. */
function quantile(slots, share) {
  const sorted = [...slots].sort((a, b) => a.price - b.price);
  let left = share * sorted.reduce((sum, slot) => sum + slot.end - slot.start, 0);
  return sorted.find((slot) => (left -= slot.end - slot.start) <= 0).price;
}

/** Return the price axis's range. It leaves spikes out, which would flatten all else. */
export function priceRange(slots, withExport, thresholds) {
  const [usualLow, median, usualHigh] = [0.1, 0.5, 0.8].map((share) => quantile(slots, share));
  const leastRange = Math.max(Math.abs(median) / 2, 0.01);
  const reach = SPIKE_DISTANCE * Math.max(usualHigh - usualLow, leastRange);
  const prices = slots
    .map((slot) => slot.price)
    .filter((price) => price >= usualLow - reach && price <= usualHigh + reach);
  const [low, high] = [Math.min(...prices), Math.max(...prices)];
  const room = EXTRA_ROOM * Math.max(high - low, leastRange);
  const shown = slots
    .flatMap((slot) => [
      ...(slot.price_known ? [] : [slot.price_low, slot.price_high]),
      // A deadline or a peak cap can put a threshold far beyond any price.
      ...thresholds.map((field) => slot[field]).filter((it) => it <= high + room),
    ])
    .filter((value) => value != null)
    .map((value) => clamp(value, low - room, high + room));
  // Fees and tax put the export price far below the others, and that is no spike.
  const earned = slots
    .filter((slot) => withExport && slot.export_price != null)
    .filter((slot) => slot.price >= low && slot.price <= high)
    .map((slot) => slot.export_price);
  shown.push(...earned.map((value) => Math.min(value, high + room)));
  return [Math.min(low, ...shown) - room / 12, Math.max(high, ...shown) + room / 12];
}

/** Return whole local hours in a period, no more than `count` of them, midnight among them. */
export function timeTicks([start, end], count, locale) {
  const every = [1, 2, 3, 4, 6, 12].find((hours) => (end - start) / HOUR_MS / hours <= count) ?? 24;
  // Time zones are offset by quarters of an hour, and a day may have 23 or 25 hours.
  const quarter = HOUR_MS / 4;
  const found = [];
  for (let time = Math.ceil(start / quarter) * quarter; time <= end; time += quarter) {
    const hour = locale.hourOfDay(time);
    if (hour % every === 0) found.push({ time, midnight: hour === 0 });
  }
  return found;
}
