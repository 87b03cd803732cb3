import { fill, html } from "../dom.js";
import { clamp } from "./scales.js";

const KEY_STEPS = {
  ArrowLeft: -1,
  ArrowRight: 1,
  PageDown: -6,
  PageUp: 6,
  Home: -Infinity,
  End: Infinity,
};
const TOOLTIP_GAP = 10;
const TOOLBAR_HEIGHT = 60;

/** Shows a chart's values under the mouse, a finger or the arrow keys. */
export class Cursor {
  #marker = html("div", { class: "marker", hidden: "" });
  #tooltip = html("div", { class: "tooltip", hidden: "" });
  #chart;
  #index = null;

  constructor(picture) {
    // As a slider, screen readers pass it the arrow keys and read out each stop.
    this.element = html(
      "div",
      {
        class: "chart",
        role: "slider",
        tabindex: 0,
        "aria-valuemin": 0,
        onpointerdown: (event) => this.#point(event),
        onpointermove: (event) => this.#point(event),
        // A lifted finger leaves its values in view until the next touch elsewhere.
        onpointerleave: (event) => event.pointerType === "mouse" && this.#select(null),
        onpointercancel: () => this.#select(null),
        onfocus: () => this.#select(this.#index ?? this.#chart.home),
        onblur: () => this.#select(null),
        onkeydown: (event) => this.#press(event),
      },
      picture,
      this.#marker,
      this.#tooltip,
    );
  }

  /**
   * Take a newly drawn chart: its title, top and bottom, its stops from left to right, and the
   * index of the one to start at. A stop has `from`, `to` and `describe() -> {heading, rows}`.
   */
  show(chart) {
    this.#chart = chart;
    this.element.setAttribute("aria-label", chart.title);
    this.element.setAttribute("aria-valuemax", chart.stops.length - 1);
    this.#select(this.#index);
  }

  #point(event) {
    const x = event.clientX - this.element.getBoundingClientRect().left;
    const distances = this.#chart.stops.map(({ from, to }) => Math.max(from - x, x - to));
    const index = distances.indexOf(Math.min(...distances));
    if (index !== this.#index) this.#select(index);
  }

  #press(event) {
    if (event.key === "Escape") this.#select(null);
    if (!(event.key in KEY_STEPS) || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    this.#select((this.#index ?? this.#chart.home) + KEY_STEPS[event.key]);
  }

  #select(wanted) {
    const { stops, home, top, bottom } = this.#chart;
    const index = clamp(wanted ?? home, 0, stops.length - 1);
    const { from, to, describe } = stops[index];
    const { heading, rows } = describe();
    const spoken = [heading, ...rows.map(([name, value]) => `${name} ${value}`)].join(", ");
    this.element.setAttribute("aria-valuenow", index);
    this.element.setAttribute("aria-valuetext", spoken);
    this.#index = wanted === null ? null : index;
    this.#marker.hidden = this.#tooltip.hidden = wanted === null;
    if (wanted === null) return;

    fill(
      this.#tooltip,
      html("strong", {}, heading),
      rows.map(([name, value, look]) =>
        html("div", {}, html("i", { class: look }), html("span", {}, name), html("b", {}, value)),
      ),
    );
    this.#marker.style.cssText = `left: ${from}px; width: ${to - from}px; top: ${top}px; height: ${bottom - top}px`;
    // Beside the marker; on a phone above the chart, where it hides neither that nor the finger.
    const { offsetWidth: width, offsetHeight: height } = this.#tooltip;
    const room = this.element.clientWidth - width;
    const beside = to + TOOLTIP_GAP <= room ? to + TOOLTIP_GAP : from - TOOLTIP_GAP - width;
    const isNarrow = room < width + 2 * TOOLTIP_GAP;
    // Higher than this, it would be cut off by the card's top or hide behind the toolbar.
    const inView = TOOLBAR_HEIGHT - this.element.getBoundingClientRect().top;
    const highest = Math.max(-this.element.offsetTop, inView);
    this.#tooltip.style.left = `${clamp(isNarrow ? from - width / 2 : beside, 0, room)}px`;
    this.#tooltip.style.top = `${isNarrow ? Math.max(top - height - TOOLTIP_GAP, highest) : top}px`;
  }
}
