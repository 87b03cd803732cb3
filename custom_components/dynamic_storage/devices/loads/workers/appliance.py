"""Starts an appliance, once."""

from collections.abc import Mapping
from typing import Any

from homeassistant.const import ATTR_ENTITY_ID, STATE_ON

from ....control.calls import kind_of
from ....control.command import CommandError
from ....control.sending import ATTEMPTS, Order
from ....control.verdict import Verdict, Witness
from ..command import PAUSED, LoadCommand, LoadMode, LoadPacing
from ..config import ApplianceConfig
from .base import DONE, STARTING_SECONDS, LoadWorker


class ApplianceWorker(LoadWorker[ApplianceConfig]):
    """Holding an appliance back takes no command. Setting it free starts it, once."""

    due = False
    """Whether it is armed, and has not been seen to run."""
    started_at: float | None = None
    """On disk before the start goes out, so that no crash leads to a second one."""

    def as_stored(self) -> dict[str, Any]:
        """Return what a restart needs to start it, or to leave it alone."""
        return super().as_stored() | {"started_at": self.started_at}

    def restore(self, stored: Mapping[str, Any]) -> None:
        """Read what `as_stored` wrote."""
        super().restore(stored)
        self.started_at = None if stored["started_at"] is None else float(stored["started_at"])

    @property
    def runs(self) -> bool | None:
        """Whether its status says that it runs."""
        return self._sensors.shows(self._config.status_entity, self._config.running_states)

    @property
    def _pacing(self) -> LoadPacing:
        # The start that still stands may be the last run's.
        return LoadPacing(repeat=self.due and self.started_at is None)

    async def _async_deliver(self, order: Order[LoadCommand]) -> None:
        # Only its own status, after a long wait, can show that a start was lost.
        lost = self.runs is False and 0 < self.sending.attempts(LoadMode.FREE) < ATTEMPTS
        if order.command == PAUSED or not self.due or (self.started_at is not None and not lost):
            return
        before, self.started_at = self.started_at, self._now()
        await self._async_persist()
        try:
            await self._async_start()
        except CommandError as error:
            if not error.may_arrive:
                self.started_at = before
                raise

    async def _async_start(self) -> None:
        if not (entity_id := self._config.start_entity):
            await self._sequences.async_run("starting", self._config.start_actions, {})
            return
        service = "press" if kind_of(entity_id) == "button" else f"turn_{STATE_ON}"
        action = f"{self._writer.state(entity_id).domain}.{service}"
        await self._writer.async_call(action, {ATTR_ENTITY_ID: entity_id})

    def _verdict(self, sent: LoadCommand, attempts: int, now: float) -> Verdict:
        if sent == PAUSED or not self.due or self.runs is not False or self._sensors.draws:
            return DONE
        self._device.hear(False, now, self._since)
        overdue = Witness.BATTERY if self._device.overdue(STARTING_SECONDS, attempts) else None
        return Verdict(DONE.agreeing, frozenset({Witness.BATTERY}), overdue)
