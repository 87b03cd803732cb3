"""Whether this hour is usually one of the dear ones."""

from homeassistant.components.binary_sensor import BinarySensorEntity, BinarySensorEntityDescription
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.util import dt as dt_util

from .coordinator import DynamicStorageConfigEntry
from .entity import DynamicStorageEntity

PARALLEL_UPDATES = 0

PEAK_PERIOD = BinarySensorEntityDescription(key="peak_period")


async def async_setup_entry(
    hass: HomeAssistant,
    entry: DynamicStorageConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add the binary sensor."""
    async_add_entities([PeakPeriodSensor(entry.runtime_data, PEAK_PERIOD)])


class PeakPeriodSensor(DynamicStorageEntity, BinarySensorEntity):
    """On in the local hours that the price history marks as peak."""

    @property
    def is_on(self) -> bool | None:
        """Unknown until there is a model."""
        state = self.coordinator.data
        if state.peak_hours is None:
            return None
        return dt_util.as_local(dt_util.utc_from_timestamp(state.now)).hour in state.peak_hours

    @property
    def extra_state_attributes(self) -> dict[str, list[int]]:
        """All of the day's peak hours."""
        return {"peak_hours": sorted(self.coordinator.data.peak_hours or ())}
