"""Which part of an entry is kept in which file."""

from collections.abc import Mapping

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant

from ..support.renames import Renames
from ..support.storage import PartStore, Storable, StoreName


class Stores:
    """The state, which is small and written often, and the history."""

    def __init__(
        self,
        hass: HomeAssistant,
        entry: ConfigEntry,
        state: Mapping[str, Storable],
        history: Mapping[str, Storable],
    ) -> None:
        self.state = PartStore(hass, entry, StoreName.STATE, **state)
        self.history = PartStore(hass, entry, StoreName.HISTORY, **history)

    @property
    def due(self) -> bool:
        """Whether it is time for a routine write."""
        return self.state.due or self.history.due

    async def async_load_state(self, renames: Renames) -> bool:
        """Restore what the devices need. Return False if some of it is lost."""
        return await self.state.async_load(renames)

    async def async_save_due(self) -> None:
        """Make the routine writes."""
        for store in (self.state, self.history):
            if store.due:
                await store.async_save()
