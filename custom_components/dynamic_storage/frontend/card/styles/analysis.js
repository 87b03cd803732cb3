export default `
  .analysis:last-of-type { margin-bottom: -8px; }
  details { border-top: 1px solid var(--divider-color); }
  details > .stack { padding-bottom: 16px; }
  summary {
    display: flex; align-items: center; gap: 12px; min-height: 44px; border-radius: 4px;
    font-weight: 500; list-style: none; cursor: pointer;
  }
  summary::-webkit-details-marker { display: none; }
  summary span { flex: 1; }
  summary ha-icon { color: var(--secondary-text-color); --mdc-icon-size: 20px; }
  details[open] summary ha-icon:last-child { rotate: 180deg; }

  form { display: flex; flex-wrap: wrap; align-items: flex-end; gap: 12px 8px; }
  form p { flex-basis: 100%; }
  label { display: flex; flex-direction: column; gap: 4px; }
  form label { flex: 1 1 120px; max-width: 200px; }
  input {
    width: 100%; height: 40px; padding: 0 12px; border: 0; border-radius: 4px 4px 0 0;
    border-bottom: 1px solid var(--secondary-text-color); background: var(--input-fill-color);
    color: var(--primary-text-color); font-size: var(--ha-font-size-l);
  }
  .action {
    height: 40px; padding: 0 16px; border: 0; border-radius: 20px; font-weight: 500; cursor: pointer;
    color: var(--ha-color-on-primary-normal); background: var(--ha-color-fill-primary-normal-resting);
  }
  .action:hover { background: var(--ha-color-fill-primary-normal-hover); }
  .action[aria-disabled="true"] { opacity: 0.5; cursor: progress; }
  progress { width: 100%; accent-color: var(--primary-color); }

  th i { display: block; height: 6px; min-width: 2px; margin-top: 2px; border-radius: 3px; background: var(--tone); }
  tbody { --tone: color-mix(in srgb, var(--energy-grid-consumption-color) 45%, transparent); }
  .in-use { --tone: var(--energy-grid-consumption-color); }
  .in-use > *, .verdict strong { font-weight: 500; }
  .verdict { color: inherit; font-size: inherit; }
  .verdict + .verdict { margin-top: -8px; }
`;
