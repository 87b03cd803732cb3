"""A grid meter that no other meter checks is still checked by the devices behind it."""

from collections.abc import Sequence

from .vote import TOLERANCE_KW, Scene, is_pinned
from .witness import COARSEST_KW, Role, Witness

BEHIND_SECONDS = 60


class LoneMeter:
    """Reckons on from its last reading while it misses what devices were told and have done."""

    def __init__(self, grid: Witness, witnesses: Sequence[Witness]) -> None:
        self._grid = grid
        self._witnesses = witnesses
        self._batteries = [it for it in witnesses if it.role is Role.BATTERY]
        self._reading: tuple[float, float] | None = None
        self._from_kw = 0.0
        self._then: list[tuple[float, float]] = []

    def reckoned_kw(self, scene: Scene) -> float | None:
        """Return the import, if the meter's own reading cannot be it."""
        grid = self._grid
        devices = [(scene.loads_kw, scene.loads_told_kw), *map(_shown_and_told, self._batteries)]
        pinned = is_pinned(grid, self._witnesses, scene)
        if (grid.changed_at, grid.value) != self._reading:
            self._reading = grid.changed_at, grid.value
            self._then = devices
            zeroed = not pinned and self._is_zeroed(devices)
            self._from_kw = grid.before_kw if zeroed else grid.value
            if grid.is_absurd and grid.sound_kw is not None:
                self._from_kw = grid.sound_kw
        if pinned:
            return None
        kw = self._from_kw + sum(map(_step_kw, self._then, devices, strict=True))
        return kw if abs(kw - grid.value) > COARSEST_KW else None

    def _is_zeroed(self, devices: list[tuple[float, float]]) -> bool:
        """Tell whether it fell to nothing though the devices take more than the sun gives."""
        solar_kw = sum(it.value for it in self._witnesses if it.role is Role.SOLAR)
        taken_kw = sum(min(it) for it in devices)
        return self._grid.value == 0 and taken_kw - solar_kw > TOLERANCE_KW


def _shown_and_told(battery: Witness) -> tuple[float, float]:
    kw = battery.kw if battery.is_timely and battery.kw is not None else 0.0
    told = battery.told
    # A reading from before the command says nothing of what it follows now.
    is_behind = battery.changed_at < told.at + BEHIND_SECONDS
    return kw, told.expected_kw(0.0 if is_behind else -kw)


def _step_kw(then: tuple[float, float], now: tuple[float, float]) -> float:
    """Return the change that both a device's sensor and its commands tell of."""
    shown_kw = now[0] - then[0]
    told_kw = now[1] - then[1]
    return min(shown_kw, told_kw, key=abs) if shown_kw * told_kw > 0 else 0.0
