"""The switch that hands the battery over."""

from typing import Any

from homeassistant.components.switch import SwitchEntity, SwitchEntityDescription
from homeassistant.const import Platform
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .coordinator import DynamicStorageConfigEntry
from .entity import DynamicStorageEntity, async_add_if_driving

# Turning off must never queue behind turning on; the coordinator orders the commands.
PARALLEL_UPDATES = 0

CONTROL = SwitchEntityDescription(key="control")


async def async_setup_entry(
    hass: HomeAssistant,
    entry: DynamicStorageConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add the switch, unless the entry only advises."""
    switch = ControlSwitch(entry.runtime_data, CONTROL)
    async_add_if_driving(hass, Platform.SWITCH, switch, async_add_entities)


class ControlSwitch(DynamicStorageEntity, SwitchEntity):
    """On sends decisions to the battery.

    Not a RestoreEntity: that saves every 15 minutes, so a crash could undo switching off.
    """

    @property
    def is_on(self) -> bool:
        """Whether decisions are sent."""
        return self.coordinator.control_enabled

    async def async_turn_on(self, **kwargs: Any) -> None:
        """Send the current decision, and those to come."""
        await self.coordinator.async_set_control(enabled=True)

    async def async_turn_off(self, **kwargs: Any) -> None:
        """Put the battery back in its normal mode, and leave it alone."""
        await self.coordinator.async_set_control(enabled=False)
