"""An entry's files in `.storage`. One that cannot be read is kept, and never stops set-up."""

import shutil
from collections.abc import Callable, Iterator
from contextlib import suppress
from enum import StrEnum
from pathlib import Path
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import CoreState, HomeAssistant
from homeassistant.exceptions import UnsupportedStorageVersionError
from homeassistant.helpers.storage import Store
from homeassistant.util import dt as dt_util
from homeassistant.util.file import WriteError

from ..const import DOMAIN, LOGGER
from .notices import Notice, Problem, async_raise_notice

STORE_VERSION = 1
DAMAGED_STORE = Notice("damaged_store")
NEWER_STORE = Notice("newer_store")
UNWRITTEN_STORE = Notice("unwritten_store")

type Stored = dict[str, Any]


class StoreName(StrEnum):
    """There are several files, so that the large ones are seldom written."""

    LEDGER = "ledger"
    LEDGER_COPY = "ledger_copy"
    STATE = "state"
    STATE_CHANGES = "state_changes"
    HISTORY = "history"
    HISTORY_CHANGES = "history_changes"
    WHAT_IF = "what_if"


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


def _loans_to_the_ledger(stored: Stored) -> Stored:
    """The ledger takes them when it loads. The version keeps out releases that know none."""
    return stored


# Each file's steps from one minor version to the next, from 1 on.
MIGRATIONS: dict[str, tuple[Callable[[Stored], Stored], ...]] = {
    StoreName.STATE: (_loans_for_originals, _loans_to_the_ledger),
}


class _Store(Store[Stored]):
    failure: str | None = None
    """Why the last write failed. Home Assistant's own class would only log that."""

    async def _async_migrate_func(
        self, old_major_version: int, old_minor_version: int, old_data: Stored
    ) -> Stored:
        # Home Assistant would take a newer minor version for ours, and write over it.
        if (old_major_version, old_minor_version) > (self.version, self.minor_version):
            raise UnsupportedStorageVersionError(self.key, old_major_version, self.version)
        for step in MIGRATIONS[self.key.rpartition(".")[2]][old_minor_version - 1 :]:
            old_data = step(old_data)
        return old_data

    async def _async_write_data(self, data: dict[str, Any]) -> None:
        try:
            await super()._async_write_data(data)
        except (OSError, WriteError) as error:
            if self.failure is None:
                LOGGER.warning("Cannot write %s: %s", self.key, error)
            self.failure = str(error)
        else:
            self.failure = None


def open_store(hass: HomeAssistant, entry_id: str, name: StoreName) -> _Store:
    """Return one of the entry's files."""
    return _Store(
        hass,
        STORE_VERSION,
        f"{DOMAIN}.{entry_id}.{name}",
        atomic_writes=True,
        minor_version=1 + len(MIGRATIONS.get(name, ())),
        serialize_in_event_loop=False,
    )


async def async_remove_files(hass: HomeAssistant, entry_id: str) -> None:
    """Delete all that an entry has stored, and what was set aside of it."""
    for name in StoreName:
        store = open_store(hass, entry_id, name)
        await store.async_remove()
        await hass.async_add_executor_job(_remove_copies, Path(store.path))


def _remove_copies(path: Path) -> None:
    for copy in path.parent.glob(f"{path.name}.*"):
        with suppress(OSError):
            copy.unlink()


class StoreFile:
    """One file, which tells whether a write has really happened. Its user takes turns."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry, name: StoreName) -> None:
        self.on_disk: Stored | None = None
        """What it is known to hold."""
        self.was_unreadable = False
        self.is_locked = False
        """It is a newer release's, or could not be set aside, and so is never written."""
        self._hass = hass
        self._entry = entry
        self._name = name
        self._store = open_store(hass, entry.entry_id, name)

    @property
    def is_failing(self) -> bool:
        """Whether the last write failed."""
        return self._store.failure is not None

    def problems(self) -> Iterator[Problem]:
        """Yield the failure of the last write. All files share one notice."""
        if cause := self._store.failure:
            yield Problem(UNWRITTEN_STORE, details={"cause": cause})

    async def async_read(self) -> Stored | None:
        """Return what it holds. One that is there but unreadable is reported."""
        existed = await self._hass.async_add_executor_job(Path(self._store.path).exists)
        try:
            stored: object = await self._store.async_load()
        except UnsupportedStorageVersionError:
            self.was_unreadable = self.is_locked = True
            self._report(NEWER_STORE, self._store.path)
            return None
        except Exception:  # Valid JSON of the wrong shape can raise nearly anything.
            LOGGER.debug("Cannot read %s", self._store.key, exc_info=True)
        else:
            if isinstance(stored, dict):
                self.on_disk = stored
                return stored
            if stored is None and not existed:
                return None
        self.was_unreadable = True
        await self.async_set_aside()
        return None

    async def async_write(self, stored: Stored) -> bool:
        """Write it, unless that is what it holds. Return whether it is on disk."""
        if self.is_locked:
            return False
        if stored != self.on_disk:
            self.on_disk = None
            await self._store.async_save(stored)
            # While Home Assistant stops, it puts every write off to its very end.
            if not self.is_failing and self._hass.state is not CoreState.stopping:
                self.on_disk = stored
        return self.on_disk is not None

    async def async_remove(self) -> None:
        """Delete it, if it is ours to."""
        if not self.is_locked:
            self.on_disk = self._store.failure = None
            with suppress(OSError):
                await self._store.async_remove()

    async def async_set_aside(self) -> None:
        """Keep a damaged file under another name, and tell the owner."""
        self.on_disk = None
        kept = f"{self._store.path}.damaged.{dt_util.utcnow():%Y%m%dT%H%M%S}"
        try:
            await self._hass.async_add_executor_job(shutil.move, self._store.path, kept)
        except FileNotFoundError:
            return  # Not JSON at all: Home Assistant has moved it, and raised its own notice.
        except OSError:
            self.is_locked = True
            kept = self._store.path
        self._report(DAMAGED_STORE, kept)

    def _report(self, notice: Notice, path: str) -> None:
        LOGGER.warning("Cannot use all of %s; the file is kept as %s", self._store.key, path)
        async_raise_notice(self._hass, self._entry, Problem(notice, self._name, {"path": path}))
