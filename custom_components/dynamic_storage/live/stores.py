"""Which part of an entry is kept in which file."""

from collections.abc import Iterable, Iterator, Mapping

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant

from ..control.ledger import Holder, Ledger
from ..control.worker import Worker
from ..devices.device import Outlet
from ..engine.series import HOUR
from ..support.files import StoreName
from ..support.notices import Problem
from ..support.renames import Renames
from ..support.storage import PartStore, Shelf, Storable

STATE = Shelf(
    StoreName.STATE,
    StoreName.STATE_CHANGES,
    save_seconds=HOUR,
    always=frozenset({"pilot", "savings"}),
    never_stale=frozenset({"pilot"}),  # Or Control could come on again by itself.
)
# Feeds and the recorder refill what a crash loses of it.
HISTORY = Shelf(
    StoreName.HISTORY,
    StoreName.HISTORY_CHANGES,
    save_seconds=6 * HOUR,
    always=frozenset({"prices", "home", "journal"}),
    is_large=True,
)


class Stores:
    """The ledger of what devices are owed, the state, and the history."""

    def __init__(
        self,
        hass: HomeAssistant,
        entry: ConfigEntry,
        ledger: Ledger,
        state: Mapping[str, Storable],
        history: Mapping[str, Storable],
    ) -> None:
        """The workers among the state's parts go to the ledger."""
        self.ledger = ledger
        self._workers = {name: it for name, it in state.items() if isinstance(it, Worker)}
        others = {name: it for name, it in state.items() if name not in self._workers}
        self.state = PartStore(hass, entry, STATE, others)
        self.history = PartStore(hass, entry, HISTORY, history)

    @property
    def due(self) -> bool:
        """Whether it is time for a routine write."""
        return self.ledger.due or self.state.due or self.history.due

    def problems(self) -> Iterator[Problem]:
        """Yield a write that failed, and the settings that are lost or not given back."""
        for store in (self.history, self.state, self.ledger):
            yield from store.problems()

    async def async_load_state(self, outlets: Iterable[Outlet], renames: Renames) -> bool:
        """Restore what the devices need. Return False if some of the state is lost."""
        left_behind = {it.worker: it.left_behind for it in outlets}
        holders = {name: Holder(it, left_behind[it]) for name, it in self._workers.items()}
        is_whole = await self.state.async_load(renames)
        await self.ledger.async_load(holders, self.state.unclaimed, renames)
        # After a crash, old entity ids would pass for other sensors'.
        if renames or self.state.unclaimed or not is_whole:
            await self.async_save_state(whole=True)
        else:
            await self.ledger.async_save()
        return is_whole

    async def async_load_history(self, renames: Renames) -> None:
        """Restore the rest."""
        is_whole = await self.history.async_load(renames)
        self.history.unclaimed = {}
        if renames or not is_whole:
            await self.history.async_save(whole=True)

    async def async_save_state(self, *, whole: bool = False) -> None:
        """Write the ledger and the state."""
        await self.ledger.async_save()
        if self.ledger.is_saved:  # Until then, an earlier release's loans stay where they are.
            self.state.unclaimed = {}
        await self.state.async_save(whole=whole)

    async def async_save_due(self) -> None:
        """Make the routine writes."""
        await (self.async_save_state() if self.state.due else self.ledger.async_save())
        if self.history.due:
            await self.history.async_save()
