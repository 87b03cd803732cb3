"""The base of all entities."""

from homeassistant.helpers.device_registry import DeviceEntryType, DeviceInfo
from homeassistant.helpers.entity import EntityDescription
from homeassistant.helpers.update_coordinator import CoordinatorEntity

from .const import DOMAIN
from .coordinator import DynamicStorageCoordinator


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
        self._attr_device_info = DeviceInfo(
            entry_type=DeviceEntryType.SERVICE,
            identifiers={(DOMAIN, entry.entry_id)},
            manufacturer="Dynamic Storage",
            model="Battery planner",
            name=entry.title,
        )
