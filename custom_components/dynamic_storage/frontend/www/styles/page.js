// The toolbar and tabs are those of Home Assistant's settings pages: at the bottom on a phone.
export default `
  :host {
    min-height: 100vh; background: var(--primary-background-color); color: var(--primary-text-color);
    --bar: var(--header-height, 56px);
    --top: var(--safe-area-inset-top, 0px); --bottom: var(--safe-area-inset-bottom, 0px);
    --left: var(--safe-area-content-inset-left, 0px); --right: var(--safe-area-content-inset-right, 0px);
  }
  .toolbar {
    position: sticky; top: 0; z-index: 3; display: flex; align-items: center; gap: 8px;
    height: calc(var(--bar) + var(--top)); padding: var(--top) calc(12px + var(--right)) 0 calc(12px + var(--left));
    border-bottom: 1px solid var(--divider-color);
    background: var(--sidebar-background-color); color: var(--sidebar-text-color);
  }
  .title, .more { display: flex; flex: 1 1 0; align-items: center; min-width: 0; }
  .more { justify-content: flex-end; min-width: 48px; }
  h1 {
    margin-inline-start: 12px; overflow: hidden; font-size: var(--ha-font-size-xl); font-weight: 400;
    white-space: nowrap; text-overflow: ellipsis;
  }
  h1 select { max-width: 100%; padding: 8px 0; border: 0; background: none; outline-offset: -2px; text-overflow: ellipsis; }
  nav { display: flex; height: 100%; }
  nav a {
    display: flex; align-items: center; gap: 8px; padding: 0 min(24px, 1.2vw); border-block: 2px solid transparent;
    color: inherit; text-decoration: none; white-space: nowrap;
  }
  nav a:focus-visible { outline-offset: -4px; }
  nav a:hover, .round:hover, #menu > :hover { background: color-mix(in srgb, var(--primary-text-color) 6%, transparent); }
  nav [aria-current] { border-bottom-color: currentColor; color: var(--primary-color); }
  .round {
    display: grid; place-items: center; width: 40px; height: 40px; padding: 0; border: 0; border-radius: 50%;
    background: none; color: var(--secondary-text-color); cursor: pointer;
  }
  #menu {
    inset: calc(var(--bar) + var(--top) - 4px) auto auto; inset-inline-end: 12px; margin: 0; padding: 4px;
    border: 1px solid var(--divider-color); border-radius: 8px; box-shadow: 0 4px 12px #0003;
    background: var(--card-background-color); color: var(--primary-text-color);
  }
  #menu > * {
    display: flex; align-items: center; gap: 16px; width: 100%; min-height: 44px; padding: 0 16px 0 12px;
    border: 0; border-radius: 4px; background: none; color: inherit; text-decoration: none; cursor: pointer;
    outline-offset: -2px;
  }
  #menu ha-icon { color: var(--secondary-text-color); }

  main, .column { display: flex; flex-direction: column; gap: 16px; min-width: 0; }
  main {
    position: relative; max-width: 1240px; margin: 0 auto; overflow-wrap: anywhere;
    padding: 16px calc(16px + var(--right)) calc(24px + var(--bottom)) calc(16px + var(--left));
  }
  main.savings, main.what-if { max-width: 880px; }
  .pair { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(340px, 100%), 1fr)); gap: inherit; }
  .column:empty { display: none; }
  .box {
    padding: 16px; container-type: inline-size; box-shadow: var(--ha-card-box-shadow, none);
    border: var(--ha-card-border-width, 1px) solid var(--ha-card-border-color, var(--divider-color));
    border-radius: var(--ha-card-border-radius, var(--ha-border-radius-lg, 12px));
    background: var(--ha-card-background, var(--card-background-color));
  }
  .box:has(.tooltip:not([hidden])) { position: relative; z-index: 2; }
  h2 { font-size: var(--ha-font-size-xl); font-weight: 400; line-height: 1.2; }
  .titled { display: flex; flex-wrap: wrap; align-items: center; gap: 8px; }
  .titled h2 { flex: 1 1 auto; }

  .ruled { overflow-x: auto; }
  .ruled tbody tr { border-top: 1px solid var(--divider-color); }
  .ruled :is(th, td) { padding-block: 6px; }
  main.savings .ruled th:first-child { width: auto; white-space: nowrap; }
  @container (max-width: 480px) {
    main.savings .ruled { font-size: var(--ha-font-size-s); }
    main.savings .ruled :is(td, th + th) { padding-inline-start: 8px; }
    .ruled tbody th { overflow-wrap: anywhere; }
    .ruled thead th { white-space: normal; vertical-align: bottom; }
  }
  @container (max-width: 620px) {
    .wide thead { display: none; }
    .wide tbody tr { display: grid; grid-template-columns: repeat(auto-fit, minmax(84px, 1fr)); gap: 2px 8px; padding-block: 6px; }
    main.savings .wide tbody :is(th, td) { padding: 0; text-align: start; }
    .wide tbody th { grid-column: 1 / -1; font-weight: 500; }
    .wide td::before {
      content: attr(data-label); display: block; color: var(--secondary-text-color);
      font-size: var(--ha-font-size-s); white-space: normal;
    }
    .wide td { align-self: end; }
  }

  @media (min-width: 1180px) {
    main.now, main.health { display: grid; grid-template-columns: 1fr 1fr; align-items: start; }
    main.now { grid-template-columns: 1fr 440px; grid-auto-flow: dense; }
    .whole, main > [role="alert"], main > .box { grid-column: 1 / -1; }
    .side { grid-column: 2; }
  }

  :host([narrow]) .toolbar { padding-inline: calc(4px + var(--left)) calc(4px + var(--right)); }
  :host([narrow]) .more { flex: none; }
  :host([narrow]) main { gap: 8px; padding: 8px calc(8px + var(--right)) calc(var(--bar) + 16px + var(--bottom)) calc(8px + var(--left)); }
  :host([narrow]) .column { gap: 8px; }
  :host([narrow]) nav {
    position: fixed; inset: auto 0 0; height: calc(var(--bar) + var(--bottom)); padding-bottom: var(--bottom);
    border-top: 1px solid var(--divider-color); background: inherit; font-size: var(--ha-font-size-s);
  }
  :host([narrow]) nav a { flex: 1 1 auto; flex-direction: column; justify-content: center; gap: 2px; padding: 0; border: 0; }
`;
