"""A battery's worker: sends through its driver, and asks its monitor what came of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from homeassistant.core import callback

from ...control.command import FORCED_MODES, Command
from ...control.config import ControlConfig
from ...control.drivers import driver_for
from ...control.sending import Order
from ...control.surroundings import Surroundings
from ...control.verdict import Verdict
from ...control.worker import Worker
from ...engine.battery import Battery, Mode
from ...home.readings import Sample
from .monitor import Monitor
from .wish import BatteryPacing, Wish


@dataclass
class Proven:
    """The modes that were seen to work."""

    proven: list[Mode] = field(default_factory=list)


class Controller(Worker[Command]):
    """Drives one battery."""

    wish: Wish

    def __init__(self, around: Surroundings, config: ControlConfig, battery: Battery) -> None:
        wish = Wish.release(battery)
        super().__init__(around, "the battery", wish.normal)
        self._config, self._battery = config, battery
        self._driver = driver_for(config, self._writer)
        self._monitor = Monitor(self._driver.read_back_seconds)
        self.memory = Proven()
        self.wish, self._sample = wish, Sample()
        self.read_back: bool | None = None
        self.dimmed = False
        """The grid operator may be keeping it from charging, which is not its fault."""

    @property
    def active_mode(self) -> Mode | None:
        """The mode that we have the battery in, if we do."""
        return self.command.mode if self.command else None

    def as_stored(self) -> dict[str, Any]:
        """Return its account, with the modes that were seen to work."""
        self.memory = Proven(sorted(self._monitor.proven))
        return super().as_stored()

    def restore(self, stored: Mapping[str, Any]) -> None:
        """Read what `as_stored` wrote."""
        super().restore(stored)
        self._monitor.proven = set(self.memory.proven)

    def assume_unknown(self) -> None:
        """Owe the normal mode, since the battery may have been left in any."""
        if not self._config.advice_only:
            super().assume_unknown()
        self._monitor.assume_any_mode()

    @callback
    def follow(self, wish: Wish, battery: Battery, *, by_user: bool = False) -> None:
        """Take a new wish, for a battery with these figures."""
        self._battery = battery
        self.pursue(wish, by_user=by_user)

    @callback
    def observe(self, sample: Sample) -> None:
        """Take the sensors' word. It counts from the next `advance` or `follow`."""
        self._sample = sample

    @property
    def _targets(self) -> set[str]:
        return self._driver.entity_ids

    @property
    def _pacing(self) -> BatteryPacing:
        return BatteryPacing(self._config, self.wish.level_kwh)

    @property
    def _in_contact(self) -> bool:
        return self._sample.level_kwh is not None

    @property
    def _borrowable(self) -> set[str]:
        return self._driver.borrowable

    def _needs_record(self, command: Command) -> bool:
        return command.mode in FORCED_MODES

    async def _async_deliver(self, order: Order[Command]) -> None:
        direct = order.command.is_normal or order.leaves_normal or self._driver.undoes_other_modes
        if not direct:
            await self._driver.async_send(self.wish.normal)
        await self._driver.async_send(order.command)

    def _on_sending(self, command: Command, now: float) -> None:
        self._monitor.restart(command, now)

    def _on_delivered(self, now: float) -> None:
        self._monitor.delivered(now)

    def _verdict(self, sent: Command, attempts: int, now: float) -> Verdict:
        if sent.mode is self.wish.command.mode:  # Its target moves without being sent.
            sent = replace(sent, target_kwh=self.wish.command.target_kwh)
        before = self.read_back
        self.read_back = self._driver.read_back(sent.mode) if self._writer.read_back() else False
        if self.read_back and before is False:
            self._on_change()  # Another battery's charge may be waiting for this.
        sample = self._sample
        if self.dimmed and sent.mode is Mode.CHARGE:
            sample = Sample()
        verdict = self._monitor.judge(sent, self.read_back, sample, self._battery, attempts, now)
        return replace(verdict, in_contact=self._in_contact)

    def _release(self) -> None:
        self.pursue(Wish.release(self._battery), by_user=True)
