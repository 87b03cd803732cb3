// The timeline's middle panel: sun, house and loads, and the grid's import under its cap.

import { loadLook } from "../parts/loads.js";
import { ticks } from "./scales.js";
import { area, bar, line, runs, steps } from "./shapes.js";

const sum = (values) => values.reduce((total, value) => total + value, 0);

export function powerPanel(slots, { plan, locale, text }, width) {
  const has = (test) => slots.some(test);
  const hasCap = has((slot) => slot.cap_kw != null);
  const series = [
    has((slot) => slot.solar_kw > 0) && ["solar_kw", "sun"],
    has((slot) => slot.load_kw > 0) && ["load_kw", "house"],
    hasCap && ["import_kw", "import"],
    hasCap && ["cap_kw", "cap"],
  ].filter(Boolean);
  const loads = plan.loads
    .map((load, index) => ({ ...load, look: `span ${loadLook(index)}` }))
    .filter((load) => has((slot) => slot.loads_kw[load.id] > 0));
  if (!series.length && !loads.length) return null;

  const powers = slots.flatMap((slot) => [
    sum(Object.values(slot.loads_kw)),
    ...series.map(([field]) => slot[field] ?? 0),
  ]);
  const range = [0, Math.max(0.5, ...powers) * 1.08];
  const { values, digits } = ticks(range, 3);
  const power = (kw) => kw != null && locale.power(kw);
  const keyLook = (look) => (look === "sun" ? "span sun" : look);
  return {
    caption: text("chart.power"),
    height: width < 600 ? 72 : 100,
    range,
    ticks: values.map((value) => [value, locale.number(value, digits)]),
    keys: [
      ...series.map(([, look]) => [keyLook(look), text(`chart.${look}`)]),
      ...loads.map((load) => [load.look, load.name]),
    ],
    draw: (frame) => drawPowers(slots, series, loads, frame),
    describe: (slot) => [
      ...series.map(([field, look]) => [text(`chart.${look}`), power(slot[field]), keyLook(look)]),
      ...loads.map((load) => [load.name, power(slot.loads_kw[load.id] || null), load.look]),
      [
        text("chart.solar_limit"),
        (slot.solar_limit ?? "none") !== "none" && text(`solar_limit.${slot.solar_limit}`),
        "blank",
      ],
    ],
  };
}

function drawPowers(slots, series, loads, { x, y }) {
  const shapes = series.map(([field, look]) =>
    runs(slots, (slot) => slot[field] != null).map((run) => {
      const corners = steps(run, x, (slot) => y(slot[field]));
      if (look !== "sun") return line(corners, look);
      return area([[x(run[0].start), y(0)], ...corners, [x(run.at(-1).end), y(0)]], look);
    }),
  );
  const stacks = slots.map((slot) => {
    let below = 0;
    return loads.map(({ id, look }) => {
      const [from, to] = [below, (below += slot.loads_kw[id] ?? 0)];
      const block = slot.blocks[id];
      return to > from && bar(x(block.start), x(block.end), y(from), y(to), look);
    });
  });
  const isArea = (shape, index) => series[index][1] === "sun";
  return [shapes.filter(isArea), stacks, shapes.filter((shape, index) => !isArea(shape, index))];
}
