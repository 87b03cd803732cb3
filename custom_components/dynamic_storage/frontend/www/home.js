// One config entry as the page or a card knows it. The parts draw from this, and act through it.

import { Chart } from "./chart/chart.js";
import { html } from "./dom.js";
import { DOMAIN, callAction, entitiesOf, explainFailure } from "./integration.js";
import { Locale } from "./locale.js";
import { isLagging } from "./parts/summary.js";
import { Refresher } from "./refresher.js";
import { notice } from "./widgets.js";

// The entities whose change means a new plan. Savings and level wait for the minute's refresh.
const WATCHED = new Set([
  ...["decision", "status", "current_price", "control", "reserve", "strategy", "charge_by"],
  ...["next_charge", "next_discharge", "battery_test", "load_status", "load_next_start"],
]);
const SOON_MS = 3_000;
const LAGGING_GAP_MS = 8_000;
const ON_ITS_WAY = ["not_loaded", "setup_in_progress", "unload_in_progress"];

export class Home {
  hass;
  locale;
  /** All entries, and the id of the one that is shown. */
  entries = [];
  entryId;
  /** Its entity ids, by key. */
  entities = {};
  plan = null;
  health = null;
  savings = null;
  whatIf = null;
  /** Why the last refresh failed, or null. */
  failure = null;
  /** What the user has picked that changes what is drawn, such as the month. */
  chosen = {};
  charts = { timeline: new Chart(), savings: new Chart(), size: new Chart() };

  #changed;
  #wanted = null;
  #started = false;
  #watchedIds = [];
  #watchedStates;
  #refresher = new Refresher(() => this.#fetch());
  #subscription = null;
  #tasks = new Map();

  /** `changed()` is called whenever there is something new to draw. */
  constructor(changed) {
    this.#changed = () => this.hass && changed();
  }

  text = (key, values) => this.locale.text(key, values);

