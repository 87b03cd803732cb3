// A class colours both a chart's shape and its key (<i>) in the legend and the tooltip.
export default `
  .price, .band, .curve, .import, .energy { --tone: var(--energy-grid-consumption-color, #488fc2); }
  .level, .house, .best { --tone: var(--primary-text-color); }
  .cap { --tone: var(--error-color); }
  .peak { --tone: var(--energy-grid-return-color, #8353d1); }
  .blank { --tone: transparent; }
  .hindsight, .cost, .reserve, .potential { --tone: var(--secondary-text-color); }

  .chart {
    position: relative; direction: ltr; border-radius: 4px; touch-action: pan-y pinch-zoom;
    user-select: none; -webkit-user-select: none; -webkit-tap-highlight-color: transparent;
  }
  .plot { display: block; width: 100%; overflow: visible; }
  .caption {
    display: flex; flex-wrap: wrap; justify-content: space-between; gap: 2px 24px;
    font-size: var(--ha-font-size-s); line-height: 1.4;
  }
  .caption > span { font-weight: 500; }
  .plot + .caption { margin-top: 8px; }
  text { fill: var(--secondary-text-color); font-size: 12px; }
  text.end { text-anchor: end; }
  text.middle { text-anchor: middle; }
  text.strong, text.spike { fill: var(--primary-text-color); font-weight: 500; }
  polyline { fill: none; stroke: var(--tone); stroke-width: 2; stroke-linejoin: round; }
  polyline.grid, polyline.now { stroke-width: 1; shape-rendering: crispEdges; }
  polyline.grid { stroke: var(--divider-color); opacity: 0.6; }
  polyline.now { stroke: var(--secondary-text-color); }
  polyline.threshold, polyline.cost { stroke-width: 1.5; stroke-dasharray: 3 3; }
  polyline.threshold { stroke-width: 1.25; }
  polyline.level { stroke-width: 1.75; }
  polyline.export, polyline.house, polyline.import { stroke-width: 1.25; }
  polyline.cap { stroke-width: 1.5; stroke-dasharray: 6 3; }
  polygon.sun, i.sun { opacity: 0.45; }
  .span.load { opacity: 0.7; }
  .span.potential { opacity: 0.35; }
  polyline.estimated { stroke-width: 1.25; }
  polyline.level.estimated { opacity: 0.6; }
  polygon, rect { fill: var(--tone); }
  rect { shape-rendering: crispEdges; }
  polygon.band, rect.wash { opacity: 0.17; }
  rect.wash.hold { opacity: 0.08; }
  polyline.reserve { stroke-width: 1; stroke-dasharray: 1 3; }
  .dot { fill: var(--tone); stroke: var(--card-background-color); stroke-width: 1.5; }

  .legend {
    display: flex; flex-wrap: wrap; gap: 2px 12px; list-style: none;
    color: var(--secondary-text-color); font-size: var(--ha-font-size-s);
  }
  .legend li, .tooltip div { display: flex; align-items: center; gap: 6px; }
  .legend i, .tooltip i { flex: none; width: 14px; border-top: 2px solid var(--tone); }
  i.threshold, i.cost, i.reserve { border-top-style: dotted !important; }
  i.cap { border-top-style: dashed !important; }
  i.span, i.band { height: 10px; border: 0 !important; border-radius: 2px; background: var(--tone); }
  i.band { opacity: 0.3; }

  .marker, .tooltip { position: absolute; pointer-events: none; }
  .marker { min-width: 2px; background: var(--primary-text-color); opacity: 0.12; }
  .tooltip {
    z-index: 1; width: max-content; max-width: 100%; padding: 8px 10px;
    border: 1px solid var(--divider-color); border-radius: 8px; box-shadow: 0 2px 8px #0003;
    background: var(--card-background-color); font-size: var(--ha-font-size-s); line-height: 1.6;
  }
  .tooltip strong, .tooltip b { font-weight: 500; }
  .tooltip span { flex: 1; padding-right: 8px; color: var(--secondary-text-color); }
`;
