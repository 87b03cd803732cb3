// Colours come from the theme. The modes take those of the Energy dashboard.
export default `
  :host { display: block; }
  *, *::before { box-sizing: border-box; }
  [hidden], .figures:empty, .legend:empty, .list:empty, .stack:empty, p:empty { display: none !important; }
  /* A live region must be there before it speaks. Out of the flow, it opens no gap. */
  [role="alert"]:empty, [role="status"]:empty { display: block !important; position: absolute; }
  h1, h2, p, dl, dd, ul { margin: 0; padding: 0; }
  button, input, select { font: inherit; color: inherit; }
  a { color: var(--primary-color); }
  strong { font-weight: 500; }
  ha-icon { display: flex; flex: none; }
  :focus { outline: none; }
  :focus-visible { outline: 2px solid var(--primary-color); outline-offset: 2px; }

  .charge { --tone: var(--energy-battery-in-color, #f06292); }
  .discharge { --tone: var(--energy-battery-out-color, #4db6ac); }
  .hold { --tone: var(--grey-color, #9e9e9e); }
  .idle { --tone: var(--brown-color, #795548); }
  .export { --tone: var(--energy-grid-return-color, #8353d1); }
  .sun { --tone: var(--energy-solar-color, #ff9800); }
  .load, .loads { --tone: var(--light-green-color, #8bc34a); }
  .load-1 { --tone: var(--cyan-color, #00bcd4); }
  .load-2 { --tone: var(--purple-color, #926bc7); }
  .load-3 { --tone: var(--blue-grey-color, #607d8b); }
  .good { --tone: var(--success-color); }
  .info, .waiting { --tone: var(--info-color); }
  .warning { --tone: var(--warning-color); }
  .error, .loss { --tone: var(--error-color); }

  .stack { display: flex; flex-direction: column; gap: 16px; }
  .stack.close { gap: 8px; }
  p, dt, .progress { color: var(--secondary-text-color); font-size: var(--ha-font-size-s); line-height: 1.4; }
  .loading { padding: 48px 0; text-align: center; }
  .verdict { color: inherit; font-size: var(--ha-font-size-l); font-weight: 500; }

  .summary { display: grid; gap: 16px; }
  .headline, .plain { padding: 0; border: 0; border-radius: 8px; background: none; text-align: start; cursor: pointer; }
  .plain { display: block; width: 100%; }
  .headline { display: flex; gap: 12px; align-items: flex-start; }
  .headline strong { display: block; font-size: var(--ha-font-size-xl); line-height: 1.25; }
  .reason { display: block; color: var(--secondary-text-color); line-height: 1.4; }
  .badge {
    flex: none; display: grid; place-items: center; width: 36px; height: 36px; border-radius: 50%;
    color: var(--tone); background: color-mix(in srgb, var(--tone) 20%, transparent); --mdc-icon-size: 20px;
  }
  .headline .badge { width: 44px; height: 44px; --mdc-icon-size: 24px; }
  @container (min-width: 720px) {
    .summary { grid-template-columns: 1fr auto; column-gap: 32px; }
    .summary .figures { grid-area: 1 / 2; }
    .summary > :is(.notice, .testing) { grid-column: 1 / -1; }
  }

  .figures { display: flex; flex-wrap: wrap; gap: 8px 24px; }
  dd { font-size: var(--ha-font-size-l); font-weight: 500; line-height: 1.4; }
  .list .figures { gap: 4px 16px; }
  .list dd { font-size: inherit; }

  .notice {
    display: flex; gap: 8px; align-items: center; padding: 8px; border-radius: 8px;
    color: inherit; font-size: inherit; background: color-mix(in srgb, var(--tone) 12%, transparent);
  }
  .notice ha-icon, .mark { color: var(--tone); --mdc-icon-size: 20px; }

  .list { display: grid; grid-template-columns: minmax(0, 1fr); gap: 12px; list-style: none; }
  .divided > li + li { padding-top: 12px; border-top: 1px solid var(--divider-color); }
  .line { display: flex; align-items: center; gap: 12px; line-height: 1.4; }
  .line > ha-icon { color: var(--state-icon-color); }
  .words { flex: 1; min-width: 0; }
  .last { max-width: 50%; text-align: end; }
  .schedule { grid-template-columns: max-content minmax(0, 1fr); }
  .schedule li { display: grid; grid-column: 1 / -1; grid-template-columns: subgrid; align-items: center; }
  time { font-variant-numeric: tabular-nums; }
  @container (min-width: 640px) {
    .schedule { gap: 6px 24px; }
    .schedule li + li { padding-top: 6px; border-top: 1px solid var(--divider-color); }
    .schedule .words { display: grid; grid-template-columns: minmax(220px, max-content) 1fr; gap: 24px; }
    .schedule p { font-size: inherit; }
  }
  @container (max-width: 400px) {
    .schedule { column-gap: 8px; }
    .schedule time { font-size: var(--ha-font-size-s); }
    .schedule .line { gap: 8px; }
    .schedule .badge { width: 28px; height: 28px; --mdc-icon-size: 16px; }
  }

  table { width: 100%; border-collapse: collapse; line-height: 1.4; overflow-wrap: normal; }
  th, td { padding: 4px 0; font-weight: 400; text-align: end; }
  th:first-child { width: 100%; text-align: start; }
  td, th + th { padding-inline-start: 16px; white-space: nowrap; font-variant-numeric: tabular-nums; }
  thead th { padding-bottom: 0; color: var(--secondary-text-color); font-size: var(--ha-font-size-s); }
  th i { display: block; height: 6px; min-width: 2px; margin-top: 2px; border-radius: 3px; background: var(--tone); }
  @container (min-width: 560px) {
    .barred { display: grid; grid-template-columns: 230px 1fr; align-items: center; }
    .barred i { height: 12px; margin-top: 0; }
  }
  tbody { --tone: color-mix(in srgb, var(--energy-grid-consumption-color) 45%, transparent); }
  .in-use { --tone: var(--energy-grid-consumption-color); }
  .in-use > * { font-weight: 500; }
  .real td { font-size: var(--ha-font-size-l); font-weight: 500; }
  tr.potential { border-top: 1px dashed var(--secondary-text-color); color: var(--secondary-text-color); font-style: italic; }
`;
