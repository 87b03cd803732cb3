// @ts-check
// The battery test while it runs.

import { html } from "../dom.js";
import { button } from "../widgets.js";

const NAME = "stop_test";

export function drawTestProgress(home) {
  const { plan, text } = home;
  if (!plan.test) return null;
  const { done, steps, mode } = plan.test;
  const stop = () => home.run(NAME, () => home.send(NAME));
  return html(
    "div",
    { class: "stack close testing" },
    html(
      "label",
      { class: "progress" },
      text("health.test.step", { step: done + 1, steps, mode: text(`mode.${mode}`) }),
      html("progress", { value: done, max: steps }),
    ),
    plan.may_control &&
      html(
        "div",
        { class: "buttons" },
        button(text("health.test.stop"), stop, { busy: home.isBusy(NAME) }),
      ),
    home.refusals(NAME),
  );
}
