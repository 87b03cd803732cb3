"""The base of all entities."""

from homeassistant.const import Platform
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.device_registry import DeviceEntryType, DeviceInfo
from homeassistant.helpers.entity import EntityDescription
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.helpers.update_coordinator import CoordinatorEntity

from .const import DOMAIN
from .coordinator import DynamicStorageCoordinator
from .frontend import page_path


class DynamicStorageEntity(CoordinatorEntity[DynamicStorageCoordinator]):
    """An entity on the entry's one device."""

    _attr_has_entity_name = True

    def __init__(
        self, coordinator: DynamicStorageCoordinator, description: EntityDescription
    ) -> None:
        super().__init__(coordinator)
        entry = coordinator.config_entry
        self.entity_description = description
        self._attr_unique_id = f"{entry.entry_id}_{description.key}"
        self._attr_translation_key = description.key
        page = f"{page_path(coordinator.hass)}?entry={entry.entry_id}"
        self._attr_device_info = DeviceInfo(
            configuration_url=f"homeassistant://{page}",
            entry_type=DeviceEntryType.SERVICE,
            identifiers={(DOMAIN, entry.entry_id)},
            manufacturer="Dynamic Storage",
            model="Battery planner",
            name=entry.title,
        )


@callback
def async_add_if_driving(
    hass: HomeAssistant,
    platform: Platform,
    entity: DynamicStorageEntity,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add an entity that is of no use to an entry which only advises."""
    wanted = not entity.coordinator.settings.control.advice_only
    async_add_if(hass, platform, entity, async_add_entities, wanted=wanted)


@callback
def async_add_if(
    hass: HomeAssistant,
    platform: Platform,
    entity: DynamicStorageEntity,
    async_add_entities: AddConfigEntryEntitiesCallback,
    *,
    wanted: bool,
) -> None:
    """Add an entity that only some entries have, or remove its remains."""
    registry = er.async_get(hass)
    if wanted:
        async_add_entities([entity])
    elif left_over := registry.async_get_entity_id(platform, DOMAIN, str(entity.unique_id)):
        registry.async_remove(left_over)
