"""Keeps an export from draining the reserve behind a level reading that stands still."""

import math

from ..engine.battery import Battery, Mode
from ..engine.series import HOUR
from .command import NEAR_TARGET, Command
from .watch import WINDOW_SECONDS

# A share of the capacity that can go before a sensor in whole percent shows it.
SENSOR_STEP = 0.01


class Reckoning:
    """Adds up what the battery was told to export since its level last changed."""

    def __init__(self) -> None:
        self._level_kwh = math.nan
        self._trusted_at = self._noted_at = 0.0
        self._unseen_kwh = 0.0

    def note(self, battery: Battery, sent: Command | None, level_kwh: float, now: float) -> None:
        """Take a reading, with the command that has stood since the last one."""
        if level_kwh != self._level_kwh:
            self._level_kwh, self._unseen_kwh = level_kwh, 0.0
        elif sent and sent.mode is Mode.EXPORT:
            self._unseen_kwh += sent.power_kw / battery.one_way * (now - self._noted_at) / HOUR
        if not self._unseen_kwh:
            self._trusted_at = now
        self._noted_at = now

    def may_export(self, battery: Battery) -> bool:
        """Return whether there is energy above the reserve even if the reading is frozen."""
        hidden_kwh = max(self._unseen_kwh - SENSOR_STEP * battery.capacity_kwh, 0.0)
        return self._level_kwh - hidden_kwh > battery.reserve_kwh

    def alarmed(self, battery: Battery) -> bool:
        """Return whether an export was stopped early, and even a slow sensor should have moved."""
        return (
            not self.may_export(battery)
            and self._level_kwh - battery.reserve_kwh > NEAR_TARGET * battery.capacity_kwh
            and self._noted_at - self._trusted_at >= WINDOW_SECONDS
        )
