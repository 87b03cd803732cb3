// The card's options, its visual editor and its entry in the card picker.

import { DOMAIN, isCardEntity } from "../integration.js";
import { translate } from "../locale.js";

export const CARD_TYPE = "dynamic-storage-card";

const DEFAULTS = {
  past_hours: 12,
  future_hours: 24,
  show_savings: true,
  show_controls: true,
  show_analysis: true,
};
const HOURS = { past_hours: { min: 0, max: 48 }, future_hours: { min: 3, max: 48 } };

// Home Assistant asks for these texts without passing `hass`, but it does label the page.
const text = (key, values) => translate(document.documentElement.lang, key, values);

/** Return the options with their defaults, or throw what is wrong with them. */
export function completeConfig(given) {
  const config = { ...DEFAULTS };
  for (const [name, value] of Object.entries(given)) config[name] = value ?? DEFAULTS[name];
  for (const [name, { min, max }] of Object.entries(HOURS)) {
    if (!(typeof config[name] === "number" && config[name] >= min && config[name] <= max)) {
      throw new Error(text("editor.out_of_range", { name, min, max }));
    }
  }
  return config;
}

export const stubConfig = (hass) => ({
  entity: Object.keys(hass.entities).find((id) => isCardEntity(hass, id)) ?? "",
  ...DEFAULTS,
});

const field = (name, selector) => ({ name, selector, default: DEFAULTS[name] });
const row = (...schema) => ({ name: "", type: "grid", schema });
const hours = (name) =>
  field(name, { number: { ...HOURS[name], mode: "box", unit_of_measurement: "h" } });

export const configForm = () => ({
  schema: [
    {
      name: "entity",
      required: true,
      selector: { entity: { filter: { integration: DOMAIN, device_class: "enum" } } },
    },
    field("title", { text: {} }),
    row(hours("past_hours"), hours("future_hours")),
    field("show_savings", { boolean: {} }),
    field("show_controls", { boolean: {} }),
    field("show_analysis", { boolean: {} }),
  ],
  computeLabel: ({ name }) => name && text(`editor.${name}`),
});

export const pickerEntry = {
  type: CARD_TYPE,
  name: "Dynamic Storage",
  get description() {
    return text("editor.description");
  },
  preview: true,
  documentationURL: "https://github.com/OWNER/dynamic_storage/blob/main/docs/card.md",
  getEntitySuggestion: (hass, entity) =>
    isCardEntity(hass, entity)
      ? { config: { type: `custom:${CARD_TYPE}`, entity, ...DEFAULTS } }
      : null,
};
