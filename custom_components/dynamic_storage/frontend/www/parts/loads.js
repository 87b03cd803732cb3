// Cars and appliances: what each is about to do, and its controls.

import { html } from "../dom.js";
import { entityText } from "../integration.js";
import { badge, button, dotted, field, figures, line, list, notice } from "../widgets.js";
import { liveInput } from "./controls.js";

export const LOAD_ICONS = { flexible_load: "power-plug", appliance: "washing-machine" };
const LOAD_COLOURS = 4;

export const isRunning = ({ status }) => status === "running" || status === "late";

export const loadLook = (index) => `load load-${index % LOAD_COLOURS}`;

export function describeLoad({ hass, locale, text }, load, now) {
  const startsLater = load.status === "waiting" && Date.parse(load.next_start) > now;
  const status = "sensor.load_status";
  return {
    symbol: LOAD_ICONS[load.kind],
    state: startsLater
      ? text("loads.starts", { time: locale.moment(Date.parse(load.next_start), now) })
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
  const { symbol, state, reason } = describeLoad(home, load, Date.now());
  const money = (value) => value != null && locale.money(value);
  const isDue = ["waiting", "free"].includes(load.status) || isRunning(load);
  return html(
    "div",
    { class: "stack close", role: "group", "aria-label": load.name, "data-key": load.id },
    line(badge(loadLook(index), symbol), load.name, dotted(state, reason !== state && reason)),
    isDue && load.status !== "free" && !load.in_time && notice("warning", text("loads.late")),
    figures([
      [text("loads.missing"), isDue && load.missing_kwh != null && locale.energy(load.missing_kwh)],
      [text("loads.cost"), isDue && money(load.expected_cost)],
      [text("loads.cost_at_once"), isDue && money(load.cost_at_once)],
      [text("loads.saved"), money(load.saved)],
    ]),
    plan.may_control && drawLoadControls(home, load),
  );
}

function drawLoadControls(home, { entities, unit }) {
  const { hass, text } = home;
  const [readyBy, amount] = [hass.states[entities.ready_by], hass.states[entities.amount]];
  const pressable = (key) => {
    const [entityId, isOn] = [entities[key], hass.states[entities[key]]?.state === "on"];
    const press = () => home.set(entityId, isOn ? "turn_off" : "turn_on");
    const state = { busy: home.isBusy(entityId), "aria-pressed": String(isOn) };
    return entityId in hass.states && button(text(`loads.${key}`), press, state);
  };
  const { min, max, step } = amount?.attributes ?? {};
  return [
    html(
      "div",
      { class: "fields" },
      readyBy &&
        field(
          text("loads.ready_by"),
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
            ...{ min, max, step },
          }),
          unit,
        ),
      html("div", { class: "buttons" }, pressable("now"), pressable("skip")),
    ),
    home.refusals(...Object.values(entities)),
  ];
}
