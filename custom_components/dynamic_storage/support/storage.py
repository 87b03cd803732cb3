"""An entry's files in `.storage`. One that cannot be read is kept, and never stops set-up."""

import shutil
from collections.abc import Callable
from contextlib import suppress
from enum import StrEnum
from pathlib import Path
from typing import Any, Protocol

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import UnsupportedStorageVersionError
from homeassistant.helpers.storage import Store
from homeassistant.util import dt as dt_util

from ..const import DOMAIN, LOGGER
from ..engine.encoding import decode, encode
from ..engine.series import HOUR
from .notices import Notice, Problem, async_raise_notice
from .renames import Renames, renamed

STORE_VERSION = 1
# Later parts are missing from the files of earlier releases, which is no damage.
FIRST_PARTS = {"pilot", "control", "savings", "prices", "home", "journal"}
DAMAGED_STORE = Notice("damaged_store")
NEWER_STORE = Notice("newer_store")

type Stored = dict[str, Any]


class StoreName(StrEnum):
    """There are several files, so that the large one is seldom written."""

    STATE = "state"
    HISTORY = "history"
    WHAT_IF = "what_if"


# Seconds between routine writes: rare, to spare an SD card. Feeds and the recorder refill
# what a crash loses of the history.
SAVE_EVERY = {StoreName.STATE: HOUR, StoreName.HISTORY: 6 * HOUR}


class Keeper(Protocol):
    """A part that outlives a restart."""

    kept: Any
    """One `Versioned` dataclass, which checks itself in `__post_init__`. It may be a property."""


class SelfEncoding(Protocol):
    """A part that writes its own JSON."""

    def as_stored(self) -> dict[str, Any]:
        """Return a copy of its state, as JSON types."""

    def restore(self, stored: dict[str, Any], /) -> None:
        """Take that state back, or raise if it is damaged."""


type Storable = Keeper | SelfEncoding


def encode_part(part: Storable) -> Stored:
    """Return a part's state as JSON types."""
    stored: Stored = part.as_stored() if hasattr(part, "as_stored") else encode(part.kept)
    return stored


def restore_part(part: Storable, stored: Any, name: str = "part") -> None:
    """Give a part its state back, or raise if that is damaged."""
    if hasattr(part, "restore"):
        part.restore(stored)
    else:
        part.kept = decode(type(part.kept), stored, name, [])


def _loans_for_originals(stored: Stored) -> Stored:
    """The owner's numbers become loans, which also remember the values that replaced them."""
    with suppress(KeyError, TypeError, ValueError):  # Damage is reported when it is restored.
        if (control := stored["control"])["version"] == 1:
            loans = {
                key: {"original": float(value), "ours": [], "returned": False}
                for key, value in dict(control["originals"]).items()
            }
            owed = {"owes_normal": control["owes_normal"], "loans": loans}
            return stored | {"control": {"version": 2, **owed, "proven": []}}
    return stored


# Each file's steps from one minor version to the next, from 1 on.
MIGRATIONS: dict[StoreName, tuple[Callable[[Stored], Stored], ...]] = {
    StoreName.STATE: (_loans_for_originals,),
    StoreName.HISTORY: (),
    StoreName.WHAT_IF: (),
}


class _MigratingStore(Store[Stored]):
    async def _async_migrate_func(
        self, old_major_version: int, old_minor_version: int, old_data: Stored
    ) -> Stored:
        # Home Assistant would take a newer minor version for ours, and write over it.
        if (old_major_version, old_minor_version) > (self.version, self.minor_version):
            raise UnsupportedStorageVersionError(self.key, old_major_version, self.version)
        for step in MIGRATIONS[StoreName(self.key.rpartition(".")[2])][old_minor_version - 1 :]:
            old_data = step(old_data)
        return old_data


def open_store(hass: HomeAssistant, entry_id: str, name: StoreName) -> Store[Stored]:
    """Return one of the entry's files."""
    return _MigratingStore(
        hass,
        STORE_VERSION,
        f"{DOMAIN}.{entry_id}.{name}",
        atomic_writes=True,
        minor_version=1 + len(MIGRATIONS[name]),
        serialize_in_event_loop=False,
    )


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
            self._report(NEWER_STORE, self._store.path)
            return False
        except Exception:  # Valid JSON of the wrong shape can raise nearly anything.
            LOGGER.debug("Cannot read %s", self._store.key, exc_info=True)
        else:
            if stored is None and not existed:
                return True
            if await self._async_run(lambda: self._restore_all(stored, renames)):
                if renames:  # After a crash, the old ids would pass for other sensors'.
                    await self.async_save()
                return True
        await self._async_set_aside()
        return False

    async def async_save(self) -> None:
        """Write the parts as they are now."""
        self._saved_at = dt_util.utcnow()
        await self._store.async_save(await self._async_run(self._gather))

    async def _async_run[T](self, work: Callable[[], T]) -> T:
        """A year of history is too much for the event loop. Its parts never change in place."""
        if self._name is StoreName.HISTORY:
            return await self._hass.async_add_executor_job(work)
        return work()

    def _gather(self) -> Stored:
        return {name: encode_part(part) for name, part in self._parts.items()}

    def _restore_all(self, stored: Any, renames: Renames) -> bool:
        whole = True
        for name, part in self._parts.items():
            try:
                if name in FIRST_PARTS or name in stored:
                    restore_part(part, renamed(stored[name], renames), name)
            except Exception:
                LOGGER.debug("Cannot read %s in %s", name, self._store.key, exc_info=True)
                whole = False
        return whole

    async def _async_set_aside(self) -> None:
        kept = f"{self._store.path}.damaged.{dt_util.utcnow():%Y%m%dT%H%M%S}"
        try:
            await self._hass.async_add_executor_job(shutil.move, self._store.path, kept)
        except FileNotFoundError:
            return  # Not JSON at all: Home Assistant has moved it, and raised its own notice.
        except OSError:
            self._store.make_read_only()
            kept = self._store.path
        self._report(DAMAGED_STORE, kept)
        await self.async_save()

    def _report(self, notice: Notice, path: str) -> None:
        LOGGER.warning("Cannot use all of %s; the file is kept as %s", self._store.key, path)
        async_raise_notice(self._hass, self._entry, Problem(notice, self._name, {"path": path}))
