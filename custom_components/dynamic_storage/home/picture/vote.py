"""Which sensor is wrong when the flows do not add up.

The sum only says that one of them is. Physics, the commands and the order of the changes say which.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from .witness import IDLE_KW, Role, Witness

# Meters differ, and inverters lose some of what passes through them.
TOLERANCE_KW = 0.3
TOLERANCE_SHARE = 0.06
# One that was wrong for so long with this very reading is the first to be doubted again.
KNOWN_WRONG_SECONDS = 5 * 60
LEAST_STANDSTILL_SECONDS = 60


@dataclass(frozen=True)
class Scene:
    """What is known beside the readings."""

    now: float
    loads_kw: float = 0.0
    """What the scheduled loads draw by their own sensors."""
    loads_told_kw: float = 0.0
    car_charging: bool = False
    """A car draws that is none of them."""
    is_dark: bool = False
    export_limit_kw: float = math.inf
    """Where solar is held back now."""


def is_pinned(grid: Witness, witnesses: Sequence[Witness], scene: Scene) -> bool:
    """Tell whether the grid meter rightly stands still, because an inverter holds it there."""
    if not scene.is_dark and abs(grid.value + scene.export_limit_kw) <= IDLE_KW:
        return True
    batteries = (it for it in witnesses if it.role is Role.BATTERY and it.told.follows)
    # A battery without a reading may be at work too.
    return abs(grid.value) <= IDLE_KW and any(not abs(it.value) <= IDLE_KW for it in batteries)


class Vote:
    """One instant at which every sensor in the sum has a reading."""

    def __init__(self, grid: Witness, voters: Sequence[Witness], scene: Scene) -> None:
        self.gap_kw = sum(it.weight * it.value for it in voters)
        """What the grid meter shows beyond the others."""
        flowing_kw = sum(abs(it.value) for it in voters if not it.is_extreme)
        self.tolerance_kw = TOLERANCE_KW + TOLERANCE_SHARE * flowing_kw
        if any(it.role is Role.LOAD and it.value == 0 and it.spell.in_all_seconds for it in voters):
            self.tolerance_kw = TOLERANCE_KW  # Or a small house would hide in a large charge.
        self.agrees = abs(self.gap_kw) <= self.tolerance_kw
        self._grid = grid
        self._voters = voters
        self._scene = scene

    def error_kw(self, witness: Witness) -> float:
        """Return by how much a sensor is too high, if it is the one that is wrong."""
        return (self.gap_kw - witness.affirmed_kw) / witness.weight

    def implied_kw(self, witness: Witness) -> float:
        """Return what the others say that it should show."""
        return witness.value - self.error_kw(witness)

    def culprit(self, last: Witness | None, house_kw: float) -> Witness | None:
        """Return the one that is wrong, if that is clear.

        `house_kw` is what the load sensor showed without the loads when all last agreed.
        """
        doubted = [it for it in self._voters if self._may_be_wrong(it)]
        if extreme := [it for it in doubted if it.is_extreme]:
            return extreme[0]
        if last in doubted:
            return last
        if evident := [it for it in doubted if self._is_evident(it)]:
            return evident[0]
        grid = self._grid
        others = [it for it in doubted if it is not grid]
        if grid not in doubted or is_pinned(grid, self._voters, self._scene):
            others = [it for it in others if it.has_fallen_silent(self._scene.now)] or others
            return others[0] if len(others) == 1 and self._stands_out(others[0]) else None
        if self._grid_missed_a_step():
            moved = (it for it in others if it.changed_at >= grid.changed_at)
            return grid if all(self._is_vouched_for(it, house_kw) for it in moved) else None
        return grid if not others and self._grid_stands_alone() else None

    def _near(self, kw: float, other_kw: float) -> bool:
        return abs(kw - other_kw) <= self.tolerance_kw

    def _may_be_wrong(self, witness: Witness) -> bool:
        kw = self.implied_kw(witness)
        if self._near(kw, witness.value):
            return False
        if witness.is_extreme:
            return abs(kw) < abs(witness.value) or witness.could_show(kw)
        if witness.role is Role.BATTERY:
            return self._battery_could(witness, kw)
        if witness.role is Role.SOLAR and self._scene.is_dark and witness.value <= IDLE_KW:
            return self._fell_to_zero(witness)
        return witness.could_show(kw)

    def _battery_could(self, battery: Witness, kw: float) -> bool:
        told, slack_kw = battery.told, self.tolerance_kw
        if not told.low_kw - slack_kw <= kw <= told.high_kw + slack_kw:
            return False
        # Unless it is forced to, it neither charges from the grid nor feeds it.
        trades = kw * self._grid.value > 0 and min(abs(kw), abs(self._grid.value)) > slack_kw
        return told.forced_kw is not None or not trades

    def _fell_to_zero(self, witness: Witness) -> bool:
        return witness.value == 0 and self._near(witness.before_kw, self.implied_kw(witness))

    def _is_evident(self, witness: Witness) -> bool:
        """Tell whether something speaks against this sensor alone."""
        if witness.spell.in_all_seconds >= KNOWN_WRONG_SECONDS:
            return True
        if witness.role is Role.GRID and is_pinned(witness, self._voters, self._scene):
            return False
        if witness.role is Role.BATTERY:
            return self._belies_its_command(witness)
        if witness.role is Role.SOLAR and self._scene.is_dark:
            return self._fell_to_zero(witness) or self._near(self.implied_kw(witness), 0.0)
        # A house never uses nothing.
        return self._fell_to_zero(witness) or (witness.role is Role.LOAD and witness.value == 0)

    def _expected_kw(self, battery: Witness) -> float:
        others = (it for it in self._voters if it not in (battery, self._grid))
        return battery.told.expected_kw(-sum(it.weight * it.value for it in others))

    def _belies_its_command(self, battery: Witness) -> bool:
        told = battery.told
        is_clear = not told.follows or battery.changed_at <= told.at or self._fell_to_zero(battery)
        return is_clear and self._near(self.implied_kw(battery), self._expected_kw(battery))

    def _grid_missed_a_step(self) -> bool:
        """Tell whether the others have moved away from it, and not just caught up."""
        then_kw = self._grid.gap_kw
        return self.gap_kw * then_kw < 0 or abs(self.gap_kw) > abs(then_kw) + self.tolerance_kw

    def _is_vouched_for(self, witness: Witness, house_kw: float) -> bool:
        """Tell whether it shows what a device was told."""
        if witness.role is Role.BATTERY:
            return self._near(witness.value, self._expected_kw(witness))
        loads = self._scene.loads_kw, self._scene.loads_told_kw
        is_load = witness.role in (Role.LOAD, Role.NET)
        return is_load and any(self._near(witness.value, house_kw + kw) for kw in loads)

    def _stands_out(self, witness: Witness) -> bool:
        """Tell whether the gap is its fault, and no flow that only the grid meter sees."""
        scene = self._scene
        if witness.role is Role.LOAD and witness.has_fallen_silent(scene.now):
            return True
        if self.gap_kw > 0:
            loads = scene.loads_kw, scene.loads_told_kw
            return not (scene.car_charging or any(self._near(self.gap_kw, kw) for kw in loads))
        has_solar = any(it.role is Role.SOLAR for it in self._voters)
        return has_solar or scene.is_dark or witness.role is Role.BATTERY

    def _grid_stands_alone(self) -> bool:
        """Tell whether it jumped and has stood since, while another sensor lived on."""
        grid = self._grid
        patience = max(2 * grid.pace_seconds, LEAST_STANDSTILL_SECONDS)
        lived_on = any(it.affirmed_kw for it in self._voters if it is not grid)
        return lived_on and self._scene.now - grid.changed_at > patience and self._stands_out(grid)
