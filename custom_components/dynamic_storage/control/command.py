"""What the battery is told, and when a change of mind is worth telling it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Self

from ..engine.battery import NORMAL_MODE, Battery, Mode
from .config import ControlConfig

FORCED_MODES = frozenset({Mode.CHARGE, Mode.EXPORT})

# Shares of the capacity.
NEAR_TARGET = 0.02
HELD_LEVEL_STEP = 0.1

POWER_CUT_MARGIN = 0.9
POWER_RAISE_FACTOR = 1.3


class CommandError(Exception):
    """A command could not be sent, or only in part."""

    def __init__(
        self, cause: str, *, missing: Iterable[str] = (), may_arrive: bool = False
    ) -> None:
        """`missing` are the entities that it waits for. `may_arrive` says it got no answer."""
        super().__init__(cause)
        self.missing = frozenset(missing)
        self.may_arrive = may_arrive


@dataclass(frozen=True)
class Command:
    """A mode, with the power and level that go with it."""

    mode: Mode
    power_kw: float
    target_kwh: float
    capacity_kwh: float

    @classmethod
    def build(cls, battery: Battery, mode: Mode, target_kwh: float, power_kw: float | None) -> Self:
        """Return a command within the battery's limits, at full power unless told less."""
        limit = battery.charge_kw if mode is Mode.CHARGE else battery.discharge_kw
        power = limit if power_kw is None else min(power_kw, limit)
        if math.isinf(power):
            power = battery.capacity_kwh  # No limit is known: full in an hour.
        if mode is NORMAL_MODE:
            # Normal mode outlasts us, so it never carries the floor of the moment.
            target_kwh = battery.reserve_kwh
        elif mode is Mode.CHARGE:
            target_kwh = min(target_kwh, battery.top_kwh)
        elif mode is Mode.EXPORT:
            target_kwh = max(target_kwh, battery.reserve_kwh)
        return cls(mode, power, target_kwh, battery.capacity_kwh)

    @property
    def is_normal(self) -> bool:
        """Whether this leaves the battery to itself."""
        return self.mode is NORMAL_MODE

    @property
    def target_percent(self) -> int:
        """The target in whole percent, rounded so that the battery does not stop short of it."""
        percent = round(100 * self.target_kwh / self.capacity_kwh, 6)
        return math.ceil(percent) if self.mode is Mode.CHARGE else math.floor(percent)

    def still_to_go(self, level_kwh: float) -> float:
        """Return the kWh left to charge, or to discharge, before the target."""
        above = level_kwh - self.target_kwh
        return -above if self.mode is Mode.CHARGE else above


def revision(
    config: ControlConfig, sent: Command, wanted: Command, level_kwh: float, *, may_raise: bool
) -> Command | None:
    """Return what to send in place of a command of the same mode, or None if it still serves."""
    power = sent.power_kw
    if sent.mode in FORCED_MODES and config.takes_power(sent.mode):
        if wanted.power_kw < power:
            # A grid limit is at stake. The margin spares a command for each further dip.
            return replace(wanted, power_kw=wanted.power_kw * POWER_CUT_MARGIN)
        if may_raise and wanted.power_kw > power * POWER_RAISE_FACTOR:
            return wanted
    if _target_moved(sent, wanted, level_kwh) and config.takes_target(sent.mode):
        return wanted
    return None


def _target_moved(sent: Command, wanted: Command, level_kwh: float) -> bool:
    if wanted.target_percent == sent.target_percent:
        return False
    if sent.mode is NORMAL_MODE:
        return True
    if sent.mode not in FORCED_MODES:
        return abs(wanted.target_kwh - sent.target_kwh) >= HELD_LEVEL_STEP * sent.capacity_kwh
    # We end the mode at a nearer target ourselves, and a farther one can wait until it matters.
    left = sent.still_to_go(level_kwh)
    return left < wanted.still_to_go(level_kwh) and left <= NEAR_TARGET * sent.capacity_kwh
