// All that the card asks of Home Assistant.

export const DOMAIN = "dynamic_storage";

export function isDecisionSensor(hass, entityId) {
  const entity = hass.entities[entityId];
  return entity?.platform === DOMAIN && entity.translation_key === "decision";
}

/** Return a battery's config entry and its entities by key, given any one of them; or null. */
export function findBattery(hass, entityId) {
  const { platform, device_id: deviceId } = hass.entities[entityId] ?? {};
  if (platform !== DOMAIN || !hass.devices[deviceId]) return null;
  const siblings = Object.values(hass.entities).filter(
    (entity) => entity.platform === DOMAIN && entity.device_id === deviceId,
  );
  return {
    entryId: hass.devices[deviceId].config_entry_id,
    entities: Object.fromEntries(siblings.map((each) => [each.translation_key, each.entity_id])),
  };
}

/** Return an action's response. Unlike `hass.callService`, a failure raises no toast. */
export async function callAction(hass, battery, service, fields = {}) {
  const { response } = await hass.callWS({
    type: "call_service",
    domain: DOMAIN,
    service,
    service_data: { config_entry_id: battery.entryId, ...fields },
    return_response: true,
  });
  return response;
}

/** Return why an action failed, in the user's language; "" if Home Assistant did not say. */
export async function explainFailure(hass, error) {
  const { translation_domain: domain, translation_key: key, message = "" } = error ?? {};
  if (!key) return message;
  const localize = await hass.loadBackendTranslation("exceptions", domain);
  const path = `component.${domain}.exceptions.${key}.message`;
  return localize(path, error.translation_placeholders ?? {}) || message;
}
