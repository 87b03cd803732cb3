"""The strategy, for automations to change."""

from homeassistant.components.select import SelectEntity, SelectEntityDescription
from homeassistant.const import EntityCategory
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .coordinator import DynamicStorageConfigEntry
from .engine.inputs import LIVE_STRATEGIES, Strategy
from .entity import DynamicStorageEntity

PARALLEL_UPDATES = 0

STRATEGY = SelectEntityDescription(
    key="strategy",
    entity_category=EntityCategory.CONFIG,
    options=[strategy.value for strategy in LIVE_STRATEGIES],
)


async def async_setup_entry(
    hass: HomeAssistant,
    entry: DynamicStorageConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add the select."""
    async_add_entities([StrategySelect(entry.runtime_data, STRATEGY)])


class StrategySelect(DynamicStorageEntity, SelectEntity):
    """The same setting as in the entry's options."""

    @property
    def current_option(self) -> str:
        """The strategy in use."""
        return self.coordinator.settings.strategy.value

    async def async_select_option(self, option: str) -> None:
        """Plan again with another strategy."""
        settings = self.coordinator.settings.with_strategy(Strategy(option))
        await self.coordinator.async_change_settings(settings)
