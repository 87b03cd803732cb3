import { TOOLS, drawTool } from "../analysis/tools.js";
import { drawTimeline } from "../chart/timeline.js";
import { html, patch } from "../dom.js";
import { Home } from "../home.js";
import { entryOf } from "../integration.js";
import { drawControls } from "../parts/controls.js";
import { drawCredit } from "../parts/credit.js";
import { drawLoads } from "../parts/loads.js";
import { drawSavings } from "../parts/savings.js";
import { drawSummary } from "../parts/summary.js";
import { PART_STYLES } from "../styles/all.js";
import cardStyle from "../styles/card.js";
import { fold, notice } from "../widgets.js";
import { completeConfig, configForm, stubConfig } from "./config.js";

export class DynamicStorageCard extends HTMLElement {
  static getStubConfig = stubConfig;
  static getConfigForm = configForm;

  #config;
  #home = new Home(() => this.#draw());
  #content = html("div", { class: "stack content" });

  constructor() {
    super();
    this.attachShadow({ mode: "open" }).append(
      html("style", {}, PART_STYLES, cardStyle),
      html("ha-card", {}, this.#content),
    );
  }

  setConfig(config) {
    this.#config = completeConfig(config);
    this.#home.redraw();
  }

  set hass(hass) {
    this.#home.update(hass);
  }

  connectedCallback() {
    this.#home.start();
  }

  disconnectedCallback() {
    this.#home.stop();
  }

  getCardSize() {
    return 14;
  }

  getGridOptions() {
    return { columns: "full", min_columns: 9, rows: "auto" };
  }

  #draw() {
    const [home, config] = [this.#home, this.#config];
    const { entity, past_hours: pastHours, show_analysis: whatIf } = config;
    const entryId = entryOf(home.hass, entity);
    home.want(entryId ? { entryId, pastHours, whatIf } : null);
    patch(
      this.#content,
      config.title && html("h2", {}, String(config.title)),
      !entity && notice("info", home.text("card.no_entity")),
      entity && !entryId && notice("warning", home.text("card.wrong_entity", { entity })),
      entryId && (home.plan ? this.#drawPlan(home, config) : home.whyNoPlan()),
    );
  }

  #drawPlan(home, config) {
    const { plan, text } = home;
    const mayControl = plan.may_control;
    return html(
      "div",
      { class: "stack", "data-key": home.entryId },
      drawSummary(home),
      drawTimeline(home, config.past_hours, config.future_hours),
      config.show_savings && drawSavings(home),
      html(
        "div",
        { class: "folds" },
        config.show_controls &&
          mayControl &&
          fold("tune-variant", text("controls.title"), drawControls(home), drawLoads(home)),
        config.show_analysis &&
          mayControl &&
          (plan.has_battery ? ["strategies", "size"] : ["size"]).map((kind) =>
            fold(TOOLS[kind].symbol, text(`${kind}.title`), drawTool(home, kind)),
          ),
      ),
      drawCredit(home),
    );
  }
}
