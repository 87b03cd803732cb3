// @ts-check
// What will go wrong or cost extra is said before it is done.

import { html } from "../dom.js";
import { button, notice } from "../widgets.js";

// After this long, what was foreseen may no longer hold.
const STANDS_MS = 120_000;

/** Do `act` at once if `findWarnings` has none, and else once the user has agreed. */
export function askFirst(home, name, findWarnings, act) {
  dropQuestion(home);
  return home.run(name, async () => {
    const warnings = (await findWarnings()).filter(Boolean);
    if (warnings.length) home.choose({ question: { name, warnings, act, at: Date.now() } });
    else await act();
  });
}

export function dropQuestion(home) {
  if (home.chosen.question) home.choose({ question: null });
}

/** A place for this control's question, which screen readers read out. */
export function drawQuestion(home, name) {
  const { question } = home.chosen;
  const isAsked = question?.name === name && Date.now() - question.at < STANDS_MS;
  const agree = () => {
    dropQuestion(home);
    question.act();
  };
  return html(
    "div",
    { class: "stack close", role: "alert" },
    isAsked && [
      notice("warning", question.warnings.join(" ")),
      html(
        "div",
        { class: "buttons" },
        button(home.text("question.agree"), agree),
        button(home.text("question.decline"), () => dropQuestion(home)),
      ),
    ],
  );
}

/** Tell of a peak that a wish would set (`would`), or that is on its way (`will`). */
export const describePeak = ({ locale, text }, peak, tense) =>
  peak &&
  text(`peaks.raise.${tense}`, { power: locale.power(peak.kw), cost: locale.money(peak.cost) });
