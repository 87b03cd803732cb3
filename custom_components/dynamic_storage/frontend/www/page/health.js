// Whether the plan can be trusted: its inputs, the last commands, and the battery as it is.

import { html } from "../dom.js";
import { entityText } from "../integration.js";
import { nameSource } from "../parts/credit.js";
import { drawTestProgress } from "../parts/test.js";
import {
  box,
  button,
  dotted,
  icon,
  line,
  list,
  moreInfo,
  notice,
  table,
  tableRow,
} from "../widgets.js";

const COMMANDS_SHOWN = 8;
const MARKS = {
  good: "check-circle-outline",
  waiting: "clock-outline",
  info: "help-circle-outline",
  warning: "alert-outline",
  error: "alert-circle-outline",
};

export const health = { symbol: "heart-pulse", wants: { health: true }, draw };

const mark = (look) => html("span", { class: `mark ${look}` }, icon(MARKS[look]));
const last = (main, remark) => html("div", { class: "last" }, main, html("p", {}, remark));
const inWords = (key) => key.replaceAll("_", " ");

function draw(home) {
  const { health: found, plan, text } = home;
  if (!found) return box(null, html("p", { class: "loading" }, text("card.loading")));
  const now = Date.now();
  return [
    html("div", { class: "whole" }, drawVerdict(home)),
    html(
      "div",
      { class: "column" },
      box(text("health.inputs"), list(inputRows(home, now))),
      found.batteries.map((battery) => drawLearnt(home, battery)),
    ),
    html(
      "div",
      { class: "column" },
      box(text("health.commands"), drawTroubles(home), drawCommands(home, now)),
      plan.has_battery && !plan.advice_only && box(text("health.test"), drawTest(home, now)),
    ),
  ];
}

function drawVerdict({ health: { well, notices }, plan, hass, locale, text }) {
  const repairs =
    notices.length > 0 &&
    hass.user?.is_admin &&
    html("a", { href: "/config/repairs" }, text("health.repairs"));
  return box(
    null,
    line(
      mark(well ? "good" : "warning"),
      html("strong", {}, text(well ? "health.well" : "health.unwell")),
      !well && locale.textOr(`status.${plan.status}.why`, null),
      repairs,
    ),
    notices.map((it) => notice(it.is_warning ? "warning" : "error", it.title)),
  );
}

function inputRows({ health: found, plan, hass, locale, text }, now) {
  const { prices, history, solar_forecast: forecast } = found;
  const ago = (iso) => iso && locale.ago(Date.parse(iso), now);
  const until = (span) => text("health.until", { time: locale.moment(Date.parse(span.end), now) });
  const drawEntity = ({ role, name, entity_id: entityId, reported_at: reportedAt, problem }) => {
    const state = hass.states[entityId];
    return moreInfo(
      entityId,
      { class: "plain" },
      line(
        mark(problem ? "error" : "good"),
        name ?? text(`health.role.${role}`),
        state?.attributes.friendly_name ?? entityId,
        last(
          problem || !state
            ? locale.textOr(`health.${problem ?? "unavailable"}`, text("health.doubted"))
            : hass.formatEntityState(state),
          ago(reportedAt),
        ),
      ),
    );
  };
  return [
    line(
      mark(prices.fresh ? (prices.problem ? "warning" : "good") : "error"),
      text("health.role.prices"),
      dotted(nameSource({ text }, prices.source), prices.problem && text("health.price_problem")),
      last(prices.fresh ? until(prices.span) : text("status.no_price"), ago(prices.answered_at)),
    ),
    ...found.inputs.map(drawEntity),
    forecast &&
      line(
        mark(forecast.problem ? "warning" : "good"),
        text("health.role.solar_forecast"),
        text("health.dashboard"),
        last(until(forecast)),
      ),
    // Loads alone can be planned with no meter on the house.
    (history || plan.has_battery) &&
      line(
        mark(history ? "good" : "waiting"),
        text("health.role.history"),
        text("health.history"),
        history
          ? last(
              locale.duration(Date.parse(history.end) - Date.parse(history.start)),
              ago(history.end),
            )
          : last(text("health.not_yet")),
      ),
  ];
}

