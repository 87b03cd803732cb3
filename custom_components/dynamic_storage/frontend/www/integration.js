// The integration's entities and actions, as Home Assistant's frontend offers them.

export const DOMAIN = "dynamic_storage";

/** Tell whether a card would be given this entity. A home without a battery has no decision. */
export function isCardEntity(hass, entityId) {
  const { platform, translation_key: key } = hass.entities[entityId] ?? {};
  if (platform !== DOMAIN || key !== "status") return platform === DOMAIN && key === "decision";
  return !entitiesOf(hass, entryOf(hass, entityId)).some((it) => it.translation_key === "decision");
}

/** Return the id of the config entry that one of the integration's entities belongs to. */
export function entryOf(hass, entityId) {
  const { platform, device_id: deviceId } = hass.entities[entityId] ?? {};
  return platform === DOMAIN ? hass.devices[deviceId]?.config_entry_id : undefined;
}

/** Return the registry's rows of an entry's entities, those of its loads among them. */
export const entitiesOf = (hass, entryId) =>
  Object.values(hass.entities).filter(
    (entity) => entity.platform === DOMAIN && entryOf(hass, entity.entity_id) === entryId,
  );

/** Unlike `hass.callService`, a failure raises no toast: it is shown beside its control. */
export const callAction = (hass, domain, service, fields) =>
  hass.callWS({ type: "call_service", domain, service, service_data: fields });

/** Return one of the integration's own texts for its entities, such as the name of a state. */
export const entityText = (hass, path) => hass.localize(`component.${DOMAIN}.entity.${path}`);

/** Return why something failed, in the user's language; "" if Home Assistant did not say. */
export async function explainFailure(hass, error) {
  const { translation_domain: domain, translation_key: key, message = "" } = error ?? {};
  if (!key) return message;
  const localize = await hass.loadBackendTranslation("exceptions", domain);
  const path = `component.${domain}.exceptions.${key}.message`;
  return localize(path, error.translation_placeholders ?? {}) || message;
}
