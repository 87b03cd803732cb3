// Savings as stacked bars, with a mark at what hindsight would have saved.

import { svg } from "../dom.js";
import { linear, ticks } from "./scales.js";
import { bar, gridLine, heading, label, line, marginFor, textWidth } from "./shapes.js";

const [TOP, BOTTOM, HEIGHT] = [8, 178, 198];
const [WIDEST_STEP, BAR_SHARE] = [96, 0.64];

/** A row has a `name`, a `tick`, each of the `parts`, a `total` and `hindsight`. */
export function paintSavings(rows, parts, locale, width) {
  const side = (row, limit) => parts.reduce((sum, part) => sum + limit(row[part], 0), 0);
  const ends = rows.flatMap((row) => [
    side(row, Math.min),
    side(row, Math.max),
    row.hindsight ?? 0,
  ]);
  const range = [Math.min(0, ...ends) * 1.1, Math.max(0.1, ...ends) * 1.1];
  const { values, digits } = ticks(range, 4);
  const labels = values.map((value) => locale.number(value, digits && 2));
  const sides = { left: marginFor(labels), right: width - 1 };
  const step = Math.min((sides.right - sides.left) / rows.length, WIDEST_STEP);
  const x = (index, share) => sides.left + step * (index + 0.5 + share / 2);
  const y = linear(range, [BOTTOM, TOP]);
  const labelEvery = Math.ceil((Math.max(...rows.map((row) => textWidth(row.tick))) + 8) / step);
  const name = (key) => locale.text(`savings.part.${key}`);

  const drawRow = (row, index) => {
    const stacked = { true: 0, false: 0 };
    return [
      parts.map((part) => {
        const [from, to] = [stacked[row[part] > 0], (stacked[row[part] > 0] += row[part])];
        return bar(x(index, -BAR_SHARE), x(index, BAR_SHARE), y(from), y(to), `span ${part}`);
      }),
      row.hindsight != null &&
        line(
          [-0.85, 0.85].map((share) => [x(index, share), y(row.hindsight)]),
          "best",
        ),
      index % labelEvery === 0 && label(x(index, 0), BOTTOM + 16, row.tick, "middle"),
    ];
  };
  const keys = [...parts.map((part) => [part, `span ${part}`]), ["hindsight", "best"]];
  const describe = (row) => ({
    heading: row.name,
    rows: [...keys.slice(0, -1), ["total", "blank"], keys.at(-1)]
      .filter(([key]) => row[key] != null)
      .map(([key, look]) => [name(key), locale.money(row[key]), look]),
  });
  return {
    content: [
      heading(
        locale.text("savings.axis", { currency: locale.currencySymbol }),
        keys.map(([key, look]) => [look, name(key)]),
      ),
      svg(
        "svg",
        { class: "plot", height: HEIGHT },
        values.map((value, index) => gridLine(sides, y(value), labels[index])),
        rows.map(drawRow),
      ),
    ],
    title: locale.text("savings.title"),
    home: rows.length - 1,
    stops: rows.map((row, index) => ({
      from: x(index, -1),
      to: x(index, 1),
      describe: () => describe(row),
    })),
  };
}
