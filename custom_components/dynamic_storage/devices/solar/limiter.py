"""The solar limit's worker. No limit of ours is its normal mode, and is owed until it is seen."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from homeassistant.core import callback

from ...control.account import Loss
from ...control.config import ControlConfig, ControlMethod
from ...control.debts import SOLAR
from ...control.device import Aim
from ...control.profiles import PROFILES
from ...control.sending import Order
from ...control.surroundings import Surroundings
from ...control.verdict import Testimony, Verdict, Witness
from ...control.worker import Worker
from ...engine.bill.solar import SolarLimit
from .config import LimitMethod, SolarConfig
from .drivers import ActionDriver, EntityDriver, LimitDriver
from .profile import ProfileLimit

# Five-minute prices can hover around zero, and inverters write a limit to flash memory.
DWELL_SECONDS = 15 * 60


@dataclass(frozen=True)
class Limit:
    """What the inverter is told."""

    mode: SolarLimit = SolarLimit.NONE

    @property
    def is_normal(self) -> bool:
        """Whether the owner's own limit holds."""
        return self.mode is SolarLimit.NONE


LIFTED = Limit()


class LimitPacing:
    """A limit ends as soon as it no longer pays, and then the next one waits."""

    def dwell_seconds(self, command: Limit) -> float:
        """Return how long after a command a limit waits."""
        return DWELL_SECONDS * command.is_normal

    def ends_at_once(self, command: Limit) -> bool:
        """Any limit does."""
        return not command.is_normal

    def repeat_seconds(self, command: Limit) -> float:
        """No limit times out."""
        return 0

    def revision(self, sent: Limit, wanted: Limit, age: float) -> Limit | None:
        """A limit has no figures to revise."""
        return None

    def may_stall(self, command: Limit, aim: Aim[Limit]) -> bool:
        """Only the entities judge it, and they excuse nothing."""
        return False


class Limiter(Worker[Limit]):
    """It exists without any way to set a limit too, to give back what an earlier way borrowed."""

    def __init__(
        self, around: Surroundings, config: SolarConfig, controls: Sequence[ControlConfig]
    ) -> None:
        """`controls` are those of the batteries, whose inverters may have a limit."""
        super().__init__(around, "the solar inverter", LIFTED)
        self._writer.needs_originals = True
        self._writer.topic = SOLAR
        self._profiles = [
            ProfileLimit(self._writer, it) for it in controls if it.method is ControlMethod.PROFILE
        ]
        self._drivers: Sequence[LimitDriver] = []
        if config.method is LimitMethod.PROFILE:
            self._drivers = self._profiles
        elif config.method is LimitMethod.ENTITIES:
            self._drivers = [EntityDriver(self._writer, config)]
        elif config.method is LimitMethod.ACTIONS:
            self._drivers = [ActionDriver(self._writer, config)]
        self._entities, self._since = Testimony(), 0.0
        self._last_set: SolarLimit | None = SolarLimit.NONE
        """None if it may be any."""

    @property
    def limits(self) -> set[SolarLimit]:
        """Those that can be set."""
        return {limit for driver in self._drivers for limit in driver.limits}

    @property
    def applied(self) -> SolarLimit:
        """The limit that we have set."""
        return self.command.mode if self.command else SolarLimit.NONE

    def restore(self, stored: Mapping[str, Any]) -> None:
        """Read its account. An inverter that is no longer a battery's gets its limit back too."""
        super().restore(stored)
        account, driven = self._writer.account, {it.anchor for it in self._profiles}
        for anchor, saved in list(account.saved.items()):
            saved.topic = SOLAR
            if anchor in driven:
                continue
            control = ControlConfig(ControlMethod.PROFILE, saved.profile, anchor)
            former = ProfileLimit(self._writer, control) if saved.profile in PROFILES else None
            if saved.lifted_at is None and former and former.limits:
                self._profiles = [*self._profiles, former]
                continue
            del account.saved[anchor]
            if saved.lifted_at is None:
                account.losses[saved.entity_id or anchor] = Loss(SOLAR, saved.in_words or None)

    def assume_unknown(self) -> None:
        """Owe the owner's limit."""
        super().assume_unknown()
        self._last_set = None

    @callback
    def release(self, *, by_user: bool = False) -> None:
        """Leave the inverter to its owner."""
        self.pursue(Aim(LIFTED, LIFTED, LIFTED, hands_off=True), by_user=by_user)

    @callback
    def follow(self, wanted: Limit, lesser: Limit, *, by_user: bool) -> None:
        """Set a limit, or the lesser one while that cannot be had."""
        if wanted.is_normal and not self.sending.owes_normal:
            # Not decided, or it would be sent; and not hands off, which forgets the dwell time.
            self.pursue(Aim(LIFTED, LIFTED, LIFTED), by_user=by_user)
        else:
            self.pursue(Aim(wanted, lesser, LIFTED, urgent=False, decided=True), by_user=by_user)

    @property
    def _targets(self) -> set[str]:
        drivers = [*self._profiles, *self._drivers]
        return {it for driver in drivers for it in driver.entity_ids}

    @property
    def _borrowable(self) -> set[str]:
        return {it for driver in self._drivers for it in driver.borrowable}

    def _may_be_ours(self, entity_id: str) -> bool:
        return any(it.may_be_ours(entity_id) for it in self._drivers)

    def _needs_record(self, command: Limit) -> bool:
        return not command.is_normal

    @property
    def _pacing(self) -> LimitPacing:
        return LimitPacing()

    async def _async_deliver(self, order: Order[Limit]) -> None:
        limit, writer = order.command.mode, self._writer
        if limit is SolarLimit.NONE or self._last_set not in (limit, SolarLimit.NONE):
            self._last_set = None
            lifts = [it.async_lift for it in dict.fromkeys([*self._profiles, *self._drivers])]
            await writer.async_each(lift() for lift in (*lifts, writer.async_give_back))
        self._last_set = limit
        for driver in self._drivers:
            if limit in driver.limits:
                await driver.async_set(limit)

    def _on_sending(self, command: Limit, now: float) -> None:
        self._entities.restart()
        self._since = now

    def _on_delivered(self, now: float) -> None:
        self._since = now

    def _verdict(self, sent: Limit, attempts: int, now: float) -> Verdict:
        """Only the entities can tell: a limit that does not bind leaves no trace in the power."""
        drivers = [*self._profiles, *self._drivers]
        signs = [self._writer.read_back(), *(it.read_back(sent.mode) for it in drivers)]
        agrees = False not in signs
        self._entities.hear(agrees, now, self._since)
        witness = frozenset({Witness.ENTITIES})
        if agrees:
            # With nothing to read back, a command that was delivered is all that can be known.
            return Verdict(witness if self.sending.stands or True in signs[1:] else frozenset())
        patience = max((it.read_back_seconds for it in drivers), default=0)
        overdue = self._entities.overdue(max(patience, LimitDriver.read_back_seconds), attempts)
        return Verdict(disagreeing=witness, overdue=Witness.ENTITIES if overdue else None)
