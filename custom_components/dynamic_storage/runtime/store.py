"""An entry's files in `.storage`. One that cannot be read is kept, and never stops set-up."""

import shutil
from enum import StrEnum
from pathlib import Path
from typing import Any, Protocol

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import UnsupportedStorageVersionError
from homeassistant.helpers.storage import Store
from homeassistant.util import dt as dt_util

from ..const import DOMAIN, LOGGER
from ..engine.series import HOUR
from .renames import Renames, renamed
from .repairs import Problem, async_raise_notice

STORE_VERSION = 1


class StoreName(StrEnum):
    """There are two files, so that the large one is seldom written."""

    STATE = "state"
    HISTORY = "history"


# Seconds between routine writes: rare, to spare an SD card. Feeds and the recorder refill
# what a crash loses of the history.
SAVE_EVERY = {StoreName.STATE: HOUR, StoreName.HISTORY: 6 * HOUR}


class Storable(Protocol):
    """A part that outlives a restart."""

    def as_stored(self) -> dict[str, Any]:
        """Return a copy of its state, as JSON types."""

    def restore(self, stored: dict[str, Any], /) -> None:
        """Take that state back, or raise if it is damaged."""


def open_store(hass: HomeAssistant, entry_id: str, name: StoreName) -> Store[dict[str, Any]]:
    """Return one of the entry's files."""
    key = f"{DOMAIN}.{entry_id}.{name}"
    return Store(hass, STORE_VERSION, key, atomic_writes=True, serialize_in_event_loop=False)


class PartStore:
    """One file that holds several parts by name. Damage to one part spares the others."""

    def __init__(
        self,
        hass: HomeAssistant,
        entry: ConfigEntry,
        name: StoreName,
        **parts: Storable,
    ) -> None:
        self._hass = hass
        self._entry = entry
        self._name = name
        self._parts = parts
        self._store = open_store(hass, entry.entry_id, name)
        self._saved_at = dt_util.utcnow()

    @property
    def due(self) -> bool:
        """Whether it is time for a routine write."""
        return abs((dt_util.utcnow() - self._saved_at).total_seconds()) >= SAVE_EVERY[self._name]

    async def async_load(self, renames: Renames) -> bool:
        """Restore the parts. Return False if something that was stored is lost."""
        existed = await self._hass.async_add_executor_job(Path(self._store.path).exists)
        try:
            stored = await self._store.async_load()
        except UnsupportedStorageVersionError:
            self._store.make_read_only()
            self._report(Problem.NEWER_STORE, self._store.path)
            return False
        except Exception:  # Valid JSON of the wrong shape can raise nearly anything.
            LOGGER.debug("Cannot read %s", self._store.key, exc_info=True)
        else:
            if stored is None and not existed:
                return True
            damaged = [name for name in self._parts if not self._restore(name, stored, renames)]
            if not damaged:
                if renames:  # After a crash, the old ids would pass for other sensors'.
                    await self.async_save()
                return True
        await self._async_set_aside()
        return False

    async def async_save(self) -> None:
        """Write the parts as they are now."""
        self._saved_at = dt_util.utcnow()
        await self._store.async_save({name: part.as_stored() for name, part in self._parts.items()})

    def _restore(self, name: str, stored: Any, renames: Renames) -> bool:
        try:
            self._parts[name].restore(renamed(stored[name], renames))
        except Exception:
            LOGGER.debug("Cannot read %s in %s", name, self._store.key, exc_info=True)
            return False
        return True

    async def _async_set_aside(self) -> None:
        kept = f"{self._store.path}.damaged.{dt_util.utcnow():%Y%m%dT%H%M%S}"
        try:
            await self._hass.async_add_executor_job(shutil.move, self._store.path, kept)
        except FileNotFoundError:
            return  # Not JSON at all: Home Assistant has moved it, and raised its own notice.
        except OSError:
            self._store.make_read_only()
            kept = self._store.path
        self._report(Problem.DAMAGED_STORE, kept)
        await self.async_save()

    def _report(self, problem: Problem, path: str) -> None:
        LOGGER.warning("Cannot use all of %s; the file is kept as %s", self._store.key, path)
        async_raise_notice(self._hass, self._entry, problem, self._name, path=path)
