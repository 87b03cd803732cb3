import { linear } from "../chart/scales.js";
import { figures, html, table } from "../dom.js";

/** Each strategy's saving as a bar, the best first, under what hindsight would have saved. */
export function drawBacktest(result, locale) {
  const rows = [
    {
      strategy: "hindsight",
      saving: result.possible_saving,
      share_of_possible_saving: result.possible_saving > 0 ? 100 : null,
    },
    // Self-consumption is what the others are measured against.
    ...result.strategies
      .filter(({ strategy }) => strategy !== "self_consumption")
      .sort((a, b) => b.saving - a.saving),
  ];
  const savings = rows.map((row) => row.saving);
  const place = linear([Math.min(0, ...savings), Math.max(0.01, ...savings)], [0, 100]);

  const drawRow = ({ strategy, saving, share_of_possible_saving: share }) => {
    const inUse = strategy === result.strategy_in_use;
    const [from, to] = [place(Math.min(saving, 0)), place(Math.max(saving, 0))];
    const bar = html("i", {
      class: saving < 0 ? "loss" : null,
      style: `margin-inline-start: ${from}%; width: ${to - from}%`,
    });
    const name = locale.text(`strategy.${strategy}`);
    return html(
      "tr",
      { class: inUse ? "in-use" : strategy },
      html("th", { scope: "row" }, inUse ? locale.text("strategy.in_use", { name }) : name, bar),
      html("td", {}, locale.money(saving)),
      html("td", {}, share != null && locale.percent(share / 100)),
    );
  };
  const headings = ["strategy", "saving", "share"].map((key) => locale.text(`backtest.${key}`));
  return [
    table(headings, rows.map(drawRow)),
    figures(
      ["no_battery", "self_consumption"].map((key) => [
        locale.text(`backtest.bill_${key}`),
        locale.money(result.bills[key]),
      ]),
    ),
  ];
}
