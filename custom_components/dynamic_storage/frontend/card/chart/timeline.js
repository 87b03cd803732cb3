// Prices, level and decisions over one time axis.

import { fill, html, legend, svg } from "../dom.js";
import { MODE_ICONS } from "../summary.js";
import { Cursor } from "./cursor.js";
import { STRIP_HEIGHT, drawLevels } from "./levels.js";
import { THRESHOLDS, drawPrices } from "./prices.js";
import { clamp, linear, priceRange, ticks, timeTicks } from "./scales.js";
import { gridLine, label, line, marginFor, onResize, textWidth } from "./shapes.js";

const CAPTION_HEIGHT = 30;
const LEVEL_HEIGHT = 56;
const TIME_AXIS_HEIGHT = 20;
const TIME_TICK_WIDTH = 41;
// As a share of the capacity: a level sensor may waver by a step.
const LEVEL_NOISE = 0.015;

export class Timeline {
  #picture = svg("svg", { "aria-hidden": "true" });
  #cursor = new Cursor(this.#picture);
  #legend = html("div", { class: "legends" });
  #shown;
  element = html("section", { class: "timeline", hidden: "" }, this.#cursor.element, this.#legend);

  constructor() {
    onResize(this.element, (width) => this.#draw(width));
  }

  show(slots, plan, locale, now) {
    this.#shown = { slots, plan, locale, now };
    this.element.hidden = !slots.some((slot) => slot.price != null);
    if (this.element.clientWidth) this.#draw(this.element.clientWidth);
  }

  #draw(width) {
    const { slots, plan, locale, now } = this.#shown;
    const priced = slots.filter((slot) => slot.price != null);
    const range = priceRange(priced);
    const { values, digits } = ticks(range, 4);
    const priceLabels = values.map((value) =>
      locale.number(value, Math.max(digits, range[1] < 10 ? 2 : 0)),
    );
    const period = [Math.min(slots[0].start, now), Math.max(slots.at(-1).end, now)];
    const sides = { left: marginFor([...priceLabels, locale.percent(1)]), right: width - 1 };
    const x = linear(period, [sides.left, sides.right]);
    const prices = { top: CAPTION_HEIGHT, bottom: CAPTION_HEIGHT + clamp(width * 0.3, 130, 200) };
    const levelTop = prices.bottom + CAPTION_HEIGHT + 12;
    const levels = { top: levelTop, bottom: levelTop + LEVEL_HEIGHT };
    const axis = levels.bottom + STRIP_HEIGHT;
    const y = linear(range, [prices.bottom, prices.top]);
    const upright = (time, look) =>
      [prices, levels].map(({ top, bottom }) =>
        line(
          [
            [x(time), top],
            [x(time), bottom],
          ],
          look,
        ),
      );

    const times = timeTicks(period, (sides.right - sides.left) / TIME_TICK_WIDTH, locale).map(
      ({ time, midnight }) => {
        const text = midnight ? locale.weekday(time) : locale.hour(time);
        const fits = x(time) + textWidth(text) / 2 <= width;
        return [
          upright(time, "grid"),
          fits && label(x(time), axis + 15, text, midnight ? "middle strong" : "middle"),
        ];
      },
    );
    this.#picture.setAttribute("height", axis + TIME_AXIS_HEIGHT);
    fill(
      this.#picture,
      label(0, 12, locale.text("chart.prices", { currency: locale.currencySymbol }), "caption"),
      label(0, levels.top - 15, locale.text("chart.level"), "caption"),
      values.map((value, index) => gridLine(sides, y(value), priceLabels[index])),
      gridLine(sides, levels.top, locale.percent(1)),
      gridLine(sides, levels.bottom, locale.percent(0)),
      times,
      drawPrices(priced, { x, ...sides, ...prices, range }, locale),
      upright(now, "now"),
      drawLevels(slots, { x, ...sides, ...levels }, plan, now),
      nowLabel(x(now), levels.top - 7, width, locale),
    );
    fill(this.#legend, drawLegend(slots, plan, locale));
    this.#cursor.show({
      title: locale.text("chart.description"),
      top: prices.top,
      bottom: axis,
      home: Math.max(
        0,
        slots.findLastIndex((slot) => slot.start <= now),
      ),
      stops: slots.map((slot) => ({
        from: x(slot.start),
        to: x(slot.end),
        describe: () => describeSlot(slot, plan, locale, now),
      })),
    });
  }
}

/** The word "Now" above its line, unless the caption is in the way. */
function nowLabel(x, y, width, locale) {
  const text = locale.text("chart.now");
  const half = textWidth(text) / 2;
  const isClear = x - half > textWidth(locale.text("chart.level")) + 8;
  return isClear && label(Math.min(x, width - half), y, text, "middle strong");
}

/** In its normal mode, "discharge", the battery also fills from the sun. */
const storesSolar = (slot, plan) =>
  slot.decision === "discharge" &&
  slot.level_before_kwh != null &&
  slot.level_kwh - slot.level_before_kwh > LEVEL_NOISE * plan.capacity_kwh;

const modeName = (mode, isSunny, locale) =>
  locale.text(mode === "discharge" && isSunny ? "mode.discharge.sunny" : `mode.${mode}`);

/** Explain only what is drawn. */
function drawLegend(slots, plan, locale) {
  const has = (test) => slots.some(test);
  const lines = [
    ["price", locale.text("chart.price")],
    has((slot) => !slot.price_known) && ["band", locale.text("chart.expected_price")],
    ...Object.entries(THRESHOLDS)
      .filter(([field]) => has((slot) => slot[field] != null))
      .map(([field, mode]) => [`threshold ${mode}`, locale.text(`chart.${field}`)]),
  ];
  const isSunny = has((slot) => storesSolar(slot, plan));
  const spans = Object.keys(MODE_ICONS)
    .filter((mode) => has((slot) => slot.decision === mode))
    .map((mode) => [`span ${mode}`, modeName(mode, isSunny, locale)]);
  if (plan.reserve_kwh > 0) spans.push(["reserve", locale.text("chart.reserve")]);
  return [legend(lines.filter(Boolean)), legend(spans)];
}

function describeSlot(slot, plan, locale, now) {
  const row = (key, value, format, look) =>
    value != null && [locale.text(key), format(value), look];
  const price = (value) => locale.price(value);
  const level = (kwh) => `${locale.percent(kwh / plan.capacity_kwh)} · ${locale.energy(kwh)}`;
  const isComing = slot.end > now;
  return {
    heading: `${locale.moment(slot.start, now)} – ${locale.time(slot.end)}`,
    rows: [
      row(
        slot.start > now ? "chart.likely_decision" : "chart.decision",
        slot.decision,
        (mode) => modeName(mode, storesSolar(slot, plan), locale),
        `span ${slot.decision}`,
      ),
      row(slot.price_known ? "chart.price" : "chart.expected_price", slot.price, price, "price"),
      !slot.price_known &&
        row(
          "chart.price_range",
          slot.price_low,
          (low) => `${price(low)} – ${price(slot.price_high)}`,
          "band",
        ),
      ...Object.entries(THRESHOLDS).map(([field, mode]) =>
        row(`chart.${field}`, slot[field], price, `threshold ${mode}`),
      ),
      row(isComing ? "chart.expected_level" : "chart.level", slot.level_kwh, level, "level"),
    ].filter(Boolean),
  };
}
