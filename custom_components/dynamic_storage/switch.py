"""The switch that hands the battery over, and the one for planning with learnt figures."""

from typing import Any

from homeassistant.components.switch import SwitchEntity, SwitchEntityDescription
from homeassistant.const import EntityCategory, Platform
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .coordinator import DynamicStorageConfigEntry
from .entity import DynamicStorageEntity, async_add_if
from .load_entities import async_add_for_loads

# Turning off must never queue behind turning on; the coordinator orders the commands.
PARALLEL_UPDATES = 0

CONTROL = SwitchEntityDescription(key="control")
USE_LEARNT = SwitchEntityDescription(
    key="use_learnt_figures", entity_category=EntityCategory.CONFIG
)


async def async_setup_entry(
    hass: HomeAssistant,
    entry: DynamicStorageConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add the switches. An entry with nothing to drive has no Control."""
    switch = ControlSwitch(entry.runtime_data, CONTROL)
    settings = entry.runtime_data.settings
    async_add_if(hass, Platform.SWITCH, switch, async_add_entities, wanted=settings.drives)
    async_add_for_loads(Platform.SWITCH, entry.runtime_data, async_add_entities)
    if settings.has_battery:
        async_add_entities([UseLearntSwitch(entry.runtime_data, USE_LEARNT)])


class ControlSwitch(DynamicStorageEntity, SwitchEntity):
    """On sends decisions to the battery and the loads.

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


class UseLearntSwitch(DynamicStorageEntity, SwitchEntity):
    """Off plans with the stated figures. The learning goes on."""

    @property
    def is_on(self) -> bool:
        """Whether the plan uses what has been learnt of the battery."""
        return self.coordinator.owner.use_learnt

    async def async_turn_on(self, **kwargs: Any) -> None:
        """Plan with each figure for which there is evidence enough."""
        self.coordinator.owner.use_learnt = True
        await self.coordinator.async_plan_again()

    async def async_turn_off(self, **kwargs: Any) -> None:
        """Plan with the stated figures."""
        self.coordinator.owner.use_learnt = False
        await self.coordinator.async_plan_again()
