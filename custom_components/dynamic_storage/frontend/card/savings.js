import { figures, html } from "./dom.js";

/** Real savings, and apart from them what it would have saved while control was off. */
export function drawSavings({ savings, control }, locale) {
  const group = (kind, today, total) =>
    html(
      "div",
      { class: `saving ${kind}` },
      html("h3", {}, locale.text(`savings.${kind}`)),
      html("p", {}, locale.text(`savings.${kind}.basis`)),
      figures([
        [locale.text("savings.today"), locale.money(today)],
        [locale.text("savings.total"), locale.money(total)],
      ]),
    );
  return [
    (control || savings.total !== 0) && group("real", savings.today, savings.total),
    group("battery", savings.no_battery_today, savings.no_battery_total),
    !control && group("potential", savings.potential_today, savings.potential_total),
  ];
}
