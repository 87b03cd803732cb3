import { Cursor } from "../chart/cursor.js";
import { linear, ticks } from "../chart/scales.js";
import { gridLine, label, line, marginFor, onResize } from "../chart/shapes.js";
import { fill, html, legend, svg } from "../dom.js";

const [TOP, BOTTOM, HEIGHT] = [26, 166, 186];
const CAPACITY_TICK_WIDTH = 80;

const lookOf = (curve) => (curve.name === "hindsight" ? "curve hindsight" : "curve");

/** The best size in words, and the yearly saving by capacity against the battery's cost. */
export function drawSizing(result, locale) {
  const picture = svg("svg", { height: HEIGHT, "aria-hidden": "true" });
  const cursor = new Cursor(picture);
  onResize(cursor.element, (width) => drawChart(picture, cursor, width, result, locale));
  const curves = [...result.curves].reverse();
  return [
    curves.map((curve) => describeBest(curve, locale)),
    html(
      "div",
      {},
      cursor.element,
      legend([
        ...curves.map((curve) => [lookOf(curve), locale.text(`strategy.${curve.name}`)]),
        ["cost", locale.text("size_battery.cost")],
      ]),
    ),
  ];
}

function describeBest({ name, best, best_is_largest: isLargest }, locale) {
  const verdict = best
    ? locale.text("size_battery.best", {
        capacity: locale.energy(best.capacity_kwh),
        saving: locale.money(best.yearly_saving, 0),
        years: locale.number(best.payback_years, 1),
      })
    : locale.text("size_battery.none");
  return html(
    "p",
    { class: "verdict" },
    html("strong", {}, `${locale.text(`strategy.${name}`)}: `),
    verdict,
    isLargest && ` ${locale.text("size_battery.largest")}`,
  );
}

function drawChart(picture, cursor, width, result, locale) {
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

  fill(
    picture,
    label(0, 12, locale.text("size_battery.axes", { currency: locale.currencySymbol }), "caption"),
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
      [locale.text("size_battery.cost"), locale.money(yearlyCost(capacity), 0), "cost"],
    ],
  });
  cursor.show({
    title: locale.text("size_battery.title"),
    top: TOP,
    bottom: BOTTOM,
    home: 0,
    stops: capacities.map((capacity) => ({
      from: x(capacity) - 1,
      to: x(capacity) + 1,
      describe: () => describe(capacity),
    })),
  });
}
