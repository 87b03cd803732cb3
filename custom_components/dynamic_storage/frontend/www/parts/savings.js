import { html } from "../dom.js";
import { table, tableRow } from "../widgets.js";

/** Real savings, and apart from them what it would have saved while control was off. */
export function drawSavings({ plan, locale }) {
  const { savings, has_battery: hasBattery } = plan;
  const isDriven = plan.control && !plan.advice_only;
  const text = (key) => locale.text(`savings.${key}`);
  const row = (kind, ...amounts) =>
    tableRow(
      kind,
      [text(kind), html("p", {}, text(`${kind}.basis`))],
      amounts.map((amount) => locale.money(amount)),
    );
  return (
    hasBattery &&
    html(
      "div",
      { class: "savings" },
      table(["title", "today", "total"].map(text), [
        (isDriven || savings.total !== 0) && row("real", savings.today, savings.total),
        row("battery", savings.no_battery_today, savings.no_battery_total),
        !isDriven && row("potential", savings.potential_today, savings.potential_total),
      ]),
    )
  );
}