/** Each device that cannot be reached, or does not do as it is told. */
function drawTroubles({ health: { devices }, hass, locale, text }) {
  const rows = devices.flatMap(({ kind, name, problem, unavailable }) => {
    const device = name ?? locale.textOr(`health.device.${kind}`, inWords(kind));
    const drawControl = (entityId) =>
      moreInfo(
        entityId,
        { class: "plain" },
        line(
          mark("error"),
          device,
          hass.states[entityId]?.attributes.friendly_name ?? entityId,
          last(text("health.unavailable")),
        ),
      );
    const why = problem === "command_failed" ? "health.not_sent" : "health.not_followed";
    return [problem && line(mark("error"), device, text(why)), ...unavailable.map(drawControl)];
  });
  return list(rows);
}

function drawCommands({ health: { devices }, plan, locale, text }, now) {
  const commands = devices
    .flatMap((device) => device.commands.map((it, index) => ({ ...it, device, isLast: !index })))
    .sort((a, b) => Date.parse(b.at) - Date.parse(a.at))
    .slice(0, COMMANDS_SHOWN);
  const drawCommand = ({ at, mode, power_kw: kw, amps, target, seen, failed, device, isLast }) => {
    const fate = failed ? "failed" : seen ? "seen" : isLast ? "waiting" : "unseen";
    const family = device.kind === "battery" ? "mode" : `health.${device.kind}`;
    const look = { seen: "good", failed: "error", waiting: "waiting", unseen: "warning" }[fate];
    return line(
      mark(look),
      locale.textOr(`${family}.${mode}`, inWords(mode)),
      dotted(
        device.name,
        kw != null && locale.power(kw),
        amps != null && `${locale.number(amps)}\u00a0A`,
        target != null && text("health.target", { level: locale.percent(target) }),
      ),
      last(text(`health.command.${fate}`), locale.moment(Date.parse(at), now)),
    );
  };
  const why = plan.control ? "no_commands" : "no_control";
  return [
    commands.length ? list(commands.map(drawCommand)) : html("p", {}, text(`health.${why}`)),
    commands.length > 0 && html("p", {}, text("health.seen_means")),
  ];
}

function drawLearnt({ health: found, locale, text }, { name, stated, learnt }) {
  const formats = {
    capacity_kwh: "energy",
    efficiency: "percent",
    charge_kw: "power",
    full: "percent",
  };
  const row = ([key, format]) =>
    tableRow(null, text(`health.${key}`), [
      locale[format](stated[key]),
      learnt[key] == null
        ? text("health.not_yet")
        : html("strong", {}, locale[format](learnt[key])),
    ]);
  return box(
    dotted(text("health.learnt"), found.batteries.length > 1 && name),
    html(
      "div",
      { class: "ruled" },
      table(
        ["figure", "stated", "found"].map((key) => text(`health.${key}`)),
        Object.entries(formats).map(row),
      ),
    ),
    html("p", {}, text(found.uses_learnt ? "health.learnt.used" : "health.learnt.unused")),
  );
}

function drawTest(home, now) {
  const { health: found, hass, plan, locale, text } = home;
  const running = Boolean(plan.test);
  const entityId = home.entities.test_battery;
  const openLook = (outcome) => (outcome === "works" ? "good" : "info");
  const steps = found.batteries.flatMap(({ name, test }) =>
    test.map(({ mode, outcome, is_fault: isFault }) =>
      line(
        mark(isFault ? "error" : openLook(outcome)),
        text(`mode.${mode}`),
        found.batteries.length > 1 && name,
        last(entityText(hass, `sensor.battery_test.state.${outcome}`)),
      ),
    ),
  );
  const ago = found.tested_at && locale.ago(Date.parse(found.tested_at), now);
  return [
    html(
      "p",
      {},
      text("health.test.about"),
      !running && ago && ` ${text("health.test.last", { ago })}`,
    ),
    html("div", { role: "status" }, steps.length > 0 && list(steps)),
    drawTestProgress(home),
    plan.may_control &&
      !running &&
      entityId &&
      html(
        "div",
        { class: "buttons" },
        button(text("health.test.start"), () => home.set(entityId, "press"), {
          busy: home.isBusy(entityId),
        }),
      ),
    home.refusals(entityId),
  ];
}
