"""What a battery's power or level says about the mode that it is in."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from typing import Self

from ...control.command import FORCED_MODES, NEAR_TARGET, Command
from ...engine.battery import Battery, Mode
from ...engine.series import HOUR

# An inverter's own use shows as battery power. A flow counts from the first, a load the second.
NOISE_KW = 0.15
CLEAR_KW = 0.3
# Shares of the capacity. Many batteries are full well below 100 %, and report whole percents.
MAY_BE_FULL = 0.75
MAY_BE_EMPTY = 0.25
CLEAR_CHANGE = 0.0195
EXPECTED_CHANGE = 0.04
WINDOW_SECONDS = 20 * 60


@dataclass(frozen=True)
class Flow:
    """The battery's power, positive when it charges, beside the home's."""

    battery_kw: float
    surplus_kw: float
    deficit_kw: float
    """Both are NaN if the load is not known."""

    @classmethod
    def under(cls, battery_kw: float, net_kw: float | None) -> Self:
        """Return the flow under a load less solar."""
        if net_kw is None:
            return cls(battery_kw, math.nan, math.nan)
        return cls(battery_kw, max(-net_kw, 0), max(net_kw, 0))


def still_forced(mode: Mode, flow: Flow, leftovers: Collection[Mode]) -> bool:
    """Tell whether a flow shows an earlier charge or export going on.

    Sensors that are out of step look like buying or selling too, so that counts only where an
    earlier command may be the cause.
    """
    kw, earlier = flow.battery_kw, set(leftovers) - {mode}
    buys = kw - flow.surplus_kw > max(CLEAR_KW, kw / 4)
    sells = -kw - flow.deficit_kw > max(CLEAR_KW, -kw / 4)
    return (buys and Mode.CHARGE in earlier) or (sells and Mode.EXPORT in earlier)


def opinion(
    command: Command, flow: Flow, level_kwh: float, battery: Battery, leftovers: Collection[Mode]
) -> bool | None:
    """Return whether a flow proves the command or belies it, or None if it does neither."""
    kw, mode, share = flow.battery_kw, command.mode, level_kwh / battery.capacity_kwh
    # With the load unknown, any charging or discharging has to do for proof.
    beyond_kw = kw - flow.surplus_kw if mode is Mode.CHARGE else -kw - flow.deficit_kw
    moves = (kw if mode is Mode.CHARGE else -kw) > NOISE_KW
    still, house_draws = abs(kw) <= NOISE_KW, flow.deficit_kw >= CLEAR_KW
    empty = level_kwh <= battery.reserve_kwh + NEAR_TARGET * battery.capacity_kwh
    if still_forced(mode, flow, leftovers):
        return False
    if mode in FORCED_MODES:
        if moves and not beyond_kw <= max(NOISE_KW, abs(kw) / 4):
            return True
        if command.still_to_go(level_kwh) <= NEAR_TARGET * battery.capacity_kwh:
            return None
    if mode is Mode.CHARGE:
        return None if moves or (still and share >= MAY_BE_FULL) else False
    if mode is Mode.EXPORT:
        # The sun may fill the inverter, and a large load takes all that the battery gives.
        busy = flow.surplus_kw >= CLEAR_KW or (moves and flow.deficit_kw >= command.power_kw / 2)
        return None if (busy and kw <= NOISE_KW) or (still and share <= MAY_BE_EMPTY) else False
    if command.is_normal:
        if kw < -NOISE_KW:
            return True
        return False if still and house_draws and leftovers and not empty else None
    if kw < -CLEAR_KW and not -kw < flow.deficit_kw / 2:
        return False
    if mode is Mode.IDLE and kw > CLEAR_KW:
        return False
    return True if still and house_draws else None


class LevelWindow:
    """Turns a coarse, late level into mean power, over as long as that takes."""

    def __init__(self) -> None:
        self._level_kwh: float | None = None
        self._has_changed = False
        self._opened_at = self._added_at = self._surplus_kwh = self._deficit_kwh = 0.0

    def add(self, command: Command, level: float, net_kw: float | None, now: float) -> Flow | None:
        """Take a reading; return the flow if that ends a window."""
        # The first change may be a late report of what went before the command.
        if self._level_kwh is None or (level != self._level_kwh and not self._has_changed):
            self._has_changed, self._level_kwh = self._level_kwh is not None, level
            self._open(now)
        home, hours = Flow.under(0, net_kw), (now - self._added_at) / HOUR
        self._surplus_kwh += home.surplus_kw * hours
        self._deficit_kwh += home.deficit_kw * hours
        self._added_at, seconds = now, now - self._opened_at
        change, hours = level - self._level_kwh, seconds / HOUR
        forced = command.mode in FORCED_MODES
        expected = command.power_kw * hours if forced else self._deficit_kwh
        clear = abs(change) >= CLEAR_CHANGE * command.capacity_kwh
        long = seconds >= WINDOW_SECONDS and not expected < EXPECTED_CHANGE * command.capacity_kwh
        if not (seconds and (clear or long)):
            return None
        kw = change / hours if clear or forced else 0.0
        flow = Flow(kw, self._surplus_kwh / hours, self._deficit_kwh / hours)
        self._level_kwh, self._has_changed = level, clear
        self._open(now)
        return flow

    def _open(self, now: float) -> None:
        self._opened_at = self._added_at = now
        self._surplus_kwh = self._deficit_kwh = 0.0
