// @ts-check
// Home Assistant's router stumbles when an open panel is taken away, for good or during a restart.

import { DOMAIN } from "../integration.js";

const LOOK_MS = 1000;
// It is given this many looks to bring the page back by itself.
const PATIENT_LOOKS = 3;

let shownPages = 0;

/** Keeps watch for one page. Call `update` with each `hass`. */
export class PanelWatch {
  #isShown = false;
  #connected = false;
  #subscription = null;
  #hass;

  update(hass) {
    this.#hass = hass;
    const isWanted = this.#isShown && hass.connected;
    if (isWanted === this.#connected) return;
    this.#connected = isWanted;
    // A lost connection has ended the subscription, and its number may by now be another's.
    if (hass.connected) this.#subscription?.then((end) => end?.()).catch(() => {});
    this.#subscription = isWanted ? subscribe(hass) : null;
  }

  show() {
    shownPages += 1;
    this.#isShown = true;
    if (this.#hass) this.update(this.#hass);
  }

  hide(prefix) {
    shownPages -= 1;
    this.#isShown = false;
    if (this.#hass) this.update(this.#hass);
    if (appState()?.panels[prefix.slice(1)] === undefined) awaitReturn(prefix);
  }
}

/** A page that is off the document gets no `hass` any more. */
const appState = () => /** @type {any} */ (document.querySelector("home-assistant"))?.hass;

function subscribe(hass) {
  const message = { type: `${DOMAIN}/page/subscribe` };
  return hass.connection.subscribeMessage(leave, message, { resubscribe: false }).catch(() => {});
}

/** The last entry is being removed. "/" would lead back here if this is the default panel. */
function leave() {
  history.replaceState(null, "", "/home");
  window.dispatchEvent(new CustomEvent("location-changed", { detail: { replace: true } }));
}

/** The router never puts the default panel back in place of its spinner, but a reload does. */
function awaitReturn(prefix) {
  let looks = 0;
  const timer = setInterval(() => {
    const hass = appState();
    const isHere = `${location.pathname}/`.startsWith(`${prefix}/`);
    if (!hass || !isHere || shownPages > 0) return clearInterval(timer);
    looks = hass.connected && hass.config.state === "RUNNING" ? looks + 1 : 0;
    if (looks === PATIENT_LOOKS) location.reload();
  }, LOOK_MS);
}
