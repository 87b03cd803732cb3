// What has been saved, by day and by month, beside what hindsight would have saved.

import { paintSavings } from "../chart/savings.js";
import { html } from "../dom.js";
import { box, button, choices, figures, icon, table, tableRow, titled } from "../widgets.js";

const MONTHS_SHOWN = 24;
// With more amounts than these, a row takes several lines on a phone.
const MOST_NARROW_COLUMNS = 2;
// Below this, a share of what hindsight would have saved is noise.
const LEAST_HINDSIGHT = 0.05;

export const savings = { symbol: "piggy-bank-outline", wants: { savings: true }, draw };

const sum = (rows, key) => rows.reduce((total, row) => total + row[key], 0);

/** Round a row's parts to cents that add up to its rounded total. The nearest give way. */
function inCents(row, parts) {
  const cents = (amount) => Math.round(100 * amount);
  const rounded = Object.fromEntries(parts.map((part) => [part, cents(row[part])]));
  const gap = cents(row.total) - parts.reduce((total, part) => total + rounded[part], 0);
  const lost = (part) => Math.sign(gap) * (100 * row[part] - rounded[part]);
  const nearest = parts.toSorted((a, b) => lost(b) - lost(a));
  for (const part of nearest.slice(0, Math.abs(gap))) rounded[part] += Math.sign(gap);
  const amounts = parts.map((part) => [part, rounded[part] / 100]);
  return { ...row, ...Object.fromEntries(amounts), total: cents(row.total) / 100 };
}

function draw(home) {
  const { savings: saved, text } = home;
  if (!saved) return box(null, html("p", { class: "loading" }, text("card.loading")));
  if (!saved.months.length) return box(text("savings.title"), html("p", {}, text("savings.none")));
  return [drawVerdict(home), drawPeriods(home)];
}

function drawVerdict({ savings: { months }, plan, locale, text }) {
  const { month, total, potential, hindsight } = inCents(months.at(-1), []);
  const values = {
    month: locale.date(month, { month: "long" }),
    total: locale.money(Math.abs(total)),
    potential: locale.money(potential),
    hindsight: locale.money(hindsight ?? 0),
  };
  const [saved, imagined] = [total, potential].map((amount) => Math.abs(amount) >= 0.005);
  const sentences = [
    (saved || !imagined) && (saved && total < 0 ? "lost" : "saved"),
    imagined && "potential",
    hindsight >= LEAST_HINDSIGHT && "hindsight",
  ];
  const told = sentences.filter(Boolean).map((key) => text(`savings.verdict.${key}`, values));
  return box(
    null,
    html("p", { class: "verdict" }, told.join(" ")),
    figures([
      [text("savings.today"), locale.money(plan.savings.today)],
      [text("savings.so_far"), locale.money(sum(months, "total"))],
      [text("savings.no_battery"), plan.has_battery && locale.money(sum(months, "no_battery"))],
    ]),
  );
}

function drawPeriods(home) {
  const { savings: saved, locale, text, charts } = home;
  const byDay = home.chosen.period !== "month";
  const months = [...new Set(saved.days.map(({ date }) => date.slice(0, 7)))];
  const month = months.includes(home.chosen.month) ? home.chosen.month : months.at(-1);
  const exact = byDay
    ? saved.days.filter(({ date }) => date.startsWith(month)).map((it) => asDay(it, locale))
    : saved.months.slice(-MONTHS_SHOWN).map((it) => asMonth(it, locale));
  const rows = exact.map((row) => inCents(row, saved.parts));
  const parts = [...saved.parts, ...(rows.some((row) => row.potential) ? ["potential"] : [])];
  const periods = ["day", "month"].map((it) => [it, text(`savings.by_${it}`)]);
  const step = (way, key) => {
    const other = months[months.indexOf(month) + way];
    const attributes = { look: "round", busy: !other, "aria-label": text(`savings.${key}`) };
    const symbol = icon(way < 0 ? "chevron-left" : "chevron-right");
    return button(symbol, () => home.choose({ month: other }), attributes);
  };
  const title = byDay && month ? locale.date(month, { month: "long", year: "numeric" }) : null;
  return box(
    null,
    titled(
      title ?? text("savings.title"),
      html(
        "div",
        { class: "buttons" },
        byDay && months.length > 1 && [step(-1, "earlier"), step(1, "later")],
      ),
      choices(text("savings.title"), periods, byDay ? "day" : "month", (period) =>
        home.choose({ period }),
      ),
    ),
    rows.length > 0 && charts.savings.show((width) => paintSavings(rows, parts, locale, width)),
    drawTable(rows, parts, home),
    html("p", {}, text("savings.about")),
  );
}

const asDay = (day, locale) => ({
  ...day,
  name: locale.date(day.date, { weekday: "short", day: "numeric" }),
  tick: locale.date(day.date, { day: "numeric" }),
});

const asMonth = (month, locale) => ({
  ...month,
  name: locale.date(month.month, { month: "short", year: "numeric" }),
  tick: locale.date(month.month, { month: "short" }),
});

function drawTable(rows, parts, { savings: saved, locale, text }) {
  // A single part is the total.
  const split = saved.parts.length > 1 ? saved.parts : [];
  const columns = [...split, "total", ...parts.slice(saved.parts.length), "hindsight"];
  const unknown = saved.hindsight_pending ? "…" : "–";
  const cell = (row, key) => {
    const amount = row[key] == null ? unknown : locale.money(row[key]);
    return key === "total" ? html("strong", {}, amount) : amount;
  };
  const names = columns.map((key) => text(`savings.part.${key}`));
  const look = columns.length > MOST_NARROW_COLUMNS ? "ruled wide" : "ruled";
  const drawRow = (row) =>
    tableRow(
      null,
      row.name,
      columns.map((key) => cell(row, key)),
      names,
    );
  return html(
    "div",
    { class: look, role: "region", tabindex: 0, "aria-label": text("savings.title") },
    table([text("savings.when"), ...names], rows.toReversed().map(drawRow)),
  );
}
