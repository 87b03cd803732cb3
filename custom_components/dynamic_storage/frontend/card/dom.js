// Elements are built, never parsed from strings, so that users' text stays text.

function build(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name.replace(/^on/, ""), value);
    else if (value != null && value !== false) element.setAttribute(name, value);
  }
  return fill(element, children);
}

/** Replace an element's content. Lists are flattened; null, false and "" are left out. */
export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter(Boolean));
  return element;
}

export const html = (tag, attributes = {}, ...children) =>
  build(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  build(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const icon = (name) => html("ha-icon", { icon: `mdi:${name}` });

const NOTICE_ICONS = {
  info: "information-outline",
  warning: "alert-outline",
  error: "alert-circle-outline",
};

export const notice = (kind, text) =>
  html("p", { class: `notice ${kind}` }, icon(NOTICE_ICONS[kind]), html("span", {}, text));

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

/** A chart's key, from [class names, label] pairs. */
export const legend = (pairs) =>
  html(
    "ul",
    { class: "legend" },
    pairs.map(([look, label]) => html("li", {}, html("i", { class: look }), label)),
  );
