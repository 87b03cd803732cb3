// @ts-check
// The price source's name and credit. Those that the integration words itself come in English.

import { html } from "../dom.js";

export function drawCredit({ plan, text }) {
  const [, source] = plan.attribution?.match(/^Prices from (?:the )?(.*)$/s) ?? [];
  const credit = source ? text("source.credit", { source }) : plan.attribution;
  return credit && html("p", { class: "credit" }, credit);
}

export const nameSource = ({ text }, title) => (title === "Manual" ? text("source.manual") : title);
