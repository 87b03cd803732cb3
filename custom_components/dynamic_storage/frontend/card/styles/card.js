// Colours come from the theme. The modes take those of the Energy dashboard.
export default `
  :host { display: block; }
  *, *::before { box-sizing: border-box; }
  [hidden], h2:empty, footer:empty, section:empty, .stack:empty, .content > :empty,
  .figures:empty, .legend:empty { display: none !important; }
  h2, p, dl, dd, ul { margin: 0; padding: 0; }
  button, input { font: inherit; color: inherit; }
  :focus { outline: none; }
  :focus-visible { outline: 2px solid var(--primary-color); outline-offset: 2px; }

  .charge { --tone: var(--energy-battery-in-color, #f06292); }
  .discharge { --tone: var(--energy-battery-out-color, #4db6ac); }
  .hold { --tone: var(--grey-color, #9e9e9e); }
  .idle { --tone: var(--energy-solar-color, #ff9800); }
  .export { --tone: var(--energy-grid-return-color, #8353d1); }
  .info, .waiting { --tone: var(--info-color); }
  .warning { --tone: var(--warning-color); }
  .error, .loss { --tone: var(--error-color); }

  .content { position: relative; padding: 16px; container-type: inline-size; overflow-wrap: anywhere; }
  .stack { display: flex; flex-direction: column; gap: 16px; }
  h2 { font-size: var(--ha-card-header-font-size, var(--ha-font-size-2xl)); font-weight: 400; line-height: 1.2; }
  p, dt, label, footer { color: var(--secondary-text-color); font-size: var(--ha-font-size-s); line-height: 1.4; }
  .loading { padding: 48px 0; text-align: center; }

  header { display: grid; gap: 16px; }
  .headline {
    display: flex; gap: 12px; align-items: flex-start; padding: 0;
    border: 0; border-radius: 8px; background: none; text-align: start; cursor: pointer;
  }
  .headline strong { display: block; font-size: var(--ha-font-size-xl); font-weight: 500; line-height: 1.25; }
  .reason { display: block; color: var(--secondary-text-color); line-height: 1.4; }
  .badge {
    flex: none; display: grid; place-items: center; width: 44px; height: 44px; border-radius: 50%;
    color: var(--tone); background: color-mix(in srgb, var(--tone) 20%, transparent);
  }
  ha-icon { display: flex; flex: none; }

  .figures { display: flex; flex-wrap: wrap; gap: 8px 24px; }
  dd { font-size: var(--ha-font-size-l); font-weight: 500; line-height: 1.4; }

  .notice {
    display: flex; gap: 8px; align-items: center; padding: 8px; border-radius: 8px;
    color: inherit; font-size: inherit; background: color-mix(in srgb, var(--tone) 12%, transparent);
  }
  .notice ha-icon { color: var(--tone); --mdc-icon-size: 20px; }

  .summary { display: contents; }
  @container (min-width: 720px) {
    header { grid-template-columns: 1fr auto; column-gap: 32px; }
    header .figures { grid-area: 1 / 2; }
    header .notice { grid-column: 1 / -1; }
  }

  table { width: 100%; border-collapse: collapse; line-height: 1.4; overflow-wrap: normal; }
  th, td { padding: 4px 0; font-weight: 400; text-align: end; }
  th:first-child { width: 100%; text-align: start; }
  td, th + th { padding-inline-start: 16px; white-space: nowrap; font-variant-numeric: tabular-nums; }
  thead th { padding-bottom: 0; color: var(--secondary-text-color); font-size: var(--ha-font-size-s); }

  .savings {
    padding: 6px 12px; border-radius: 8px;
    background: color-mix(in srgb, var(--primary-text-color) 4%, transparent);
  }
  .real td { font-size: var(--ha-font-size-l); font-weight: 500; }
  .potential { border-top: 1px dashed var(--secondary-text-color); color: var(--secondary-text-color); font-style: italic; }
`;
