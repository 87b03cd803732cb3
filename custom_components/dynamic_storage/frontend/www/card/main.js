// Home Assistant swaps the element registry as it starts, and loses a card defined before that.
customElements.whenDefined("home-assistant").then(async () => {
  const { DynamicStorageCard } = await import("./card.js");
  const { CARD_TYPE, pickerEntry } = await import("./config.js");
  if (window.customElements.get(CARD_TYPE)) return;
  window.customElements.define(CARD_TYPE, DynamicStorageCard);
  (window.customCards ??= []).push(pickerEntry);
});
