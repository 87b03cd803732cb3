"""Starts an appliance, once."""

from dataclasses import dataclass

from homeassistant.const import ATTR_ENTITY_ID, STATE_ON

from ....control.calls import kind_of
from ....control.command import CommandError
from ....control.sending import ATTEMPTS, Order
from ....control.surroundings import Surroundings
from ....control.verdict import Verdict, Witness
from ..command import LoadCommand, LoadMode, LoadPacing
from ..config import ApplianceConfig
from ..sensors import Sensors
from .base import DONE, STARTING_SECONDS, LoadWorker


@dataclass
class Started:
    """What a restart needs to start it, or to leave it alone."""

    started_at: float | None = None
    """On disk before the start goes out, so that no crash leads to a second one."""
    starts: int = 0
    """How often this run's start has gone out."""


class ApplianceWorker(LoadWorker[ApplianceConfig]):
    """Holding an appliance back takes no command, so letting it go never starts it."""

    due = False
    """Whether it is armed, and has not been seen to run."""
    is_abandoned = False
    """The entry stops for good while the appliance waits for its start."""

    def __init__(
        self, around: Surroundings, name: str, config: ApplianceConfig, sensors: Sensors
    ) -> None:
        super().__init__(around, name, config, sensors)
        self.memory: Started = Started()

    @property
    def runs(self) -> bool | None:
        """Whether its status says that it runs."""
        return self._sensors.shows(self._config.status_entity, self._config.running_states)

    @property
    def has_not_started(self) -> bool:
        """Whether its status has stayed off through every attempt."""
        if self.memory.started_at is None or self.memory.starts < ATTEMPTS or not self.due:
            return False
        return self.runs is False and self._now() - self.memory.started_at >= STARTING_SECONDS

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
        self.memory.started_at = None
        self.memory.starts = 0

    @property
    def _is_to_start(self) -> bool:
        return self.due and not self.wish.hands_off

    @property
    def _pacing(self) -> LoadPacing:
        # The start that still stands may be the last run's.
        return LoadPacing(repeat=self._is_to_start and self.memory.started_at is None)

    async def _async_deliver(self, order: Order[LoadCommand]) -> None:
        # Only its own status, after a long wait, can show that a start was lost.
        is_lost = self.runs is False and self.sending.attempts(LoadMode.FREE) > 0
        may_repeat = is_lost and self.memory.starts < ATTEMPTS
        if not self._is_to_start or not (self.memory.started_at is None or may_repeat):
            return
        await self._async_rearm()
        if not self._is_to_start:
            return  # It was called off meanwhile.
        before = self.memory.started_at
        self.memory.started_at = self._now()
        self.memory.starts += 1
        await self._async_persist()
        try:
            await self._async_start()
        except CommandError as error:
            if not error.may_arrive:
                self.memory.started_at = before
                self.memory.starts -= 1
                raise

    async def _async_rearm(self) -> None:
        """Turn off a switch that has stayed on, since only a change starts the next run."""
        if not (entity_id := self._config.start_entity):
            return
        state = self._writer.state(entity_id)
        if state.domain in ("switch", "input_boolean") and state.state == STATE_ON:
            await self._writer.async_call(f"{state.domain}.turn_off", {ATTR_ENTITY_ID: entity_id})

    async def _async_start(self) -> None:
        if not (entity_id := self._config.start_entity):
            await self._sequences.async_run("starting", self._config.start_actions, {})
            return
        state, target = self._writer.state(entity_id), {ATTR_ENTITY_ID: entity_id}
        service = "press" if kind_of(entity_id) == "button" else "turn_on"
        await self._writer.async_call(f"{state.domain}.{service}", target)

    def _verdict(self, sent: LoadCommand, attempts: int, now: float) -> Verdict:
        if not self._is_to_start or self.runs is not False or self._sensors.draws:
            return DONE
        self._device.hear(False, now, self._since)
        is_overdue = self.memory.starts < ATTEMPTS and self._device.overdue(
            STARTING_SECONDS, attempts
        )
        overdue = Witness.BATTERY if is_overdue else None
        return Verdict(DONE.agreeing, frozenset({Witness.BATTERY}), overdue)
