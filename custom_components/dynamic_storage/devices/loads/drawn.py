"""How much of the house's draw is the scheduled loads'."""

from collections.abc import Mapping
from typing import Any

from ...home.picture.parts import Part
from ...home.picture.witness import Fault
from .command import PAUSED
from .load import LiveLoad
from .pausable import PausableRun


class Drawn:
    """Call `observe` after the loads' own, split the house's draw among `parts`, then `settle`."""

    def __init__(self, loads: Mapping[str, LiveLoad[Any]]) -> None:
        self.by_key: dict[str, float] = {}
        self.parts = {key: Part(may_be_unseen=True) for key in loads}
        self.shown_kw = 0.0
        """What all of them draw by their own sensors."""
        self.told_kw = 0.0
        """And by their commands."""
        self._loads = loads

    @property
    def suspects(self) -> dict[str, Fault]:
        """The loads' sensors that are to blame."""
        return {key: it for load in self._loads.values() for key, it in load.sensors.faults.items()}

    def observe(self, now: float) -> None:
        """Note what each one shows, and what it was told."""
        self.shown_kw = self.told_kw = 0.0
        for key, load in self._loads.items():
            sensors = load.sensors
            is_away = sensors.at_home is False
            told_kw = 0.0 if is_away else _told_kw(load)
            self.parts[key].note(
                0.0 if is_away else sensors.shown_kw, told_kw, round(told_kw, 1), now
            )
            self.shown_kw += load.kw
            self.told_kw += told_kw
            sensors.is_paused = load.worker.command == PAUSED

    def settle(self, confirmed_use_kw: float | None) -> None:
        """Tell each one's sensors what the house's meters make of it.

        The house's use is confirmed while the load sensor and the grid meter agree.
        """
        self.by_key = {key: round(part.kw, 1) for key, part in self.parts.items()}
        for key, load in self._loads.items():
            load.sensors.hear(self.parts[key], confirmed_use_kw)


def _told_kw(load: LiveLoad[Any]) -> float:
    if isinstance(load, PausableRun):
        return 0.0 if load.worker.command == PAUSED else load.told_kw
    # An appliance goes its own way through a programme.
    shown_kw = load.sensors.shown_kw
    return load.expected_kw if shown_kw is None else shown_kw
