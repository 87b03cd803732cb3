// The page in the sidebar: its toolbar, its tabs, and the choice of an entry.

import { html, keep, patch } from "../dom.js";
import { Home } from "../home.js";
import { DOMAIN } from "../integration.js";
import { PART_STYLES } from "../styles/all.js";
import pageStyle from "../styles/page.js";
import { box, icon, select } from "../widgets.js";
import { health } from "./health.js";
import { now } from "./now.js";
import { PanelWatch } from "./panel.js";
import { plan } from "./plan.js";
import { savings } from "./savings.js";
import { whatIf } from "./what-if.js";

/** By path. A view has a `symbol`, `wants` (see `Home.want`) and `draw(home)`. */
const VIEWS = { now, plan, savings, "what-if": whatIf, health };

export class DynamicStoragePage extends HTMLElement {
  #home = new Home(() => this.#draw());
  #watch = new PanelWatch();
  #frame = html("div", { class: "frame" });
  #menuButton = html("ha-menu-button");
  #prefix = "";
  #view = "now";

  constructor() {
    super();
    this.attachShadow({ mode: "open" }).append(
      html("style", {}, PART_STYLES, pageStyle),
      this.#frame,
    );
  }

  set hass(hass) {
    this.#home.update(hass);
    this.#watch.update(hass);
  }

  set narrow(narrow) {
    this.toggleAttribute("narrow", narrow);
  }

  set route({ prefix, path }) {
    const view = Object.keys(VIEWS).find((name) => name === path.split("/")[1]) ?? "now";
    if (view !== this.#view) window.scrollTo(0, 0);
    [this.#prefix, this.#view] = [prefix, view];
    this.#home.redraw();
  }

  connectedCallback() {
    this.#home.start();
    this.#watch.show();
    window.addEventListener("location-changed", this.#redraw);
  }

  disconnectedCallback() {
    this.#home.stop();
    this.#watch.hide(this.#prefix);
    window.removeEventListener("location-changed", this.#redraw);
  }

  /** A link to another entry changes only the query, which is no new route. */
  #redraw = () => this.#home.redraw();

  #draw() {
    const [home, view] = [this.#home, VIEWS[this.#view]];
    const entryId = new URLSearchParams(location.search).get("entry") ?? undefined;
    home.want({ entryId, ...view.wants });
    patch(
      this.#frame,
      html(
        "header",
        { class: "toolbar" },
        html("div", { class: "title" }, keep(this.#menuButton), this.#drawTitle(home)),
        this.#drawTabs(home, entryId),
        html("div", { class: "more" }, home.hass.user?.is_admin && this.#drawMenu(home)),
      ),
      html(
        "main",
        { class: this.#view, "data-key": `${home.entryId} ${this.#view}` },
        home.refusals("sidebar"),
        home.plan ? view.draw(home) : box(null, home.whyNoPlan()),
      ),
    );
  }

  #drawTitle({ entries, entryId, text }) {
    const title = entries.find(({ id }) => id === entryId)?.title ?? "Dynamic Storage";
    if (entries.length < 2) return html("h1", {}, title);
    const onchange = ({ target }) => {
      history.replaceState(history.state, "", `?entry=${encodeURIComponent(target.value)}`);
      this.#draw();
    };
    const options = entries.map((entry) => [entry.id, entry.title]);
    const attributes = { "aria-label": text("page.entry"), onchange };
    return html("h1", {}, select("entry", options, entryId, attributes));
  }

  #drawTabs({ text }, entryId) {
    const query = entryId ? `?entry=${encodeURIComponent(entryId)}` : "";
    const tab = ([name, { symbol }]) =>
      html(
        "a",
        { href: `${this.#prefix}/${name}${query}`, "aria-current": name === this.#view && "page" },
        icon(symbol),
        html("span", {}, text(`page.${name}`)),
      );
    return html("nav", { "aria-label": text("page.views") }, Object.entries(VIEWS).map(tab));
  }

  #drawMenu(home) {
    const { hass, text } = home;
    const path = this.#prefix.slice(1);
    const isShown = hass.panels[path]?.show_in_sidebar !== false;
    const flip = () => {
      const message = { type: "frontend/update_panel", url_path: path, show_in_sidebar: !isShown };
      return home.run("sidebar", () => hass.callWS(message));
    };
    const settings = `/config/integrations/integration/${DOMAIN}#config_entry=${home.entryId}`;
    return [
      html(
        "button",
        { class: "round", popovertarget: "menu", "aria-label": text("page.menu") },
        icon("dots-vertical"),
      ),
      html(
        "div",
        { id: "menu", popover: "", onclick: ({ currentTarget }) => currentTarget.hidePopover() },
        html("a", { href: settings }, icon("cog-outline"), text("page.settings")),
        html(
          "button",
          { onclick: flip },
          icon(isShown ? "eye-off-outline" : "eye-outline"),
          text(isShown ? "page.hide" : "page.show"),
        ),
      ),
    ];
  }
}
