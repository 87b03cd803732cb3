"""An entry's running question and its last answers. They outlive a reload of the entry."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.dispatcher import async_dispatcher_send
from homeassistant.util import dt as dt_util
from homeassistant.util.hass_dict import HassKey

from ...const import DOMAIN, LOGGER
from ...coordinator import DynamicStorageConfigEntry
from ...engine.period import Progress
from ...support.files import StoreName, open_store
from ..replay import REPLAY_CHANGED, RUNNING_REPLAY, async_start_replay
from .answers import Result, SoFar

# Each kind of question, and its name in `get_plan`.
ACTIONS = {"strategies": "backtest", "size": "size_battery", "tariff": "backtest"}

_RUNS: HassKey[dict[str, Runs]] = HassKey(f"{DOMAIN}_what_if")


@dataclass
class _Running:
    kind: str
    asked: dict[str, Any]
    progress: float = 0.0
    result: Result | None = None


class Runs:
    """Starts replays for the page, and keeps the last result of each kind."""

    def __init__(self, hass: HomeAssistant, entry_id: str) -> None:
        self._hass = hass
        self._store = open_store(hass, entry_id, StoreName.WHAT_IF)
        self._running: _Running | None = None
        self._failed: dict[str, str] | None = None
        self._last: dict[str, Any] = {}
        self.loading = hass.async_create_task(self._async_load())

    def describe(self) -> dict[str, Any]:
        """Return the whole state as JSON types."""
        busy = RUNNING_REPLAY in self._hass.data
        return {
            "busy": busy,
            "running": dict(vars(self._running)) if busy and self._running else None,
            "failed": self._failed,
            "last": self._last,
        }

    @callback
    def async_start(
        self,
        entry: DynamicStorageConfigEntry,
        kind: str,
        asked: dict[str, Any],
        context: Result,
        answer: Callable[[Progress, SoFar], Result],
    ) -> None:
        """Begin to work out an answer, which is given with the context."""
        running = _Running(kind, asked)
        announce = partial(self._hass.loop.call_soon_threadsafe, self._announce)

        def tell(result: Result) -> None:
            running.result = context | result | {"verdict": None}
            announce()

        def compute(progress: Progress) -> Result:
            def report(done: float) -> None:
                progress(done)
                if running.progress != (done := round(done, 2)):
                    running.progress = done
                    announce()

            return context | answer(report, tell)

        _, task = async_start_replay(self._hass, entry, ACTIONS[kind], compute)
        task.add_done_callback(partial(self._finish, running))
        self._running, self._failed = running, None
        self._announce()

    @callback
    def _finish(self, running: _Running, task: asyncio.Task[Result]) -> None:
        if self._running is running:
            self._running = None
        self._hass.loop.call_soon(self._announce)
        if task.cancelled():
            return
        if error := task.exception():
            if not isinstance(error, HomeAssistantError):
                LOGGER.error("Unexpected error in a replay", exc_info=error)
            self._failed = {"kind": running.kind, "message": str(error) or repr(error)}
            return
        finished = dt_util.now().isoformat(timespec="seconds")
        answer = {"finished": finished, "asked": running.asked, "result": task.result()}
        self._last = self._last | {running.kind: answer}
        self._hass.async_create_task(self._store.async_save(self._last))

    @callback
    def _announce(self) -> None:
        async_dispatcher_send(self._hass, REPLAY_CHANGED)

    async def _async_load(self) -> None:
        """Answers can be had again, so those that cannot be read are dropped."""
        try:
            stored = await self._store.async_load() or {}
            self._last = {kind: it for kind, it in stored.items() if it["result"]["verdict"]["key"]}
        except Exception:  # Valid JSON of the wrong shape can raise nearly anything.
            LOGGER.warning("Cannot read the last replays in %s", self._store.path)


async def async_runs(hass: HomeAssistant, entry_id: str) -> Runs:
    """Return an entry's runs, whether or not it is loaded."""
    known = hass.data.setdefault(_RUNS, {})
    if entry_id not in known:
        known[entry_id] = Runs(hass, entry_id)
    await asyncio.shield(known[entry_id].loading)
    return known[entry_id]
