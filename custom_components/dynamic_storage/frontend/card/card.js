import { Analysis } from "./analysis/panel.js";
import { visibleSlots } from "./chart/slots.js";
import { Timeline } from "./chart/timeline.js";
import { completeConfig, configForm, stubConfig } from "./config.js";
import { fill, html, notice } from "./dom.js";
import { callAction, explainFailure, findBattery } from "./integration.js";
import { Locale } from "./locale.js";
import { Refresher } from "./refresher.js";
import { drawSavings } from "./savings.js";
import analysisStyle from "./styles/analysis.js";
import cardStyle from "./styles/card.js";
import chartStyle from "./styles/chart.js";
import { drawFigures, drawHeadline, drawWarning, isLagging } from "./summary.js";

// The entities whose change means a new plan. Savings and level wait for the minute's refresh.
const WATCHED = ["decision", "status", "current_price", "control", "reserve", "strategy"];
const LAGGING_GAP_MS = 8_000;

export class DynamicStorageCard extends HTMLElement {
  static getStubConfig = stubConfig;
  static getConfigForm = configForm;

  #hass;
  #config;
  #locale;
  #battery = null;
  #watchedStates;
  #plan = null;
  /** Why the plan could not be fetched, or null. */
  #failure = null;
  #refresher = new Refresher(() => this.#fetchPlan());

  #title = html("h2");
  #headline = html("button", { class: "headline", onclick: () => this.#openMoreInfo() });
  #summary = html("div", { class: "summary" });
  #timeline = new Timeline();
  #savings = html("section", { class: "savings" });
  #analysis = new Analysis();
  #credit = html("footer");
  #body = html(
    "div",
    { class: "stack" },
    html("header", {}, this.#headline, this.#summary),
    this.#timeline.element,
    this.#savings,
    this.#analysis.element,
    this.#credit,
  );
  #message = html("div");

  constructor() {
    super();
    fill(
      this.attachShadow({ mode: "open" }),
      html("style", {}, cardStyle, chartStyle, analysisStyle),
      html(
        "ha-card",
        {},
        html("div", { class: "stack content" }, this.#title, this.#message, this.#body),
      ),
    );
  }

  setConfig(config) {
    this.#config = completeConfig(config);
    if (!this.#hass) return;
    this.#findBattery();
    this.#refresher.request();
    this.#draw();
  }

  // Set on every change of any state in the house, so it must usually do next to nothing.
  set hass(hass) {
    const changed = (...keys) => keys.some((key) => hass[key] !== this.#hass?.[key]);
    const [newLocale, newRegistry] = [changed("locale", "config"), changed("entities", "devices")];
    this.#hass = hass;
    if (newLocale) this.#locale = new Locale(hass, this.#plan?.currency);
    if (newRegistry) this.#findBattery();
    if (newLocale || newRegistry) this.#draw();

    const states = WATCHED.map((key) => hass.states[this.#battery?.entities[key]]);
    const watched = [
      hass.connected,
      ...states.map((each) => [each?.state, each?.attributes.reason]),
    ];
    if (String(watched) !== this.#watchedStates) this.#refresher.request();
    this.#watchedStates = String(watched);
  }

  connectedCallback() {
    this.#refresher.start();
  }

  disconnectedCallback() {
    this.#refresher.stop();
  }

  getCardSize() {
    return 12;
  }

  getGridOptions() {
    return { columns: "full", min_columns: 9, rows: "auto" };
  }

  #findBattery() {
    const battery = findBattery(this.#hass, this.#config.entity);
    if (battery?.entryId !== this.#battery?.entryId) {
      this.#plan = this.#failure = null;
      this.#analysis.reset();
    }
    this.#battery = battery;
  }

  async #fetchPlan() {
    const battery = this.#battery;
    if (!battery) return;
    let [plan, failure] = [null, null];
    try {
      // One hour more, for the level at which the first slot starts.
      const fields = { past_hours: Math.ceil(this.#config.past_hours) + 1 };
      plan = await callAction(this.#hass, battery, "get_plan", fields);
    } catch (error) {
      failure = await explainFailure(this.#hass, error);
    }
    if (battery.entryId !== this.#battery?.entryId) return;
    if (plan && plan.currency !== this.#plan?.currency) {
      this.#locale = new Locale(this.#hass, plan.currency);
    }
    // No entity changes when the battery catches up with the decision.
    if (plan && isLagging(plan)) this.#refresher.request(LAGGING_GAP_MS);
    // An old plan is dropped with the failure: it could show a decision that no longer holds.
    [this.#plan, this.#failure] = [plan, failure];
    this.#draw();
  }

  #draw() {
    const [plan, config, locale, now] = [this.#plan, this.#config, this.#locale, Date.now()];
    fill(this.#title, String(config.title ?? ""));
    fill(this.#message, !plan && this.#whyNoPlan());
    this.#body.hidden = !plan;
    if (!plan) return;

    const slots = visibleSlots(plan, config, now);
    const hasControl = "control" in this.#battery.entities;
    fill(this.#headline, drawHeadline(plan, locale, now));
    fill(this.#summary, drawWarning(plan, hasControl, locale), drawFigures(plan, locale, now));
    this.#timeline.show(slots, plan, locale, now);
    fill(this.#savings, config.show_savings && drawSavings(plan, locale));
    this.#analysis.element.hidden = !config.show_analysis || plan.may_control === false;
    this.#analysis.show(plan, locale, (action, fields) => this.#replay(action, fields));
    fill(this.#credit, plan.attribution);
  }

  #whyNoPlan() {
    const text = (key, values) => this.#locale.text(`card.${key}`, values);
    const { entity } = this.#config;
    if (!entity) return notice("info", text("no_entity"));
    if (!this.#battery) return notice("warning", text("wrong_entity", { entity }));
    if (this.#failure === null) return html("p", { class: "loading" }, text("loading"));
    return notice("warning", `${text("no_plan")} ${this.#failure}`);
  }

  /** Run a replay of the history. Meanwhile the plan, which tells the progress, is polled. */
  async #replay(action, fields) {
    const poll = setInterval(() => this.#refresher.request(), 1000);
    try {
      return { result: await callAction(this.#hass, this.#battery, action, fields) };
    } catch (error) {
      return { failure: await explainFailure(this.#hass, error) };
    } finally {
      clearInterval(poll);
    }
  }

  #openMoreInfo() {
    const detail = { entityId: this.#battery.entities.decision ?? this.#config.entity };
    this.dispatchEvent(
      new CustomEvent("hass-more-info", { detail, bubbles: true, composed: true }),
    );
  }
}
