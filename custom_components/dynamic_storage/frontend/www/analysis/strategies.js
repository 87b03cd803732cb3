// What each strategy would have saved, beside hindsight.

import { linear } from "../chart/scales.js";
import { html } from "../dom.js";
import { figures, table, tableRow } from "../widgets.js";

export const strategies = {
  symbol: "history",
  caveats: ["too_short"],
  fields: () => [],
  ask: () => ({}),
  inputs: () => [],
  verdict,
  draw,
};

function verdict({ verdict: found, days, strategy_in_use: replayed }, { locale, inUse }) {
  const key = found.key === "keep" && replayed !== inUse ? "was_best" : found.key;
  return locale.text(`strategies.verdict.${key}`, {
    days: locale.number(days),
    saving: locale.money(found.saving),
    share: locale.percent((found.share ?? 0) / 100),
    gain: locale.money(found.gain ?? 0),
    best: locale.text(`strategy.${found.best}`),
    in_use: locale.text(`strategy.${replayed}`),
  });
}

/** Each strategy's saving as a bar, the best first, under what hindsight would have saved. */
function draw(result, { locale, text, inUse: chosen }) {
  const possible = result.possible_saving;
  const rows = [
    {
      strategy: "hindsight",
      saving: possible,
      share_of_possible_saving: possible > 0 ? 100 : null,
    },
    ...result.strategies.toSorted((a, b) => b.saving - a.saving),
  ].filter((row) => row.saving != null);
  const savings = rows.map((row) => row.saving);
  const place = linear([Math.min(0, ...savings), Math.max(0.01, ...savings)], [0, 100]);

  const drawRow = ({ strategy, saving, share_of_possible_saving: share }) => {
    const inUse = strategy === chosen;
    const [from, to] = [place(Math.min(saving, 0)), place(Math.max(saving, 0))];
    const bar = html("i", {
      class: saving < 0 ? "loss" : null,
      style: `margin-inline-start: ${from}%; width: ${to - from}%`,
    });
    const name = text(`strategy.${strategy}`);
    return tableRow(
      inUse ? "in-use" : strategy,
      html(
        "div",
        { class: "barred" },
        inUse ? text("strategy.in_use", { name }) : name,
        html("div", {}, bar),
      ),
      [locale.money(saving), share != null && locale.percent(share / 100)],
    );
  };
  const headings = ["strategy", "saving", "share"].map((key) => text(`strategies.${key}`));
  return [
    table(headings, rows.map(drawRow)),
    figures(
      ["no_battery", "self_consumption"].map((key) => [
        text(`strategies.bill_${key}`),
        result.bills[key] != null && locale.money(result.bills[key]),
      ]),
    ),
  ];
}
