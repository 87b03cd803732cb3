// The small pieces that the page and the card are made of.

import { fire, html } from "./dom.js";

export const icon = (name) => html("ha-icon", { icon: `mdi:${name}`, "aria-hidden": "true" });

export const badge = (look, symbol) => html("span", { class: `badge ${look}` }, icon(symbol));

const NOTICE_ICONS = {
  info: "information-outline",
  warning: "alert-outline",
  error: "alert-circle-outline",
};

export const notice = (kind, ...content) =>
  html("p", { class: `notice ${kind}` }, icon(NOTICE_ICONS[kind]), html("span", {}, content));

/** One of the page's cards. */
export const box = (title, ...content) =>
  html("section", { class: "box stack" }, title && html("h2", {}, title), content);

/** A heading with controls beside it. */
export const titled = (title, ...controls) =>
  html("div", { class: "titled" }, html("h2", {}, title), controls);

/** One of the card's folds. */
export const fold = (symbol, title, ...content) =>
  html(
    "details",
    {},
    html("summary", {}, icon(symbol), html("span", {}, title), icon("chevron-down")),
    html("div", { class: "stack" }, content),
  );

/** A line as in Home Assistant's lists: a picture, a name above a remark, and something last. */
export const line = (picture, name, remark, ...last) =>
  html(
    "div",
    { class: "line" },
    picture,
    html("div", { class: "words" }, html("span", {}, name), remark && html("p", {}, remark)),
    last,
  );

export const list = (rows, look = "") =>
  html(
    "ul",
    { class: `list ${look}` },
    rows.filter(Boolean).map((row) => html("li", {}, row)),
  );

/** Join the parts of a remark that are there. */
export const dotted = (...parts) => parts.filter(Boolean).join(" · ");

/** A row of labelled figures, from [label, value] pairs. Those without a value are left out. */
export const figures = (pairs) =>
  html(
    "dl",
    { class: "figures" },
    pairs.map(
      ([label, value]) => value && html("div", {}, html("dt", {}, label), html("dd", {}, value)),
    ),
  );

export const table = (headings, rows) =>
  html(
    "table",
    {},
    html(
      "thead",
      {},
      html(
        "tr",
        {},
        headings.map((text) => html("th", { scope: "col" }, text)),
      ),
    ),
    html("tbody", {}, rows),
  );

/** With `labels`, each cell can name itself where there is no room for columns. */
export const tableRow = (look, heading, cells, labels = []) =>
  html(
    "tr",
    { class: look },
    html("th", { scope: "row" }, heading),
    cells.map((cell, index) => html("td", { "data-label": labels[index] }, cell)),
  );

/** A chart's key, from [class names, label] pairs. */
export const legend = (pairs) =>
  html(
    "ul",
    { class: "legend" },
    pairs.filter(Boolean).map(([look, label]) => html("li", {}, html("i", { class: look }), label)),
  );

// While busy, a control is not `disabled`, which would throw the keyboard's focus away.
const pressing = (press, busy) => ({
  "aria-disabled": busy && "true",
  onclick: (event) => (busy ? event.preventDefault() : press?.(event)),
});

/** Without `press`, it submits its form. */
export const button = (text, press, { busy = false, look = "", ...attributes } = {}) =>
  html(
    "button",
    { class: `action ${look}`, type: press && "button", ...pressing(press, busy), ...attributes },
    text,
  );

export const toggle = (label, isOn, press, busy) =>
  html("button", {
    class: "switch",
    role: "switch",
    "aria-label": label,
    "aria-checked": String(isOn),
    ...pressing(press, busy),
  });

/** Buttons of which one is pressed, from [value, label] pairs. */
export const choices = (label, options, chosen, choose) =>
  html(
    "div",
    { class: "choices", role: "group", "aria-label": label },
    options.map(([value, name]) =>
      button(name, () => choose(value), { "aria-pressed": String(value === chosen) }),
    ),
  );

export const moreInfo = (entityId, attributes, ...content) =>
  html(
    "button",
    { onclick: (event) => fire(event.target, "hass-more-info", { entityId }), ...attributes },
    content,
  );

export const field = (label, control, unit) =>
  html(
    "label",
    { class: "field" },
    html("span", {}, label),
    control,
    unit && html("small", {}, unit),
  );

export const numberInput = (name, attributes) =>
  html("input", { name, type: "number", step: "any", ...attributes });

/** From [value, label] pairs. */
export const select = (name, options, chosen, attributes = {}) =>
  html(
    "select",
    { name, ...attributes },
    options.map(([value, label]) =>
      html("option", { value, selected: value === chosen && "" }, label),
    ),
  );

/** Return a form's fields that are filled in, numbers as numbers. */
export function valuesOf(element) {
  // Home Assistant replaces a form's `elements` with a list that cannot be walked.
  const filled = [...element.querySelectorAll("[name]")].filter((it) => it.value);
  const value = (it) => (it.type === "number" ? it.valueAsNumber : it.value);
  return Object.fromEntries(filled.map((it) => [it.name, value(it)]));
}

/** `submit` gets its values, and the form itself. */
export function form(submit, attributes, ...content) {
  const onsubmit = (event) => {
    event.preventDefault();
    submit(valuesOf(event.target), event.target);
  };
  return html("form", { onsubmit, ...attributes }, content);
}
