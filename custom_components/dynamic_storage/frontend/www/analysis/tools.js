// A what-if: its verdict, what that rests on, its form, and the state of its run.

import { html } from "../dom.js";
import { button, form, notice } from "../widgets.js";
import { size } from "./size.js";
import { strategies } from "./strategies.js";
import { tariff } from "./tariff.js";

/**
 * A tool has a `symbol`, the `caveats` that it warns of, `fields(home, asked)`, `ask(values)`,
 * `verdict(result, locale)` and `draw(result, home)`. A result may be partial.
 */
export const TOOLS = { strategies, size, tariff };

export function drawTool(home, kind) {
  const { locale, text, whatIf } = home;
  const tool = TOOLS[kind];
  const running = whatIf?.running?.kind === kind ? whatIf.running : null;
  const last = whatIf?.last[kind];
  const { result, asked = {} } = running ?? last ?? {};
  // A kept result may be from before the currency changed.
  const shown = result && { locale: locale.inCurrency(result.currency), text, charts: home.charts };
  const failure = whatIf?.failed?.kind === kind && (whatIf.failed.message || text("action.failed"));
  return [
    html(
      "div",
      { class: "stack close", role: "status" },
      result?.verdict && html("p", { class: "verdict" }, tool.verdict(result, shown.locale)),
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
  const waits = whatIf.busy && !running;
  return form(
    start,
    { class: "fields" },
    html("div", {}, tool.fields(home, asked)),
    running
      ? button(text("analysis.cancel"), cancel, { busy: home.isBusy(kind) })
      : button(text(`${kind}.run`), null, { busy: waits || home.isBusy(kind) }),
    waits && html("p", {}, text("analysis.busy")),
  );
}
