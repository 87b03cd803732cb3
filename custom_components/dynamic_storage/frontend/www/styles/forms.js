// Home Assistant loads its own form elements only on its own pages, so these are made to match.
export default `
  .fields { display: flex; flex-wrap: wrap; align-items: center; gap: 8px; }
  .fields > div:not(.buttons) { display: contents; }
  .fields > p { flex-basis: 100%; }
  .buttons { display: flex; flex-wrap: wrap; gap: 8px; }
  .standing { display: flex; flex-wrap: wrap; align-items: center; gap: 8px; }
  .standing .line { flex: 1; }
  .standing .words p { color: inherit; font-size: inherit; font-weight: 500; }
  .standing [role="alert"]:not(:empty) { flex-basis: 100%; }

  .field { position: relative; display: block; flex: 1 1 112px; max-width: 220px; }
  .field:has([name="minutes"]) { flex-basis: 100px; }
  .field:has([name="target_level"]) { flex-basis: 76px; }
  .field:has([name="kind"]) { flex-basis: 150px; }
  [role="group"] .fields > .action { margin-inline-start: auto; }
  .field > span, .field small {
    position: absolute; color: var(--secondary-text-color); font-size: var(--ha-font-size-s);
    white-space: nowrap; pointer-events: none;
  }
  .field > span { z-index: 1; top: 6px; inset-inline: 12px 4px; overflow: hidden; text-overflow: ellipsis; }
  .field small { bottom: 8px; inset-inline-end: 12px; }
  .field input, .field select {
    width: 100%; height: 52px; padding: 20px 12px 2px; border: 0; border-radius: 4px 4px 0 0;
    border-bottom: 1px solid var(--secondary-text-color); background: var(--input-fill-color);
    font-size: var(--ha-font-size-l); text-overflow: ellipsis;
  }
  .field select { padding-inline: 8px 4px; }
  .field :focus-visible { outline: none; box-shadow: inset 0 -2px var(--primary-color); }
  .field:focus-within > span { color: var(--primary-color); }
  .field :user-invalid { box-shadow: inset 0 -2px var(--error-color); }
  input[type="number"] { appearance: textfield; }
  input::-webkit-inner-spin-button { appearance: none; }
  option { background: var(--card-background-color); font-size: var(--ha-font-size-m); }
  .save {
    position: absolute; z-index: 2; top: -14px; inset-inline-end: -6px; display: grid; place-items: center;
    width: 28px; height: 28px; padding: 0; border: 0; border-radius: 50%; cursor: pointer; --mdc-icon-size: 18px;
    color: var(--ha-color-on-primary-loud); background: var(--ha-color-fill-primary-loud-resting);
  }
  .line .field { flex: 0 0 76px; }
  .line .field input { height: 40px; padding-top: 2px; }
  .line .field small { bottom: 10px; }

  .action {
    min-height: 40px; padding: 0 16px; border: 0; border-radius: 20px; font-weight: 500; cursor: pointer;
    color: var(--ha-color-on-primary-normal); background: var(--ha-color-fill-primary-normal-resting);
  }
  .action:hover { background: var(--ha-color-fill-primary-normal-hover); }
  .action[aria-pressed="true"] { color: var(--ha-color-on-primary-loud); background: var(--ha-color-fill-primary-loud-resting); }
  [aria-disabled="true"] { opacity: 0.5; cursor: default; }
  .choices { display: flex; }
  .choices .action { min-height: 36px; padding: 0 14px; white-space: nowrap; }
  .choices :not(:first-child) { border-start-start-radius: 0; border-end-start-radius: 0; }
  .choices :not(:last-child) { border-start-end-radius: 0; border-end-end-radius: 0; }

  .switch {
    flex: none; width: 48px; height: 24px; padding: 2px; border-radius: 12px; cursor: pointer;
    border: 1px solid var(--ha-color-border-neutral-normal); background: var(--ha-color-fill-disabled-quiet-resting);
    color: var(--ha-color-on-neutral-normal);
  }
  .switch::before {
    content: ""; display: block; width: 18px; height: 18px; border-radius: 50%;
    background: currentColor; forced-color-adjust: none; transition: margin 0.15s;
  }
  .switch[aria-checked="true"] {
    border-color: var(--ha-color-border-primary-loud); background: var(--ha-color-fill-primary-normal-resting);
    color: var(--ha-color-on-primary-normal);
  }
  .switch[aria-checked="true"]::before { margin-inline-start: 24px; }

  progress {
    display: block; width: 100%; height: 6px; margin-top: 4px; overflow: hidden; appearance: none;
    border: 0; border-radius: 3px; background: var(--divider-color);
  }
  progress::-webkit-progress-bar { background: none; }
  progress::-webkit-progress-value { background: var(--primary-color); }
  progress::-moz-progress-bar { background: var(--primary-color); }
`;
