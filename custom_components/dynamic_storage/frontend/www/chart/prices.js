// The timeline's first panel: prices, their band, the export price and the thresholds.

import { svg } from "../dom.js";
import { clamp, priceRange, ticks } from "./scales.js";
import { area, label, line, runs, steps, textWidth } from "./shapes.js";

const THRESHOLDS = { charge_below_price: "charge", discharge_above_price: "discharge" };

export function pricePanel(slots, { plan, locale, text, brief }, width) {
  const priced = slots.filter((slot) => slot.price != null);
  const has = (test) => priced.some(test);
  // An export price matters only to a home that can export.
  const sells = plan.modes.includes("export") || has((slot) => slot.solar_kw > 0);
  const drawsExport = sells && has((slot) => (slot.export_price ?? slot.price) !== slot.price);
  const thresholds = plan.has_battery && !brief ? Object.entries(THRESHOLDS) : [];
  // A fixed one is told in the key. Drawn to scale, it would flatten the prices.
  const fixedExport = !has((slot) => slot.export_price !== priced[0].export_price);
  const range = priceRange(
    priced,
    drawsExport && !fixedExport,
    thresholds.map(([field]) => field),
  );
  const { values, digits } = ticks(range, 4);
  const price = (value) => value != null && locale.price(value);
  const lines = [
    ...(drawsExport ? [["export_price", "export"]] : []),
    ...thresholds.map(([field, mode]) => [field, `threshold ${mode}`]),
  ];
  const nameOf = (field) =>
    field === "export_price" && fixedExport
      ? `${text("chart.export_price")} ${price(priced[0].export_price)}`
      : text(`chart.${field}`);
  return {
    caption: text("chart.prices", { currency: locale.currencySymbol }),
    height: clamp(width * 0.25, 130, 190),
    range,
    ticks: values.map((it) => [it, locale.number(it, Math.max(digits, range[1] < 10 ? 2 : 0))]),
    keys: [
      ["price", text("chart.price")],
      has((slot) => !slot.price_known) && ["band", text("chart.expected_price")],
      ...lines.map(([field, look]) => has((slot) => slot[field] != null) && [look, nameOf(field)]),
    ],
    draw: (frame) => drawPrices(priced, lines, { ...frame, range }, locale),
    describe: (slot) => [
      [text(slot.price_known ? "chart.price" : "chart.expected_price"), price(slot.price), "price"],
      [
        text("chart.price_range"),
        !slot.price_known && `${price(slot.price_low)} – ${price(slot.price_high)}`,
        "band",
      ],
      [text("chart.export_price"), sells && price(slot.export_price), "export"],
      ...thresholds.map(([field, mode]) => [
        text(`chart.${field}`),
        price(slot[field]),
        `threshold ${mode}`,
      ]),
    ],
  };
}

function drawPrices(slots, lines, { x, y, left, right, top, bottom, range }, locale) {
  const corners = (run, field) => steps(run, x, (slot) => y(slot[field]));
  const stepLines = (field, look, wanted = (slot) => slot[field] != null) =>
    runs(slots, wanted).map((run) => line(corners(run, field), look));
  const estimated = (slot) => !slot.price_known;
  const box = [left, top, right - left, bottom - top];

  return [
    // An inner <svg> cuts off what leaves the panel.
    svg(
      "svg",
      { x: left, y: top, width: box[2], height: box[3], viewBox: box.join(" ") },
      runs(slots, estimated).map((run) =>
        area([...corners(run, "price_high"), ...corners(run, "price_low").reverse()], "band"),
      ),
      lines.map(([field, look]) => stepLines(field, look)),
      stepLines("price", "price estimated", estimated),
      stepLines("price", "price", (slot) => slot.price_known),
    ),
    markSpikes(
      slots.filter((slot) => slot.price > range[1]),
      top,
      "▲",
    ),
    markSpikes(
      slots.filter((slot) => slot.price < range[0]),
      bottom,
      "▼",
    ),
  ];

  /** Name the prices that are off the scale: the most extreme first, then all that fit. */
  function markSpikes(spikes, edge, arrow) {
    const beyond = (slot) => Math.abs(y(slot.price) - edge);
    const taken = [];
    return spikes
      .sort((a, b) => beyond(b) - beyond(a))
      .map((slot) => {
        const text = `${arrow} ${locale.price(slot.price)}`;
        const width = textWidth(text);
        const from = clamp(x((slot.start + slot.end) / 2) - 5, left, right - width);
        if (taken.some((other) => Math.abs(other - from) < width + 8)) return null;
        taken.push(from);
        return label(from, edge === top ? top - 3 : bottom + 12, text, "spike");
      });
  }
}
