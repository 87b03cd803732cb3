// A what-if: its verdict, what that rests on, its form, and the state of its run.

import { html } from "../dom.js";
import { button, dotted, form, notice, valuesOf } from "../widgets.js";
import { size } from "./size.js";
import { strategies } from "./strategies.js";
import { tariff } from "./tariff.js";

/**
 * A tool has a `symbol`, the `caveats` that it warns of, `fields(home, asked)`, `ask(values)`,
 * `inputs(asked, locale)` as [label, value] pairs, `verdict(result, shown)` and
 * `draw(result, shown)`. A result may be partial.
 */
export const TOOLS = { strategies, size, tariff };

export function drawTool(home, kind) {
  const { locale, text, whatIf } = home;
  const tool = TOOLS[kind];
  const running = whatIf?.running?.kind === kind ? whatIf.running : null;
  const last = whatIf?.last[kind];
  const { result, asked = {} } = running ?? last ?? {};
  // A kept result may be from before the currency changed.
  const shown = result && {
    locale: locale.inCurrency(result.currency),
    text,
    charts: home.charts,
    inUse: home.plan.strategy,
  };
  const typed = home.chosen[`typed ${kind}`];
  const isOutdated = result?.verdict && typed && !isSame(typed, asked);
  const failure = whatIf?.failed?.kind === kind && (whatIf.failed.message || text("action.failed"));
  return [
    html(
      "div",
      { class: "stack close", role: "status" },
      result?.verdict && html("p", { class: "verdict" }, tool.verdict(result, shown)),
      result?.verdict && html("p", { class: "inputs" }, describeInputs(kind, result, asked, shown)),
      isOutdated && notice("info", text("analysis.outdated")),
      tool.caveats.includes(result?.coverage) &&
        notice("warning", text(`analysis.${result.coverage}`)),
      failure && notice("error", failure),
    ),
    result?.verdict?.key === "switch" && drawSwitch(home, result.verdict.best),
    html("div", { class: "stack" }, result && tool.draw(result, shown)),
    html("p", {}, text(`${kind}.about`), !running && last && ` ${describeRun(last, home)}`),
    home.plan.may_control && whatIf && drawForm(home, kind, asked, running),
    running &&
      html(
        "label",
        { class: "progress" },
        text("analysis.running", { share: locale.percent(running.progress) }),
        html("progress", { value: running.progress }),
      ),
    !home.plan.may_control && !result && html("p", {}, text("analysis.read_only")),
    home.refusals(kind),
  ];
}

function isSame(one, other) {
  if (typeof one !== "object" || typeof other !== "object") return one === other;
  return Object.keys({ ...one, ...other }).every((key) => isSame(one?.[key], other?.[key]));
}

/** Name what a verdict rests on: what was typed, and the home's settings at that time. */
function describeInputs(kind, result, asked, { locale, text }) {
  const { strategy_in_use: strategy, capacity_kwh: capacity } = result;
  const pairs = [
    ...TOOLS[kind].inputs(asked, locale),
    [text("figure.level"), kind !== "size" && capacity && locale.energy(capacity)],
    [text("strategies.strategy"), strategy && text(`strategy.${strategy}`)],
  ];
  return dotted(...pairs.map(([label, value]) => value && `${label}: ${value}`));
}

function drawSwitch(home, best) {
  const { plan, text } = home;
  const entityId = home.entities.strategy;
  if (!entityId || !plan.may_control || plan.strategy === best) return null;
  const use = () => home.set(entityId, "select_option", { option: best });
  const name = text("strategies.use", { best: text(`strategy.${best}`) });
  return html(
    "div",
    { class: "buttons" },
    button(name, use, { busy: home.isBusy(entityId) }),
    home.refusals(entityId),
  );
}

const describeRun = ({ result, finished }, { locale, text }) =>
  text("analysis.period", {
    start: locale.day(Date.parse(result.start)),
    end: locale.day(Date.parse(result.end) - 1),
    days: locale.number(result.days),
    ago: locale.ago(Date.parse(finished), Date.now()),
  });

function drawForm(home, kind, asked, running) {
  const { text, whatIf } = home;
  const tool = TOOLS[kind];
  const start = (values) =>
    running || home.run(kind, () => home.send("what_if/start", { kind, ...tool.ask(values) }));
  const cancel = () => home.run(kind, () => home.send("what_if/cancel"));
  const note = ({ currentTarget }) =>
    home.choose({ [`typed ${kind}`]: tool.ask(valuesOf(currentTarget)) });
  const waits = whatIf.busy && !running;
  return form(
    start,
    // A choice changes the fields only after its `input` event.
    { class: "fields", oninput: note, onchange: note },
    html("div", {}, tool.fields(home, asked)),
    running
      ? button(text("analysis.cancel"), cancel, { busy: home.isBusy(kind) })
      : button(text(`${kind}.run`), null, { busy: waits || home.isBusy(kind) }),
    waits && html("p", {}, text("analysis.busy")),
  );
}
