"""The button that tests the battery."""

from homeassistant.components.button import ButtonEntity, ButtonEntityDescription
from homeassistant.const import Platform
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .coordinator import DynamicStorageConfigEntry
from .devices.battery.report import async_review_report
from .entity import DynamicStorageEntity, async_add_if_driving

PARALLEL_UPDATES = 0

TEST = ButtonEntityDescription(key="test_battery")


async def async_setup_entry(
    hass: HomeAssistant,
    entry: DynamicStorageConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add the button, unless the entry only advises, and bring its last report up to date."""
    coordinator = entry.runtime_data
    async_review_report(hass, entry, coordinator.batteries, coordinator.tester)
    button = TestButton(coordinator, TEST)
    async_add_if_driving(hass, Platform.BUTTON, button, async_add_entities)


class TestButton(DynamicStorageEntity, ButtonEntity):
    """Runs each mode briefly. The result comes as a notification."""

    async def async_press(self) -> None:
        """Start the test."""
        await self.coordinator.async_test()
