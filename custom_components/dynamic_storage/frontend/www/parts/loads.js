// Cars and appliances: what each is about to do, and its controls.

import { html } from "../dom.js";
import { entityText } from "../integration.js";
import { badge, button, dotted, field, figures, line, list, notice } from "../widgets.js";
import { liveInput } from "./input.js";
import { askFirst, describePeak, drawQuestion } from "./question.js";

export const LOAD_ICONS = { flexible_load: "power-plug", appliance: "washing-machine" };
const LOAD_COLOURS = 4;

const HINDERED = ["no_room", "not_taking"];

export const isRunning = ({ status, reason }) =>
  status === "running" || (status === "late" && !HINDERED.includes(reason));

export const loadLook = (index) => `load load-${index % LOAD_COLOURS}`;

/** An amount of energy in the owner's terms. The planner counts hours of running in kWh too. */
export const describeAmount = (locale, load, kwh) =>
  load.unit === "h" ? locale.hours(kwh / load.power_kw) : locale.energy(kwh);

export function describeLoad({ hass, locale, text }, load, now) {
  const startsLater = load.status === "waiting" && Date.parse(load.next_start) > now;
  const starts = load.start_is_sure ? "loads.starts" : "loads.starts.likely";
  const status = "sensor.load_status";
  return {
    symbol: LOAD_ICONS[load.kind],
    state: startsLater
      ? text(starts, { time: locale.moment(Date.parse(load.next_start), now) })
      : entityText(hass, `${status}.state.${load.status}`),
    reason: entityText(hass, `${status}.state_attributes.reason.state.${load.reason}`),
  };
}

export const drawLoads = (home) =>
  home.plan.loads.length > 0 &&
  list(
    home.plan.loads.map((load, index) => drawLoad(home, load, index)),
    "divided",
  );

function drawLoad(home, load, index) {
  const { locale, text, plan } = home;
  const now = Date.now();
  const { symbol, state, reason } = describeLoad(home, load, now);
  const money = (value) => value != null && locale.money(value);
  const isDue = ["waiting", "free", "running", "late"].includes(load.status);
  const missing = load.missing_kwh != null && describeAmount(locale, load, load.missing_kwh);
  const deadline = load.has_own_time && locale.moment(Date.parse(load.ready_by), now);
  return html(
    "div",
    { class: "stack close", role: "group", "aria-label": load.name, "data-key": load.id },
    line(badge(loadLook(index), symbol), load.name, dotted(state, reason !== state && reason)),
    isDue && load.status !== "free" && !load.in_time && notice("warning", text("loads.late")),
    figures([
      [text("loads.ready_by"), isDue && deadline],
      [text("loads.missing"), isDue && missing],
      [text("loads.cost"), isDue && money(load.expected_cost)],
      [text("loads.cost_at_once"), isDue && money(load.cost_at_once)],
      [text("loads.saved"), money(load.saved)],
    ]),
    plan.may_control && drawLoadControls(home, load),
  );
}

async function warnOfNow(home, load) {
  const { locale, text } = home;
  const foreseen = await home.send("foresee/now", { load: load.id });
  const moment = (iso) => locale.moment(Date.parse(iso), Date.now());
  return [
    foreseen.late_until &&
      text("loads.now.late", { time: moment(load.ready_by), end: moment(foreseen.late_until) }),
    describePeak(home, foreseen.peak_raise, "would"),
  ];
}

function drawLoadControls(home, load) {
  const { hass, text } = home;
  const { entities, unit } = load;
  const [readyBy, amount] = [hass.states[entities.ready_by], hass.states[entities.amount]];
  const pressable = (key) => {
    const [entityId, isOn] = [entities[key], hass.states[entities[key]]?.state === "on"];
    const flip = () => home.set(entityId, isOn ? "turn_off" : "turn_on");
    const start = () => askFirst(home, entityId, () => warnOfNow(home, load), flip);
    const press = key === "now" && !isOn ? start : flip;
    const state = { busy: home.isBusy(entityId), "aria-pressed": String(isOn) };
    return entityId in hass.states && button(text(`loads.${key}`), press, state);
  };
  const { min, max } = amount?.attributes ?? {};
  return [
    html(
      "div",
      { class: "fields" },
      readyBy &&
        field(
          text(load.has_own_time ? "loads.usually_by" : "loads.ready_by"),
          liveInput(home, entities.ready_by, "time", {
            type: "time",
            value: readyBy.state.slice(0, 5),
          }),
        ),
      amount &&
        field(
          text("loads.amount"),
          liveInput(home, entities.amount, "value", {
            type: "number",
            value: Number(amount.state),
            step: "any",
            ...{ min, max },
          }),
          unit,
        ),
      html("div", { class: "buttons" }, pressable("now"), pressable("skip")),
    ),
    entities.now && drawQuestion(home, entities.now),
    home.refusals(...Object.values(entities)),
  ];
}