  /** Say what to keep fresh: `entryId`, `pastHours`, `health`, `savings`, `whatIf`; or null. */
  want(wanted) {
    if (JSON.stringify(wanted) === JSON.stringify(this.#wanted)) return;
    if (!wanted || (wanted.entryId && wanted.entryId !== this.entryId)) {
      this.#show(wanted?.entryId);
    }
    this.#wanted = wanted;
    this.#refresher.request(0);
    this.#subscribe();
  }

  /** Called on every change of any state in the house, so it must usually do next to nothing. */
  update(hass) {
    const changed = (...keys) => keys.some((key) => hass[key] !== this.hass?.[key]);
    const [newLocale, newRegistry] = [changed("locale", "config"), changed("entities", "devices")];
    const newTexts = changed("localize", "panels");
    this.hass = hass;
    if (newLocale) this.locale = new Locale(hass, this.plan?.currency);
    if (newRegistry) this.#findEntities();
    if (newLocale || newRegistry || newTexts) this.#changed();

    const states = this.#watchedIds.map((id) => hass.states[id]);
    const watched = String([
      hass.connected,
      states.map((it) => [it?.state, it?.attributes.reason, it?.attributes.until]),
    ]);
    if (watched !== this.#watchedStates) this.#refresher.request();
    this.#watchedStates = watched;
    this.#subscribe();
  }

  start() {
    this.#started = true;
    this.#refresher.start();
    this.#subscribe();
  }

  stop() {
    this.#started = false;
    this.#refresher.stop();
    this.#subscribe();
  }

  choose(choices) {
    Object.assign(this.chosen, choices);
    this.#changed();
  }

  redraw() {
    this.#changed();
  }

  send(command, fields) {
    const type = `${DOMAIN}/${command}`;
    return this.hass.callWS({ type, config_entry_id: this.entryId, ...fields });
  }

  /** Call one of the integration's actions, for the control of this name. */
  act(name, action, fields) {
    const all = { config_entry_id: this.entryId, ...fields };
    return this.run(name, () => callAction(this.hass, DOMAIN, action, all));
  }

  /** Call an action of an entity. Its id is the control's name. */
  set(entityId, action, fields) {
    const [domain, all] = [entityId.split(".")[0], { entity_id: entityId, ...fields }];
    return this.run(entityId, () => callAction(this.hass, domain, action, all));
  }

  /** Do something for a control, which is busy until its effect has been fetched. */
  async run(name, work) {
    const task = { busy: true, failure: null };
    this.#tasks.set(name, task);
    this.#changed();
    try {
      await work();
      await this.#fetch();
    } catch (error) {
      task.failure = (await explainFailure(this.hass, error)) || this.text("action.failed");
    }
    task.busy = false;
    this.#changed();
  }

  isBusy(name) {
    return this.#tasks.get(name)?.busy ?? false;
  }

  /** A place for why these controls failed, which screen readers read out. */
  refusals(...names) {
    const failures = names.map((name) => this.#tasks.get(name)?.failure).filter(Boolean);
    return html(
      "div",
      { role: "alert" },
      failures.map((failure) => notice("error", failure)),
    );
  }

  whyNoPlan() {
    if (this.failure !== null) {
      return notice("warning", `${this.text("card.no_plan")} ${this.failure}`);
    }
    const { state } = this.entries.find(({ id }) => id === this.entryId) ?? {};
    if (state && state !== "loaded" && !ON_ITS_WAY.includes(state)) {
      return notice("warning", this.text(state === "disabled" ? "card.disabled" : "card.broken"));
    }
    return html("p", { class: "loading" }, this.text(state ? "card.reloading" : "card.loading"));
  }

  #show(entryId) {
    this.entryId = entryId;
    this.plan = this.health = this.savings = this.whatIf = this.failure = null;
    this.chosen = {};
    this.#tasks.clear();
    if (this.hass) this.#findEntities();
  }

  #findEntities() {
    const rows = entitiesOf(this.hass, this.entryId);
    this.entities = Object.fromEntries(rows.map((it) => [it.translation_key, it.entity_id]));
    this.#watchedIds = rows
      .filter((it) => WATCHED.has(it.translation_key))
      .map((it) => it.entity_id);
  }

  async #fetch() {
    const wanted = this.#wanted;
    if (!wanted || !this.hass) return;
    let reply;
    let [savings, failure] = [null, null];
    try {
      reply = await this.send("view", {
        config_entry_id: wanted.entryId,
        // One hour more, for the level at which the first slot starts.
        past_hours: Math.ceil(wanted.pastHours ?? 0) + 1,
        health: wanted.health,
        language: this.hass.locale.language,
      });
      if (wanted.savings && reply.plan) {
        savings = await this.send("savings", { config_entry_id: reply.entry_id });
      }
    } catch (error) {
      [reply, failure] = [{}, await explainFailure(this.hass, error)];
    }
    if (wanted !== this.#wanted) return;
    if (reply.entries && reply.entry_id !== this.entryId) this.#show(reply.entry_id);
    const { plan = null, health = null, entries = this.entries } = reply;
    if (plan && plan.currency !== this.plan?.currency) {
      this.locale = new Locale(this.hass, plan.currency);
    }
    // An old plan is dropped with a failure: it could show a decision that no longer holds.
    Object.assign(this, { entries, plan, health, savings, failure });

    // No entity changes when the entry is back, hindsight is known, or the battery moves on.
    const { state } = entries.find(({ id }) => id === this.entryId) ?? {};
    const isUnderWay = ON_ITS_WAY.includes(state) || savings?.hindsight_pending || plan?.test;
    if (isUnderWay) this.#refresher.request(SOON_MS);
    if (!plan || health || isLagging(plan)) this.#refresher.request(LAGGING_GAP_MS);
    this.#subscribe();
    this.#changed();
  }

  /** Follow the what-if runs for as long as they are in view. */
  #subscribe() {
    const isWanted = this.#started && this.#wanted?.whatIf && this.plan && this.hass.connected;
    const entryId = isWanted ? this.entryId : undefined;
    if (entryId === this.#subscription?.entryId) return;
    // A lost connection has ended the subscription, and its number may by now be another's.
    if (this.hass.connected) this.#subscription?.ended.then((end) => end?.()).catch(() => {});
    this.#subscription = null;
    if (!entryId) return;
    const take = (state) => {
      if (entryId !== this.entryId) return;
      this.whatIf = state;
      this.#changed();
    };
    const message = { type: `${DOMAIN}/what_if/subscribe`, config_entry_id: entryId };
    const ended = this.hass.connection.subscribeMessage(take, message, { resubscribe: false });
    this.#subscription = { entryId, ended: ended.catch(() => {}) };
  }
}
