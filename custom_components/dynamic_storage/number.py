"""The reserve, for automations to change."""

from homeassistant.components.number import NumberEntity, NumberEntityDescription
from homeassistant.const import PERCENTAGE, EntityCategory
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .coordinator import DynamicStorageConfigEntry
from .entity import DynamicStorageEntity

PARALLEL_UPDATES = 0

RESERVE = NumberEntityDescription(
    key="reserve",
    entity_category=EntityCategory.CONFIG,
    native_min_value=0,
    native_step=1,
    native_unit_of_measurement=PERCENTAGE,
)


async def async_setup_entry(
    hass: HomeAssistant,
    entry: DynamicStorageConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add the number."""
    async_add_entities([ReserveNumber(entry.runtime_data, RESERVE)])


class ReserveNumber(DynamicStorageEntity, NumberEntity):
    """The same setting as in the entry's options."""

    @property
    def native_max_value(self) -> float:
        """The ceiling."""
        return self.coordinator.settings.battery_options.ceiling_percent

    @property
    def native_value(self) -> float:
        """The level below which the battery is not discharged."""
        return self.coordinator.settings.battery_options.reserve_percent

    async def async_set_native_value(self, value: float) -> None:
        """Plan again with another reserve."""
        await self.coordinator.async_change_settings(self.coordinator.settings.with_reserve(value))
