"""What every device and worker of an entry is built from."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant

from ..support.faults import Faults


@dataclass(frozen=True)
class Surroundings:
    """The same for all of an entry's devices."""

    hass: HomeAssistant
    entry: ConfigEntry
    faults: Faults
    async_save: Callable[[], Awaitable[None]]
    """Writes the devices' parts to disk."""
    on_change: Callable[[], None]
    """Has the entry decide again."""
    async_record: Callable[[], Awaitable[None]]
    """Writes only the ledger, or raises CommandError."""
