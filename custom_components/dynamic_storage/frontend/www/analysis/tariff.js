// The home's bill on another tariff, beside the one that it has.

import { html } from "../dom.js";
import { field, numberInput, select, table, tableRow } from "../widgets.js";

const KINDS = ["fixed", "two_rates", "market"];

export const tariff = {
  symbol: "swap-horizontal",
  caveats: ["too_short"],
  fields,
  ask,
  inputs,
  verdict: ({ verdict, days }, { locale }) =>
    locale.text(`tariff.verdict.${verdict.key}`, {
      days: locale.number(days),
      difference: locale.money(verdict.difference),
    }),
  draw,
};

function fields(home, { tariff: asked = {} }) {
  const { locale, text } = home;
  const [period] = asked.periods ?? [];
  const askedKind = period ? "two_rates" : "fee" in asked ? "market" : "fixed";
  const kind = home.chosen.tariff ?? askedKind;
  const unit = `${locale.currencySymbol}/kWh`;
  const price = (name, value, required = "") =>
    field(text(`tariff.${name}`), numberInput(name, { value, required, "data-key": name }), unit);
  const time = (name, value) =>
    field(text(`tariff.${name}`), html("input", { name, type: "time", required: "", value }));
  const kinds = KINDS.map((it) => [it, text(`tariff.${it}`)]);
  const onchange = ({ target }) => home.choose({ tariff: target.value });
  return [
    field(text("tariff.kind"), select("kind", kinds, kind, { onchange })),
    kind === "market" ? price("fee", asked.fee) : price("price", asked.price),
    kind === "two_rates" && price("low_price", period?.price),
    kind === "two_rates" && time("from", period?.from ?? "23:00"),
    kind === "two_rates" && time("to", period?.to ?? "07:00"),
    price("export_price", asked.export_price, false),
  ];
}

function ask({ kind, low_price: price, from, to, ...terms }) {
  return { tariff: kind === "two_rates" ? { ...terms, periods: [{ from, to, price }] } : terms };
}

function inputs({ tariff: asked = {} }, locale) {
  const [period] = asked.periods ?? [];
  const price = (value) => value != null && `${locale.price(value)}/kWh`;
  const hours = period && `${locale.clockTime(period.from)} – ${locale.clockTime(period.to)}`;
  return [
    [locale.text("tariff.market"), price(asked.fee)],
    [locale.text("tariff.price"), price(asked.price)],
    [locale.text("tariff.low_price"), period && `${price(period.price)}, ${hours}`],
    [locale.text("tariff.export_price"), price(asked.export_price)],
  ];
}

function draw({ tariffs, capacity_kwh: capacity }, { locale, text }) {
  const ways = capacity ? ["no_battery", "self_consumption", "planned"] : ["no_battery", "planned"];
  const row = (way) =>
    tableRow(
      way === "planned" ? "in-use" : null,
      text(`tariff.bill.${capacity || way === "planned" ? way : "at_once"}`),
      [0, 1].map((index) => (tariffs[index] ? locale.money(tariffs[index][way].total) : "…")),
    );
  const headings = ["bill", "current", "other"].map((key) => text(`tariff.${key}`));
  return html("div", { class: "ruled" }, table(headings, ways.map(row)));
}
