export default `
  .content { position: relative; padding: 16px; container-type: inline-size; overflow-wrap: anywhere; }
  h2 { font-size: var(--ha-card-header-font-size, var(--ha-font-size-2xl)); font-weight: 400; line-height: 1.2; }
  .savings {
    padding: 6px 12px; border-radius: 8px;
    background: color-mix(in srgb, var(--primary-text-color) 4%, transparent);
  }

  .folds:empty { display: none; }
  .folds:last-of-type { margin-bottom: -8px; }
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
`;
