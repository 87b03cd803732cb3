"""One sensor's word on a flow, and what the devices were told."""

import math
from dataclasses import dataclass
from enum import Enum, StrEnum, auto

from ...engine.series import HOUR
from ..gauge import MAX_KW

# Cloud integrations report every quarter of an hour. A sensor that is wrong for longer is stuck.
SLOWEST_SECONDS = 15 * 60
STUCK_SECONDS = 20 * 60
LOST_SECONDS = 5 * 60
# Some sensors count in whole kW.
COARSEST_KW = 1.05
IDLE_KW = 0.1
# A glitch is one value. A real flow, however high, keeps changing.
LIVELY_CHANGES = 3
LIVELY_SECONDS = 75
SILENT_SECONDS = 5 * 60
# What no other sensor can check is doubted only this far beyond its usual range.
UNCHECKED_FACTOR = 1.5
# More than a home's connection, where its limit is not known.
USUAL_HIGH_KW = 30.0
LEAST_HIGH_KW = 15.0


def highest_import_kw(limit_kw: float) -> float:
    """Return the import that needs a second witness. A fuse does not bear twice its rating."""
    return max(2 * limit_kw, LEAST_HIGH_KW) if limit_kw < math.inf else USUAL_HIGH_KW


class Role(Enum):
    """What a sensor measures."""

    GRID = auto()
    LOAD = auto()
    NET = auto()
    """A load that falls with the sun or with a battery, and so may show anything."""
    SOLAR = auto()
    BATTERY = auto()


class Fault(StrEnum):
    """Why a sensor is not believed."""

    STUCK = "stuck"
    IMPOSSIBLE = "impossible"
    LOST = "lost"


@dataclass(frozen=True)
class Told:
    """What a battery may do under its command. Charging is positive."""

    low_kw: float
    high_kw: float
    forced_kw: float | None = None
    at: float = -math.inf

    @property
    def follows(self) -> bool:
        """Whether it steers by the grid meter."""
        return self.forced_kw is None and self.low_kw < self.high_kw

    def expected_kw(self, net_kw: float) -> float:
        """Return the power of one that is neither full nor empty."""
        if self.forced_kw is not None:
            return self.forced_kw
        return min(max(-net_kw, self.low_kw), self.high_kw)


class Spell:
    """For how long a sensor has been wrong while it showed one value."""

    def __init__(self) -> None:
        self.seconds = 0.0
        self.in_all_seconds = 0.0
        self.is_long = False
        self._wrong_at: float | None = None

    def note(self, now: float, *, wrong: bool) -> None:
        """Take the verdict that holds from now on."""
        if self._wrong_at is None:
            self.seconds = 0.0
        else:
            step = min(max(now - self._wrong_at, 0.0), SLOWEST_SECONDS)
            self.seconds += step
            self.in_all_seconds += step
        self._wrong_at = now if wrong else None
        self.is_long |= self.seconds >= STUCK_SECONDS or self.in_all_seconds >= HOUR


class Witness:
    """Call `show` with each reading."""

    def __init__(self, role: Role, in_net: float, low_kw: float, high_kw: float) -> None:
        """`in_net` is its factor in the house's draw less solar. The kW are its usual range."""
        self.role = role
        self.in_net = in_net
        self.weight = (role is Role.GRID) - in_net - (role is Role.BATTERY)
        """Its factor in the sum that is 0 while all agree."""
        self.told = Told(0.0, 0.0)
        self.shown_kw: float | None = None
        """None if it is lost. NaN for an energy meter, which is too late to vote."""
        self.kw: float | None = None
        """What is believed."""
        self.is_outvoted = False
        self.fault: Fault | None = None
        self.spell = Spell()
        self.changed_at = -math.inf
        self.before_kw = 0.0
        self.sound_kw: float | None = None
        """The last reading in its usual range."""
        self.pace_seconds = float(SLOWEST_SECONDS)
        self.is_coarse = True
        self.gap_kw = 0.0
        """What the sum lacked when it last changed."""
        self.affirmed_kw = 0.0
        """The part of that gap which was there before. A fresh reading is not to blame for it."""
        self._low_kw = low_kw
        self._high_kw = high_kw
        self._extreme_changes = 0

    def show(self, kw: float | None, now: float) -> bool:
        """Take a reading, and tell whether it is a new one."""
        before_kw = self.shown_kw
        self.shown_kw = self.kw = kw
        self.is_outvoted = False
        self.fault = None
        is_first = self.changed_at == -math.inf
        if not is_first and (kw == before_kw or (kw is not None and math.isnan(kw))):
            return False
        self.pace_seconds = min(max(now - self.changed_at, self.pace_seconds / 2), SLOWEST_SECONDS)
        self.changed_at = now
        self.before_kw = before_kw or 0.0
        self.spell = Spell()
        self._extreme_changes = self._extreme_changes + 1 if self.is_extreme else 0
        if self.is_timely and not self.is_extreme:
            self.sound_kw = kw
            self.is_coarse &= self.value.is_integer()
        return True

    @property
    def value(self) -> float:
        """The reading, or NaN."""
        return math.nan if self.shown_kw is None else self.shown_kw

    @property
    def is_timely(self) -> bool:
        """Whether it shows a power."""
        return not math.isnan(self.value)

    @property
    def is_extreme(self) -> bool:
        """Whether the reading is outside its usual range."""
        return self.value < self._low_kw or self.value > self._high_kw

    @property
    def is_absurd(self) -> bool:
        """Whether the reading is not to be believed though nothing else speaks against it."""
        kw = self.value / UNCHECKED_FACTOR
        far_out = kw < self._low_kw or kw > self._high_kw
        return abs(self.value) > MAX_KW or (far_out and self._extreme_changes < LIVELY_CHANGES)

    @property
    def is_zeroed_load(self) -> bool:
        """Whether a load fell to nothing, and not by rounding. A house always uses something."""
        fell = self.value == 0 and COARSEST_KW < self.before_kw <= self._high_kw
        return fell and self.role is Role.LOAD

    def has_fallen_silent(self, now: float) -> bool:
        """Tell whether it used to change by the minute, and has stopped."""
        return self.pace_seconds <= LIVELY_SECONDS and now - self.changed_at >= SILENT_SECONDS

    def could_show(self, kw: float) -> bool:
        """Tell whether a power is in its usual range."""
        return self._low_kw <= kw <= self._high_kw

    def outvote(self, kw: float | None) -> None:
        """Believe this instead. None is unknown."""
        if kw is not None and self.role in (Role.LOAD, Role.SOLAR):
            kw = max(kw, 0.0)
        self.kw = kw
        self.is_outvoted = True
