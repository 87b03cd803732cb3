"""Watch one battery, and offer it to the planner as it really is."""

from dataclasses import dataclass, replace
from typing import Any

from ...control.command import Command
from ...engine.battery import Battery, Mode
from ...engine.learning.learner import Evidence, Figures, Learner
from ...engine.learning.sample import Sample
from ...engine.series import HOUR
from ...home.config import HomeConfig
from ...home.readings import Sample as Shown

# Readings and commands are taken to hold no longer than this.
LONGEST_STEP = HOUR / 4
# Sensors with decimals stop a little short of their last percent.
FULL_WITHIN_PERCENT = 0.5


@dataclass(frozen=True)
class StoredLearning(Evidence):
    """The evidence, and which battery it is of."""

    subject: dict[str, Any]


class Learning:
    """The evidence, and what follows from it."""

    def __init__(self, home: HomeConfig, stated: Battery) -> None:
        self.figures = Figures()
        self.is_full: bool | None = None
        """Whether the battery takes no more. None while its level is unknown."""
        self._stated = stated
        self._learner = Learner(metered=bool(home.battery_power))
        self._held: Sample | None = None
        # With other sensors or another stated size, it is not the battery that was seen.
        self._subject = {
            "level_entity": home.level_entity,
            "battery_power": dict(home.battery_power),
            "capacity_kwh": stated.capacity_kwh,
        }

    def observe(
        self, now: float, shown: Shown, told: Command | None, wanted: Command | None
    ) -> None:
        """Take the readings, and the command that the battery is thought to follow from now on."""
        stated, held = self._stated, self._held
        percent = None if shown.level_kwh is None else self._percent(shown.level_kwh)
        if held and 0 <= now - held.end <= LONGEST_STEP:
            sample = replace(held, end=now, hours=(now - held.end) / HOUR, percent=percent)
        else:
            sample = Sample(now, LONGEST_STEP / HOUR, None)
        self._learner.add(sample, stated)
        if not held or now // HOUR != held.end // HOUR:
            # Not more often, since each change makes a new plan.
            self.figures = self._learner.figures(stated)
        full = (self.figures.full_percent or 100) - FULL_WITHIN_PERCENT
        self.is_full = None if percent is None else percent >= full

        mode, charging_to = told.mode if told else None, None
        if told and wanted and mode is wanted.mode is Mode.CHARGE:
            # A target is sent again only where the inverter takes one.
            charging_to = wanted.target_percent if told.power_kw >= stated.charge_kw else None
        self._held = Sample(now, 0, None, shown.battery_kw, shown.net_load_kw, mode, charging_to)

    @property
    def kept(self) -> StoredLearning:
        """What outlives a restart."""
        return StoredLearning(**vars(self._learner.kept), subject=self._subject)

    @kept.setter
    def kept(self, kept: StoredLearning) -> None:
        if kept.subject == self._subject:
            self._learner.kept = kept
            self.figures = self._learner.figures(self._stated)

    def _percent(self, level_kwh: float) -> float:
        return round(100 * level_kwh / self._stated.capacity_kwh, 3)
