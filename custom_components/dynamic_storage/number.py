"""The reserve, and the days between full charges."""

import math

from homeassistant.components.number import NumberEntity, NumberEntityDescription, NumberMode
from homeassistant.const import PERCENTAGE, EntityCategory, Platform, UnitOfTime
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .coordinator import DynamicStorageConfigEntry
from .engine.battery import Mode
from .entity import DynamicStorageEntity
from .live.goals import MOST_DAYS_BETWEEN_FULL
from .load_entities import async_add_for_loads

PARALLEL_UPDATES = 0

RESERVE = NumberEntityDescription(
    key="reserve",
    entity_category=EntityCategory.CONFIG,
    native_min_value=0,
    native_step=1,
    native_unit_of_measurement=PERCENTAGE,
)
FULL_CHARGE_INTERVAL = NumberEntityDescription(
    key="full_charge_interval",
    entity_category=EntityCategory.CONFIG,
    mode=NumberMode.BOX,
    native_min_value=0,
    native_max_value=MOST_DAYS_BETWEEN_FULL,
    native_step=1,
    native_unit_of_measurement=UnitOfTime.DAYS,
)


async def async_setup_entry(
    hass: HomeAssistant,
    entry: DynamicStorageConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add the numbers."""
    coordinator = entry.runtime_data
    async_add_for_loads(Platform.NUMBER, coordinator, async_add_entities)
    if not coordinator.settings.has_battery:
        return
    async_add_entities(
        [ReserveNumber(coordinator, RESERVE), FullChargeNumber(coordinator, FULL_CHARGE_INTERVAL)]
    )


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


class FullChargeNumber(DynamicStorageEntity, NumberEntity):
    """The most days between two full charges, which balance the cells."""

    @property
    def available(self) -> bool:
        """Only a battery that can be told to charge can be held to it."""
        return Mode.CHARGE in self.coordinator.settings.battery.modes

    @property
    def native_value(self) -> float:
        """0 is never."""
        return self.coordinator.goals.days_between_full

    async def async_set_native_value(self, value: float) -> None:
        """Plan again with another interval."""
        self.coordinator.goals.days_between_full = math.ceil(value)
        await self.coordinator.async_plan_again()
