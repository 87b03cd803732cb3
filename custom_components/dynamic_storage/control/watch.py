"""Notices a battery that accepts a command and then does something else."""

from dataclasses import dataclass

from ..engine.battery import Mode
from ..engine.series import DAY, HOUR
from .command import FORCED_MODES, NEAR_TARGET, Command

ATTEMPTS = 3
REST_SECONDS = 6 * HOUR
WINDOW_SECONDS = 20 * 60

# Shares of the capacity. Many level sensors move in steps of 1 %.
EXPECTED_MOVE = 0.04
LEAST_MOVE = 0.005
MOST_DRIFT = 0.015
TAPER_ABOVE = 0.95


@dataclass
class _Record:
    ignored: int = 0
    last: float = 0.0


class Watch:
    """Judges each command by the level, window by window, and counts the failures in a row."""

    def __init__(self) -> None:
        self._records = {mode: _Record() for mode in Mode}
        self._window: tuple[float, float] | None = None

    def restart(self) -> None:
        """Begin a new window at the next check."""
        self._window = None

    def alarmed(self, now: float) -> bool:
        """Return whether some mode used up its attempts lately, and has not worked since."""
        return any(self._used_up(mode, now, DAY) for mode in Mode)

    def rests(self, mode: Mode, now: float) -> bool:
        """Return whether this mode is not worth trying yet."""
        return self._used_up(mode, now, REST_SECONDS)

    def ignored(self, command: Command, level_kwh: float, now: float) -> bool:
        """Return True once for each window in which the level defied the command."""
        self._window = self._window or (now, level_kwh)
        since, first_level = self._window
        if now - since < _window_seconds(command):
            return False
        self._window = (now, level_kwh)
        rise = (level_kwh - first_level) / command.capacity_kwh
        if command.mode in FORCED_MODES:
            obeyed = (rise if command.mode is Mode.CHARGE else -rise) >= LEAST_MOVE
        else:
            obeyed = rise > -MOST_DRIFT
        if obeyed:
            self._records[command.mode].ignored = 0
        return not obeyed and not _may_stall(command, level_kwh)

    def count(self, mode: Mode, now: float) -> None:
        """Note that a command was ignored."""
        record = self._records[mode]
        record.ignored, record.last = record.ignored + 1, now
        self.restart()

    def forgive(self, mode: Mode) -> None:
        """Give a mode all its attempts back."""
        self._records[mode] = _Record()

    def _used_up(self, mode: Mode, now: float, within: float) -> bool:
        record = self._records[mode]
        return record.ignored >= ATTEMPTS and now - record.last < within


def _window_seconds(command: Command) -> float:
    """Return how long it takes until even a coarse, slow sensor must show the command's effect."""
    if command.mode not in FORCED_MODES:
        return WINDOW_SECONDS
    return max(WINDOW_SECONDS, HOUR * EXPECTED_MOVE * command.capacity_kwh / command.power_kw)


def _may_stall(command: Command, level_kwh: float) -> bool:
    """Return whether a battery that obeys could stand still here."""
    if command.mode is Mode.CHARGE and level_kwh >= TAPER_ABOVE * command.capacity_kwh:
        return True
    near = command.still_to_go(level_kwh) <= NEAR_TARGET * command.capacity_kwh
    return command.mode in FORCED_MODES and near
