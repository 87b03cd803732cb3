import { DynamicStoragePage } from "./page.js";
// A browser that was open during set-up has not been told of the card.
import "../card/main.js";

if (!window.customElements.get("dynamic-storage-page")) {
  window.customElements.define("dynamic-storage-page", DynamicStoragePage);
}
