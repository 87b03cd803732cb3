// @ts-check
// An input that sets an entity. It sends on Enter or on being left: 10:00 is 01:00 on its way.

import { html } from "../dom.js";
import { form, icon } from "../widgets.js";

/** The value that each input has on its way to Home Assistant. */
const sending = new WeakMap();

/** It shows the entity's value again once its own is sent, or is left invalid. */
export function liveInput(home, entityId, name, attributes) {
  const draft = `draft of ${entityId}`;
  const reset = (input) => {
    // Only a form can make an input follow its attribute again.
    input.form.reset();
    home.choose({ [draft]: false });
  };
  const send = async (input) => {
    const value = input.value;
    if (sending.get(input) === value) return;
    if (!input.checkValidity() || value === input.defaultValue) return reset(input);
    sending.set(input, value);
    await home.set(entityId, "set_value", { [name]: value });
    sending.delete(input);
    if (input.value === value) reset(input);
  };
  const onblur = async ({ target: input }) => {
    await Promise.resolve();
    // It also loses the focus with the window, and by being taken off the page.
    const isLeft = input.isConnected && input.getRootNode().activeElement !== input;
    if (isLeft) send(input);
  };
  const onkeydown = ({ key, target }) => {
    if (key === "Escape") reset(target);
  };
  const oninput = () => home.choose({ [draft]: true });
  // A phone's picker has no Enter, and leaves the focus in the field.
  const save = { class: "save", tabindex: -1, "aria-label": home.text("controls.save") };
  return form(
    (_, element) => send(element.querySelector("input")),
    {},
    html("input", { required: "", oninput, onkeydown, onblur, ...attributes }),
    home.chosen[draft] && html("button", save, icon("check")),
  );
}
