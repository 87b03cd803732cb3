"""How much of the stored energy was bought, from a level that moves in steps."""

import math
from dataclasses import dataclass

from ...engine.battery import Battery, Mode
from ...engine.bill.origin import bought_after
from ...engine.encoding import Versioned
from ...home.home import Flows

_STORING = (Mode.DISCHARGE, Mode.HOLD)


@dataclass(frozen=True)
class StoredOrigin(Versioned):
    """The bought energy, and the level that it is part of."""

    level_kwh: float | None
    bought_kwh: float | None


class Origin:
    """Whatever is not known to have come from the panels counts as bought."""

    def __init__(self, *, tracked: bool) -> None:
        """What was stored is out of date if it has not been `tracked` since."""
        self._tracked = tracked
        self._bought_kwh = math.inf
        self._level_kwh: float | None = None
        self._mode: Mode | None = None
        # Since the level last moved, or the mode changed.
        self._surplus_kwh = self._use_kwh = 0.0

    def bought_kwh(self, level_kwh: float | None) -> float:
        """Return it for a level that may have moved since the last `record`."""
        if level_kwh is None or self._level_kwh is None:
            return math.inf
        # A rise is the sun's only once the flows have shown that.
        return self._bought_kwh + max(level_kwh - self._level_kwh, 0)

    def record(
        self, battery: Battery, level_kwh: float | None, flows: Flows | None, mode: Mode | None
    ) -> None:
        """Take the level, and what house and panels did since the last call."""
        if mode is not self._mode:
            self._mode, self._surplus_kwh, self._use_kwh = mode, 0.0, 0.0
        if flows:
            net_kwh = flows.net_kwh + flows.withheld_kwh
            self._surplus_kwh += max(-net_kwh, 0)
            self._use_kwh += max(net_kwh, 0)
        before = self._level_kwh
        if level_kwh is None or level_kwh == before:
            return
        self._level_kwh = level_kwh
        if before is None:
            self._bought_kwh = max(level_kwh - battery.reserve_kwh, 0)
            return
        # A step of the level may run ahead of the flows or behind them, so one step is kept.
        if level_kwh > before:
            kwh = (level_kwh - before) / battery.level_per_kwh_in
            imported_kwh = kwh - self._surplus_kwh
            if mode in _STORING and self._surplus_kwh:
                imported_kwh = min(imported_kwh, 0)  # Or a wrong capacity would pass for buying.
            self._surplus_kwh, self._use_kwh = min(max(-imported_kwh, 0), kwh), 0.0
        else:
            kwh = (before - level_kwh) * battery.kwh_out_per_level
            imported_kwh = self._use_kwh - kwh
            self._surplus_kwh, self._use_kwh = 0.0, min(max(imported_kwh, 0), kwh)
        self._bought_kwh = bought_after(battery, self._bought_kwh, before, level_kwh, imported_kwh)

    @property
    def kept(self) -> StoredOrigin:
        """What the level has risen by after a restart will count as bought."""
        return StoredOrigin(self._level_kwh, self._bought_kwh)

    @kept.setter
    def kept(self, kept: StoredOrigin) -> None:
        if self._tracked and kept.level_kwh is not None and kept.bought_kwh is not None:
            self._bought_kwh = kept.bought_kwh
            self._level_kwh = kept.level_kwh
