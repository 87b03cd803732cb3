import { html, table } from "./dom.js";

/** Real savings, and apart from them what it would have saved while control was off. */
export function drawSavings({ savings, control }, locale) {
  const text = (key) => locale.text(`savings.${key}`);
  const row = (kind, ...amounts) =>
    html(
      "tr",
      { class: kind },
      html("th", { scope: "row" }, text(kind), html("p", {}, text(`${kind}.basis`))),
      amounts.map((amount) => html("td", {}, locale.money(amount))),
    );
  return table(["title", "today", "total"].map(text), [
    (control || savings.total !== 0) && row("real", savings.today, savings.total),
    row("battery", savings.no_battery_today, savings.no_battery_total),
    !control && row("potential", savings.potential_today, savings.potential_total),
  ]);
}
