// Whether the plan can be trusted: its inputs, the last commands, and the battery as it is.

import { html } from "../dom.js";
import { entityText } from "../integration.js";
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
  warning: "alert-outline",
  error: "alert-circle-outline",
};
const TEST_LOOKS = { works: "good", failed: "error", no_reaction: "error", sign_reversed: "error" };

export const health = { symbol: "heart-pulse", wants: { health: true }, draw };

const mark = (look) => html("span", { class: `mark ${look}` }, icon(MARKS[look]));
const last = (main, remark) => html("div", { class: "last" }, main, html("p", {}, remark));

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
      box(text("health.commands"), drawCommands(home, now)),
      plan.has_battery && !plan.advice_only && box(text("health.test"), drawTest(home, now)),
    ),
  ];
}

function drawVerdict({ health: found, plan, hass, text }) {
  const count = [found.prices, ...found.inputs, ...found.devices].filter((it) => it.problem).length;
  const isWell = !count && plan.status !== "error";
  const repairs =
    hass.user?.is_admin && html("a", { href: "/config/repairs" }, text("health.repairs"));
  return box(
    null,
    line(
      mark(isWell ? "good" : "warning"),
      html("strong", {}, text(isWell ? "health.well" : "health.unwell")),
      plan.status === "error" && text("status.error.why"),
      !isWell && repairs,
    ),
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
            ? text(`health.${problem ?? "unavailable"}`)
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
      dotted(prices.source, prices.problem && text("health.price_problem")),
      last(prices.fresh ? until(prices.span) : text("status.no_price"), ago(prices.answered_at)),
    ),
    ...found.inputs.map(drawEntity),
    forecast &&
      line(
        mark(Date.parse(forecast.end) > now ? "good" : "warning"),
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

function drawCommands({ health: { devices }, plan, locale, text }, now) {
  const commands = devices
    .flatMap((device) => device.commands.map((it, index) => ({ ...it, device, isLast: !index })))
    .sort((a, b) => Date.parse(b.at) - Date.parse(a.at))
    .slice(0, COMMANDS_SHOWN);
  const drawCommand = ({ at, mode, power_kw: kw, amps, target, seen, failed, device, isLast }) => {
    const fate = seen ? "seen" : failed ? "failed" : isLast ? "waiting" : "unseen";
    const look = { seen: "good", failed: "error", waiting: "waiting", unseen: "warning" }[fate];
    return line(
      mark(look),
      text(`${device.kind === "battery" ? "mode" : `health.${device.kind}`}.${mode}`),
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
    devices.some((device) => device.problem) && notice("error", text("health.not_followed")),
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
  const { running, finished_at: finishedAt } = found.test;
  const entityId = home.entities.test_battery;
  const steps = found.batteries.flatMap(({ name, test }) =>
    test.map(({ mode, outcome }) =>
      line(
        mark(TEST_LOOKS[outcome] ?? "warning"),
        text(`mode.${mode}`),
        found.batteries.length > 1 && name,
        last(entityText(hass, `sensor.battery_test.state.${outcome}`)),
      ),
    ),
  );
  const ago = finishedAt && locale.ago(Date.parse(finishedAt), now);
  return [
    html(
      "p",
      {},
      text("health.test.about"),
      !running && ago && ` ${text("health.test.last", { ago })}`,
    ),
    html(
      "div",
      { role: "status" },
      running ? notice("info", text("status.testing.why")) : steps.length > 0 && list(steps),
    ),
    plan.may_control &&
      entityId &&
      html(
        "div",
        { class: "buttons" },
        button(text("health.test.start"), () => home.set(entityId, "press"), {
          busy: running || home.isBusy(entityId),
        }),
      ),
    home.refusals(entityId),
  ];
}
