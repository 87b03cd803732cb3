// What the owner can ask of the battery: Control, the reserve, an override and a level by a time.

import { html } from "../dom.js";
import { button, field, form, icon, line, list, numberInput, select, toggle } from "../widgets.js";
import { liveInput } from "./input.js";
import { askFirst, describePeak, drawQuestion, dropQuestion } from "./question.js";
import { describeShortfall } from "./warnings.js";

const OVERRIDE_MINUTES = [15, 30, 60, 120, 180, 240, 360, 480, 720, 1440];
const WITHOUT_TARGET = ["hold", "idle"];

export function drawControls(home) {
  const { plan, text } = home;
  const rows = [
    drawControl(home),
    ...(plan.has_battery
      ? [drawReserve, drawOverride, drawChargeBy].map((draw) => draw(home))
      : []),
  ];
  return [list(rows, "divided"), !plan.may_control && html("p", {}, text("controls.read_only"))];
}

const percent = (plan, kwh) => Number(((100 * kwh) / plan.capacity_kwh).toFixed(1));

/** Whether an override or a level would be refused. */
const needsControl = (plan) => !plan.control && !plan.advice_only;

function drawControl(home) {
  const { plan, text } = home;
  const entityId = home.entities.control;
  if (!entityId) return null;
  const [title, state] = [text("controls.control"), plan.control ? "on" : "off"];
  const press = () => home.set(entityId, plan.control ? "turn_off" : "turn_on");
  return [
    line(
      icon("auto-mode"),
      title,
      text(`controls.control.${state}`),
      plan.may_control
        ? toggle(title, plan.control, press, home.isBusy(entityId))
        : text(`controls.${state}`),
    ),
    home.refusals(entityId),
  ];
}

function drawReserve(home) {
  const { plan, locale, text } = home;
  const [entityId, title] = [home.entities.reserve, text("chart.reserve")];
  const input = {
    type: "number",
    step: "any",
    "aria-label": title,
    min: 0,
    max: percent(plan, plan.ceiling_kwh),
    value: percent(plan, plan.reserve_kwh),
  };
  return [
    line(
      icon("battery-low"),
      title,
      text("controls.reserve.about"),
      plan.may_control && entityId
        ? field("", liveInput(home, entityId, "value", input), "%")
        : locale.percent(plan.reserve_kwh / plan.capacity_kwh),
    ),
    home.refusals(entityId),
  ];
}

/** A wish that stands, with the button that ends it; or the form that makes one. */
function drawWish(home, { name, symbol, standing, end, submit, fields }) {
  const { plan, text } = home;
  const [title, busy] = [text(`controls.${name}`), home.isBusy(name)];
  const isOpen = plan.may_control && !needsControl(plan);
  const about = plan.may_control && !isOpen ? "needs_control" : isOpen ? `${name}.about` : "none";
  // One button starts and ends, so that the keyboard's focus stays on it.
  const action = standing
    ? button(text(`controls.${name}.end`), () => home.act(name, end), { busy })
    : button(text(`controls.${name}.start`), null, { busy });
  return html(
    "div",
    { class: standing ? "standing" : "stack close", role: "group", "aria-label": title },
    line(icon(symbol), title, standing || text(`controls.${about}`)),
    plan.may_control &&
      (standing || isOpen) &&
      form(
        submit,
        { class: "fields", oninput: () => dropQuestion(home) },
        html("div", {}, !standing && fields),
        action,
      ),
    drawQuestion(home, name),
    home.refusals(name),
  );
}

function drawOverride(home) {
  const { plan, locale, text } = home;
  const { override, modes } = plan;
  const mode = modes.includes(home.chosen.mode) ? home.chosen.mode : modes[0];
  const choose = ({ target }) => home.choose({ mode: target.value });
  const durations = OVERRIDE_MINUTES.map((minutes) => [minutes, locale.duration(minutes * 60_000)]);
  const [min, max] = [plan.reserve_kwh, plan.ceiling_kwh].map((kwh) => percent(plan, kwh));
  const limits = { min, max, placeholder: mode === "charge" ? max : min };
  return drawWish(home, {
    name: "override",
    symbol: "hand-back-right-outline",
    standing:
      override &&
      text("controls.override.standing", {
        mode: text(`mode.${override.mode}`),
        time: locale.moment(Date.parse(override.until), Date.now()),
      }),
    end: "end_override",
    submit: ({ minutes, ...fields }) =>
      askFirst(
        home,
        "override",
        () => warnOfOverride(home, fields, Number(minutes)),
        () =>
          home.act("override", "override", { ...fields, duration: { minutes: Number(minutes) } }),
      ),
    fields: [
      field(
        text("controls.mode"),
        select(
          "mode",
          modes.map((it) => [it, text(`mode.${it}`)]),
          mode,
          { onchange: choose },
        ),
      ),
      field(text("controls.duration"), select("minutes", durations, 60)),
      !WITHOUT_TARGET.includes(mode) &&
        field(text("controls.stop_at"), numberInput("target_level", limits), "%"),
    ],
  });
}

async function warnOfOverride(home, { mode, target_level: stopAt }, minutes) {
  const { plan, locale, text } = home;
  const level = percent(plan, plan.level_kwh);
  const isThere = mode === "charge" ? stopAt <= level : stopAt >= level;
  if (plan.level_kwh != null && isThere) {
    const values = { level: locale.percent(level / 100), stop: locale.percent(stopAt / 100) };
    return [text("controls.override.there", values)];
  }
  if (mode !== "charge") return [];
  const foreseen = await home.send("foresee/level", {
    target_level: stopAt ?? percent(plan, plan.ceiling_kwh),
    seconds: 60 * minutes,
    by_override: true,
  });
  return [describePeak(home, foreseen.peak_raise, "would")];
}

async function warnOfLevel(home, goal) {
  const now = Date.now();
  const seconds = Math.round((Date.parse(goal.time) - now) / 1000);
  const foreseen = await home.send("foresee/level", { target_level: goal.target_level, seconds });
  const reach = foreseen.reach_level ?? goal.target_level;
  return [
    describeShortfall(home, { ...goal, reach_level: reach }, now),
    describePeak(home, foreseen.peak_raise, "would"),
  ];
}

function drawChargeBy(home) {
  const { plan, locale, text } = home;
  if (!plan.modes.includes("charge")) return null;
  const [goal, max] = [plan.charge_by, percent(plan, plan.ceiling_kwh)];
  const limits = { min: 0, max, value: max, required: "" };
  const instant = (time) => new Date(locale.nextTime(time, Date.now())).toISOString();
  return drawWish(home, {
    name: "charge_by",
    symbol: "battery-clock-outline",
    standing:
      goal &&
      text("controls.charge_by.standing", {
        level: locale.percent(goal.target_level / 100),
        time: locale.moment(Date.parse(goal.time), Date.now()),
      }),
    end: "cancel_charge_by",
    submit: ({ time, ...fields }) => {
      const asked = { ...fields, time: instant(time) };
      const act = () => home.act("charge_by", "charge_by", asked);
      askFirst(home, "charge_by", () => warnOfLevel(home, asked), act);
    },
    fields: [
      field(text("controls.level"), numberInput("target_level", limits), "%"),
      field(
        text("controls.time"),
        html("input", { name: "time", type: "time", value: "07:00", required: "" }),
      ),
    ],
  });
}
