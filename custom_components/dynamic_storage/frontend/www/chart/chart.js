import { fill, html, keep } from "../dom.js";
import { Cursor } from "./cursor.js";

/** A picture that follows its width. It is drawn in pixels, so that text keeps its size. */
export class Chart {
  #picture = html("div", { "aria-hidden": "true" });
  #cursor = new Cursor(this.#picture);
  #paint;
  #drawnAt = 0;

  constructor() {
    // Drawing changes the height, which an observer may not do within its own frame.
    const redraw = () => this.#cursor.element.clientWidth !== this.#drawnAt && this.#draw();
    new ResizeObserver(() => requestAnimationFrame(redraw)).observe(this.#cursor.element);
  }

  /** `paint(width)` returns the `content`, and the `title`, `stops` and `home` for the cursor. */
  show(paint) {
    this.#paint = paint;
    this.#drawnAt = 0;
    this.#draw();
    // By then it is in the document, and has a width.
    if (!this.#drawnAt) queueMicrotask(() => this.#draw());
    return keep(this.#cursor.element);
  }

  #draw() {
    const { element } = this.#cursor;
    if (!element.clientWidth) return;
    const { content, ...chart } = this.#paint((this.#drawnAt = element.clientWidth));
    fill(this.#picture, content);
    const plots = [...this.#picture.querySelectorAll("svg.plot")];
    const [outer, first, last] = [element, plots[0], plots.at(-1)].map((it) =>
      it.getBoundingClientRect(),
    );
    this.#cursor.show({ ...chart, top: first.top - outer.top, bottom: last.bottom - outer.top });
  }
}
