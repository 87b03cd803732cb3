// What batteries of other sizes would have saved, against what they cost.

import { linear, ticks } from "../chart/scales.js";
import { gridLine, heading, label, line, marginFor } from "../chart/shapes.js";
import { svg } from "../dom.js";
import { field, numberInput } from "../widgets.js";

const [TOP, BOTTOM, HEIGHT] = [8, 148, 168];
const CAPACITY_TICK_WIDTH = 80;

const lookOf = (curve) => (curve.name === "hindsight" ? "curve hindsight" : "curve");

export const size = {
  symbol: "battery-unknown",
  caveats: ["too_short", "part_of_year"],
  fields: ({ locale, text }, { cost_per_kwh: cost, years = 10 }) => [
    field(
      text("size.cost_per_kwh"),
      numberInput("cost_per_kwh", { min: 0, required: "", value: cost }),
      `${locale.currencySymbol}/kWh`,
    ),
    field(
      text("size.years"),
      numberInput("years", { min: 1, max: 50, required: "", value: years }),
    ),
  ],
  ask: (values) => values,
  inputs: ({ cost_per_kwh: cost, years }, locale) => [
    [locale.text("size.cost_per_kwh"), cost != null && `${locale.money(cost)}/kWh`],
    [locale.text("size.years"), years && locale.number(years, years % 1 ? 1 : 0)],
  ],
  verdict: ({ verdict }, { locale }) =>
    locale.text(`size.verdict.${verdict.key}`, {
      capacity: locale.energy(verdict.capacity_kwh ?? 0),
      saving: locale.money(verdict.yearly_saving ?? 0, 0),
      years: locale.number(verdict.payback_years ?? 0, 1),
    }),
  draw: (result, { locale, charts }) =>
    result.curves.some((curve) => curve.points.length) &&
    charts.size.show((width) => paint(result, locale, width)),
};

function paint(result, locale, width) {
  const points = result.curves.flatMap((curve) => curve.points);
  const capacities = [...new Set(points.map((point) => point.capacity_kwh))].sort((a, b) => a - b);
  const savings = points.map((point) => point.yearly_saving);
  const range = [Math.min(0, ...savings), Math.max(1, ...savings) * 1.15];
  const savingTicks = ticks(range, 4);
  const savingLabels = savingTicks.values.map((value) => locale.number(value, savingTicks.digits));
  const sides = { left: marginFor(savingLabels), right: width - 12 };
  const x = linear([0, capacities.at(-1)], [sides.left, sides.right]);
  const y = linear(range, [BOTTOM, TOP]);
  const place = (point) => [x(point.capacity_kwh), y(point.yearly_saving)];
  const yearlyCost = (capacity) => (capacity * result.cost_per_kwh) / result.years;
  // The cost's line ends where it leaves the chart.
  const costEnd = Math.min(capacities.at(-1), range[1] / yearlyCost(1));
  const capacityTicks = ticks([0, capacities.at(-1)], width / CAPACITY_TICK_WIDTH);

  const keys = [
    ...result.curves.map((curve) => [lookOf(curve), locale.text(`strategy.${curve.name}`)]),
    ["cost", locale.text("size.cost")],
  ];
  const picture = svg(
    "svg",
    { class: "plot", height: HEIGHT },
    savingTicks.values.map((value, index) => gridLine(sides, y(value), savingLabels[index])),
    capacityTicks.values.map((value) =>
      label(x(value), BOTTOM + 16, locale.number(value, capacityTicks.digits), "middle"),
    ),
    line(
      [
        [x(0), y(0)],
        [x(costEnd), y(yearlyCost(costEnd))],
      ],
      "cost",
    ),
    result.curves.map((curve) => {
      const [cx, cy] = curve.best ? place(curve.best) : [];
      return [
        line([[x(0), y(0)], ...curve.points.map(place)], lookOf(curve)),
        curve.best && svg("circle", { cx, cy, r: 4.5, class: `dot ${lookOf(curve)}` }),
      ];
    }),
  );

  const describe = (capacity) => ({
    heading: locale.energy(capacity),
    rows: [
      ...result.curves.flatMap((curve) =>
        curve.points
          .filter((point) => point.capacity_kwh === capacity)
          .map((point) => [
            locale.text(`strategy.${curve.name}`),
            locale.money(point.yearly_saving, 0),
            lookOf(curve),
          ]),
      ),
      [locale.text("size.cost"), locale.money(yearlyCost(capacity), 0), "cost"],
    ],
  });
  return {
    content: [
      heading(locale.text("size.axes", { currency: locale.currencySymbol }), keys),
      picture,
    ],
    title: locale.text("size.title"),
    home: 0,
    stops: capacities.map((capacity) => ({
      from: x(capacity) - 1,
      to: x(capacity) + 1,
      describe: () => describe(capacity),
    })),
  };
}
