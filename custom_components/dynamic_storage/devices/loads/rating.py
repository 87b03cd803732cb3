"""How much power a load takes for each ampere, and when nothing holds it back."""

import math

from .command import PAUSED, LoadCommand, at_amps
from .config import LEAST_AMPS, FlexibleConfig
from .pace import Pace

# A car takes between these shares of the current that it is allowed, on each phase that it uses.
LEAST_USE = 0.8
MOST_USE = 1.12
# Fewer phases are believed once they have shown for so long: a car ramps up slowly.
STEADY_SECONDS = 2 * 60
MOST_PHASES = 3
# A reading of more than so many times the stated power is not counted on to come again.
MOST_OVER_STATED = 2


class Rating:
    """Plans count on the last car's phases. The gate counts on the most, until this one shows."""

    def __init__(self, config: FlexibleConfig) -> None:
        self.pace = Pace()
        self.phases = config.phases
        self.phases_are_sure = False
        self.owners_amps: float | None = None
        self._config = config
        self._highest_kw = 0.0
        self._most_phases = 0
        self._telling_since: float | None = None

    @property
    def kw_per_amp(self) -> float:
        """What is expected of each ampere."""
        return self.phases * self._config.volts / 1000

    @property
    def safe_kw_per_amp(self) -> float:
        """What each ampere may come to."""
        stated = 0.0 if self.phases_are_sure else self._config.kw_per_amp
        return max(self.kw_per_amp, stated)

    @property
    def allowed_kw(self) -> float:
        """The power at the owner's current."""
        config, amps = self._config, self.owners_amps
        if amps and amps < config.most_amps:
            return amps * self.kw_per_amp
        return config.power_kw * self.phases / config.phases

    @property
    def power_kw(self) -> float:
        """The power to plan with."""
        return self.pace.power_kw(self.allowed_kw)

    def claimed_kw(self, command: LoadCommand) -> float:
        """Return the most that it may draw under a command."""
        if command == PAUSED:
            return 0.0
        if command.amps:
            return command.amps * self.safe_kw_per_amp
        if self._config.is_settable:
            return max(self.allowed_kw * self.safe_kw_per_amp / self.kw_per_amp, self._highest_kw)
        return max(self.power_kw, self._highest_kw)

    def planned_command(self, kw: float) -> LoadCommand:
        """Return the command for the power of a plan."""
        if not self._config.is_settable or kw >= self.power_kw - self.kw_per_amp / 2:
            return at_amps(None)
        return at_amps(max(round(kw / self.kw_per_amp), LEAST_AMPS))

    def command_within(self, kw: float) -> LoadCommand:
        """Return the strongest command that cannot draw more than a share."""
        amps = math.floor(kw / self.safe_kw_per_amp + 1e-3)
        amps = min(amps, int(self.owners_amps or self._config.most_amps))
        return at_amps(amps) if self._config.is_settable and amps >= LEAST_AMPS else PAUSED

    def begin(self) -> None:
        """Start afresh, since it may be another car."""
        self.pace.begin()
        self.phases_are_sure = False
        self._highest_kw = 0.0
        self._most_phases = 0
        self._telling_since = None

    def observe(self, kw: float, amps: float | None, now: float, *, is_free: bool) -> None:
        """Take a power that was measured well after the last command, and the current then."""
        config = self._config
        if is_free and kw <= MOST_OVER_STATED * config.power_kw:
            self._highest_kw = max(self._highest_kw, kw)
        if not config.takes_current:
            return
        used = kw / ((amps or config.most_amps) * config.volts / 1000)
        phases = min(math.ceil(used / MOST_USE), MOST_PHASES)
        self._most_phases = max(self._most_phases, phases)
        # A car that tapers, or keeps to a limit of its own, says nothing of its phases.
        is_telling = phases == self._most_phases and used >= LEAST_USE * phases > 0
        self._telling_since = (self._telling_since or now) if is_telling else None
        has_lasted = now - (self._telling_since or now) >= STEADY_SECONDS
        if has_lasted or phases > self.phases:
            self._believe(phases)
            self.phases_are_sure = has_lasted

    def _believe(self, phases: int) -> None:
        if phases != self.phases:
            self.phases = phases
            self.pace = Pace()  # Its share was of another power.
