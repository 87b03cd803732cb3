"""Starts an appliance, once."""

from collections.abc import Mapping
from typing import Any

from homeassistant.const import ATTR_ENTITY_ID, STATE_ON

from ....control.calls import kind_of
from ....control.command import CommandError
from ....control.sending import ATTEMPTS, Order
from ....control.verdict import Verdict, Witness
from ..command import LoadCommand, LoadMode, LoadPacing
from ..config import ApplianceConfig
from .base import DONE, STARTING_SECONDS, LoadWorker


class ApplianceWorker(LoadWorker[ApplianceConfig]):
    """Holding an appliance back takes no command, so letting it go never starts it."""

    due = False
    """Whether it is armed, and has not been seen to run."""
    started_at: float | None = None
    """On disk before the start goes out, so that no crash leads to a second one."""
    starts = 0
    """How often this run's start has gone out."""
    is_abandoned = False
    """The entry stops for good while the appliance waits for its start."""

    def as_stored(self) -> dict[str, Any]:
        """Return what a restart needs to start it, or to leave it alone."""
        return super().as_stored() | {"started_at": self.started_at, "starts": self.starts}

    def restore(self, stored: Mapping[str, Any]) -> None:
        """Read what `as_stored` wrote."""
        super().restore(stored)
        self.started_at = None if stored["started_at"] is None else float(stored["started_at"])
        self.starts = int(stored.get("starts", 0))

    @property
    def runs(self) -> bool | None:
        """Whether its status says that it runs."""
        return self._sensors.shows(self._config.status_entity, self._config.running_states)

    @property
    def has_not_started(self) -> bool:
        """Whether its status has stayed off through every attempt."""
        if self.started_at is None or self.starts < ATTEMPTS or not self.due:
            return False
        return self.runs is False and self._now() - self.started_at >= STARTING_SECONDS

    @property
    def problem(self) -> str | None:
        """What keeps it from starting."""
        return "command_ignored" if self.has_not_started else super().problem

    @property
    def may_be_stuck(self) -> bool:
        """Whether the owner must be told that nobody will start it."""
        return self.is_abandoned

    def begin(self) -> None:
        """Allow a start, as for a new run."""
        self.started_at = None
        self.starts = 0

    @property
    def _is_to_start(self) -> bool:
        return self.due and not self.wish.hands_off

    @property
    def _pacing(self) -> LoadPacing:
        # The start that still stands may be the last run's.
        return LoadPacing(repeat=self._is_to_start and self.started_at is None)

    async def _async_deliver(self, order: Order[LoadCommand]) -> None:
        # Only its own status, after a long wait, can show that a start was lost.
        is_lost = self.runs is False and self.sending.attempts(LoadMode.FREE) > 0
        may_repeat = is_lost and self.starts < ATTEMPTS
        if not self._is_to_start or not (self.started_at is None or may_repeat):
            return
        before = self.started_at
        self.started_at = self._now()
        self.starts += 1
        await self._async_persist()
        try:
            await self._async_start()
        except CommandError as error:
            if not error.may_arrive:
                self.started_at = before
                self.starts -= 1
                raise

    async def _async_start(self) -> None:
        if not (entity_id := self._config.start_entity):
            await self._sequences.async_run("starting", self._config.start_actions, {})
            return
        state, target = self._writer.state(entity_id), {ATTR_ENTITY_ID: entity_id}
        if kind_of(entity_id) == "switch" and state.state == STATE_ON:
            # It has stayed on since the last run, and only a change starts the next.
            await self._writer.async_call(f"{state.domain}.turn_off", target)
        service = "press" if kind_of(entity_id) == "button" else "turn_on"
        await self._writer.async_call(f"{state.domain}.{service}", target)

    def _verdict(self, sent: LoadCommand, attempts: int, now: float) -> Verdict:
        if not self._is_to_start or self.runs is not False or self._sensors.draws:
            return DONE
        self._device.hear(False, now, self._since)
        is_overdue = self.starts < ATTEMPTS and self._device.overdue(STARTING_SECONDS, attempts)
        overdue = Witness.BATTERY if is_overdue else None
        return Verdict(DONE.agreeing, frozenset({Witness.BATTERY}), overdue)
