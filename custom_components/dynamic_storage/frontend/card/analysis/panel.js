// The backtest and the sizing: a button each, their form, and the state of a run.

import { fill, html, icon, notice } from "../dom.js";
import { drawBacktest } from "./backtest.js";
import { drawSizing } from "./sizing.js";

const TOOLS = {
  backtest: { symbol: "history", fields: {}, caveats: ["too_short"], draw: drawBacktest },
  size_battery: {
    symbol: "battery-unknown",
    fields: {
      cost_per_kwh: { min: 0, step: "any" },
      years: { min: 1, max: 40, step: 1, value: 10 },
    },
    caveats: ["too_short", "part_of_year"],
    draw: drawSizing,
  },
};

export class Analysis {
  element = html("section", { class: "analysis" });
  #tools = [];
  #locale;

  /** Forget the results, which belong to another battery. */
  reset() {
    this.#tools = [];
  }

  /** `replay(action, fields)` resolves to `{result}` or to `{failure}`, a sentence. */
  show(plan, locale, replay) {
    if (!this.#tools.length) {
      this.#tools = Object.keys(TOOLS).map((action) => new Tool(action, replay));
      fill(
        this.element,
        this.#tools.map((tool) => tool.element),
      );
      this.#locale = null;
    }
    for (const tool of this.#tools) {
      if (locale !== this.#locale) tool.translate(locale);
      tool.showProgress(plan.replay);
    }
    this.#locale = locale;
  }
}

class Tool {
  #action;
  #replay;
  #locale;
  #inputs;
  /** Null before the first run, then `{running}`, `{result}` or `{failure}`. */
  #outcome = null;
  #summary = html("summary");
  #form = html("form", { onsubmit: (event) => this.#run(event) });
  #button = html("button", { class: "action" });
  #progress = html("progress");
  #output = html("div", { class: "stack", "aria-live": "polite" });
  element = html(
    "details",
    {},
    this.#summary,
    html("div", { class: "stack" }, this.#form, this.#output),
  );

  constructor(action, replay) {
    this.#action = action;
    this.#replay = replay;
    this.#inputs = Object.entries(TOOLS[action].fields).map(([name, limits]) =>
      html("input", { name, type: "number", inputmode: "decimal", required: "", ...limits }),
    );
  }

  translate(locale) {
    this.#locale = locale;
    const text = (key) =>
      locale.text(`${this.#action}.${key}`, { currency: locale.currencySymbol });
    fill(
      this.#summary,
      icon(TOOLS[this.#action].symbol),
      html("span", {}, text("title")),
      icon("chevron-down"),
    );
    fill(
      this.#form,
      html("p", {}, text("about")),
      this.#inputs.map((input) => html("label", {}, text(input.name), input)),
      fill(this.#button, text("run")),
    );
    this.#drawOutcome();
  }

  showProgress(replay) {
    if (replay?.action === this.#action) this.#progress.value = replay.progress;
  }

  async #run(event) {
    event.preventDefault();
    if (this.#outcome?.running) return;
    const fields = this.#inputs.map((input) => [input.name, input.valueAsNumber]);
    this.#progress.removeAttribute("value");
    this.#outcome = { running: true };
    this.#drawOutcome();
    this.#outcome = await this.#replay(this.#action, Object.fromEntries(fields));
    this.#drawOutcome();
  }

  #drawOutcome() {
    const locale = this.#locale;
    const { running = false, result, failure } = this.#outcome ?? {};
    // Not `disabled`, which would throw the keyboard's focus out of the card.
    this.#button.setAttribute("aria-disabled", running);
    fill(
      this.#output,
      running && html("label", {}, locale.text("analysis.running"), this.#progress),
      failure !== undefined && notice("warning", failure || locale.text("analysis.failed")),
      result && [
        TOOLS[this.#action].caveats.includes(result.coverage) &&
          notice("warning", locale.text(`analysis.${result.coverage}`)),
        TOOLS[this.#action].draw(result, locale),
        html(
          "p",
          {},
          locale.text("analysis.period", {
            start: locale.day(Date.parse(result.start)),
            end: locale.day(Date.parse(result.end) - 1),
            days: locale.number(result.days),
          }),
        ),
      ],
    );
  }
}
