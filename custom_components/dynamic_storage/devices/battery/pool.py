"""An entry's batteries: one level for the planner, and a controller for each."""

from collections.abc import Sequence
from dataclasses import replace

from ...control.surroundings import Surroundings
from ...engine.battery import NORMAL_MODE, Battery, Mode
from ...engine.choices import FORCED, RESTING
from ...engine.decision import Decision
from .config import BatterySetup
from .controller import Controller
from .split import Member, pooled, split
from .unit import Unit
from .wish import Wish


class Batteries:
    """The entry's own battery comes first. One without a level is left out of the plan."""

    def __init__(self, around: Surroundings, setups: Sequence[BatterySetup]) -> None:
        self.units = [Unit(it, Controller(around, it.control, it.battery)) for it in setups]

    @property
    def present(self) -> list[Unit]:
        """Those that have a level."""
        return [unit for unit in self.units if unit.reading.level_kwh is not None]

    @property
    def pool(self) -> Battery:
        """The battery to plan with."""
        return pooled([unit.battery for unit in self.present or self.units])

    @property
    def learnt_pool(self) -> Battery:
        """The same, with each figure that the sensors have shown."""
        units = self.present or self.units
        return pooled([unit.learning.figures.applied_to(unit.battery) for unit in units])

    @property
    def are_full(self) -> bool | None:
        """Whether none takes any more; None while a level is unknown."""
        full = [unit.learning.is_full for unit in self.units]
        return None if None in full else all(full)

    @property
    def active_mode(self) -> Mode | None:
        """The mode in which we hold the batteries, or those of them that do the work."""
        modes = {unit.controller.active_mode for unit in self.units}
        return next((mode for mode in (*FORCED, NORMAL_MODE, *RESTING) if mode in modes), None)

    @property
    def problem(self) -> str | None:
        """What keeps one of them from doing as wished."""
        return next(filter(None, (unit.controller.problem for unit in self.units)), None)

    @property
    def unsettled(self) -> bool:
        """Whether the reading may change within a minute though no sensor does."""
        return any(unit.readings.unsettled for unit in self.units)

    def use(self, setups: Sequence[BatterySetup]) -> None:
        """Take other figures for the same batteries."""
        for unit, setup in zip(self.units, setups, strict=True):
            unit.setup = setup

    @property
    def charging_kw(self) -> float:
        """The power of the charges that are being sent, or stand."""
        return sum(kw for mode, kw in (unit.told for unit in self.units) if mode is Mode.CHARGE)

    @property
    def power_kw(self) -> float:
        """What all of them take now."""
        return sum(unit.readings.power_kw for unit in self.units)

    @property
    def shown_kwh(self) -> float | None:
        """The level with nothing reckoned, if every battery has one."""
        levels = [unit.reading.sample.level_kwh for unit in self.units]
        return None if None in levels else sum(filter(None, levels))

    def taking_part(self, mode: Mode) -> list[Unit]:
        """Return those that have some way to go in a mode, or all if none has."""
        present = self.present
        return [it for it in present if _member(it, it.battery).to_go(mode)] or present

    def is_safe(self, mode: Mode) -> bool:
        """Tell whether a mode would pass no energy to or from a battery that is out of hand."""
        return len(self.units) == 1 or not any(it.conduct.clashes_with(mode) for it in self.units)

    def wishes(
        self, decision: Decision | None, *, fills_up: bool = False, must_not_discharge: bool
    ) -> list[Wish]:
        """Return what is wanted of each battery while Control is on."""
        figures = {
            it: it.battery.without_ceiling() if fills_up else it.battery for it in self.units
        }
        parts: dict[Unit, Decision] = {}
        if decision and (present := self.present):
            members = [_member(unit, figures[unit]) for unit in present]
            net_kw = self.units[0].reading.net_load_kw
            parts = dict(zip(present, split(decision, members, net_kw), strict=True))
        wishes = []
        for unit in self.units:
            mode, part = unit.controller.active_mode, parts.get(unit)
            # One that goes on following the meter would feed a charge, or store an export.
            beside_forced = any(it.mode in FORCED for key, it in parts.items() if key is not unit)
            # Nor may one whose own charge fails go back to covering the house.
            any_is_forced = len(parts) > 1 and any(it.mode in FORCED for it in parts.values())
            must_rest = beside_forced or self._must_make_way(unit, decision)
            if part and part.mode is Mode.CHARGE and self._must_wait(unit):
                part, must_rest = None, True
            wish = Wish.of(
                part,
                unit.reading,
                figures[unit],
                mode,
                must_rest=must_rest,
                must_not_discharge=must_not_discharge or any_is_forced,
            )
            # Taking turns at covering the house is no change of mind, and does not wait.
            takes_turns = len(parts) > 1 and decision and decision.mode is NORMAL_MODE
            wishes.append(replace(wish, urgent=True) if takes_turns else wish)
        return wishes

    def _must_wait(self, unit: Unit) -> bool:
        """Tell whether a charge would begin while another battery may still feed it.

        That flow can outlast the charge, since each takes the other for a part of the house.
        """
        others = (it for it in self.units if it is not unit)
        is_charging = unit.controller.active_mode is Mode.CHARGE
        return not is_charging and any(it.conduct.may_be_giving for it in others)

    def _must_make_way(self, unit: Unit, decision: Decision | None) -> bool:
        """Tell whether it must rest for a mode that waits for it, or beside one that is stuck."""
        if len(self.units) == 1:
            return False
        waits = decision is not None and decision.paused is not None
        others = (it for it in self.units if it is not unit)
        return waits or any(it.conduct.clashes_with(NORMAL_MODE) for it in others)


def _member(unit: Unit, battery: Battery) -> Member:
    reading = unit.reading
    return Member(
        battery,
        reading.level_kwh or 0.0,
        unit.controller.active_mode,
        reading.sample.battery_kw,
        unit.conduct.gives_nothing,
    )
