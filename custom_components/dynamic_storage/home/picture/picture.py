"""What is believed of each flow, and which sensors are to blame."""

import math
from collections.abc import Sequence

from ...engine.series import HOUR
from .lone import LoneMeter
from .vote import TOLERANCE_KW, Scene, Vote
from .witness import COARSEST_KW, LOST_SECONDS, SLOWEST_SECONDS, Fault, Role, Witness

# The last sound reading stands in for one report of a slow sensor.
HOLD_SECONDS = 6 * 60
# How long a command may take to show on every sensor that is not slow.
SETTLING_SECONDS = 2 * 60
# An inverter sleeps until the sun is well up, and its sensor with it.
SOLAR_LOST_SECONDS = 3 * HOUR


class Picture:
    """A sensor is outvoted at once, which does a slow one no harm. It is blamed only much later."""

    def __init__(self, witnesses: Sequence[Witness], *, adds_up: bool) -> None:
        """`adds_up` says that the witnesses measure one flow more than is needed."""
        self.witnesses = witnesses
        self.grid = next((it for it in witnesses if it.role is Role.GRID), None)
        self.unseen_kw = 0.0
        """What the grid meter shows beyond the others, with none to blame. It loads the fuse."""
        self.is_confirmed = False
        """The grid meter and the others agree."""
        self._voters = [it for it in witnesses if it.weight] if adds_up else []
        self._lone = self.grid and LoneMeter(self.grid, witnesses)
        self._culprit: Witness | None = None
        self._gap_kw = 0.0
        self._house_kw = 0.0
        self._first_implied_kw = 0.0
        self._has_wandered = False
        self._dark_at = -math.inf

    def update(self, shown_kw: Sequence[float | None], scene: Scene) -> None:
        """Take each witness's reading. The results are in the witnesses."""
        pairs = zip(self.witnesses, shown_kw, strict=True)
        changed = [it for it, kw in pairs if it.show(kw, scene.now)]
        if scene.is_dark:
            self._dark_at = scene.now
        silent = [it for it in self._voters if not it.is_timely]
        voted = bool(self._voters) and not silent
        unseen_kw = self.unseen_kw
        self.unseen_kw = 0.0
        self.is_confirmed = False
        if voted and self.grid:
            self._vote(Vote(self.grid, self._voters, scene), changed, scene, unseen_kw)
        for witness in self.witnesses:
            if not (voted and witness.weight):
                self._check_alone(witness, scene)
        if len(silent) == 1 and silent[0].shown_kw is None:
            self._stand_in(silent[0])
        for witness in self.witnesses:
            self._blame(witness, scene)

    def _vote(self, vote: Vote, changed: list[Witness], scene: Scene, unseen_kw: float) -> None:
        gap_kw = 0.0 if vote.agrees else vote.gap_kw
        for witness in self._voters if vote.agrees else changed:
            witness.gap_kw = gap_kw
            was_there = gap_kw * self._gap_kw > 0 and not witness.is_absurd
            witness.affirmed_kw = min(gap_kw, self._gap_kw, key=abs) if was_there else 0.0
        self._gap_kw = gap_kw
        last = None if self._culprit in changed else self._culprit
        self._culprit = None
        if vote.agrees:
            self.is_confirmed = True
            load_kw = sum(it.value for it in self._voters if it.role in (Role.LOAD, Role.NET))
            self._note_house(load_kw, scene)
        elif culprit := vote.culprit(last, self._house_kw):
            self._culprit = culprit
            self._outvote(culprit, vote.implied_kw(culprit))
            self.unseen_kw = min(max(culprit.affirmed_kw, 0.0), unseen_kw)
        else:
            self.unseen_kw = self._unexplained_kw(vote, scene, unseen_kw)

    def _note_house(self, load_kw: float, scene: Scene) -> None:
        """Keep the load without the scheduled ones, whose own sensors may be out of step."""
        options = load_kw - scene.loads_kw, load_kw - scene.loads_told_kw
        self._house_kw = min(options, key=lambda kw: abs(kw - self._house_kw))

    def _outvote(self, culprit: Witness, kw: float) -> None:
        if not culprit.spell.in_all_seconds:
            self._first_implied_kw = kw
            self._has_wandered = False
        self._has_wandered |= abs(kw - self._first_implied_kw) > TOLERANCE_KW
        culprit.outvote(kw)

    def _unexplained_kw(self, vote: Vote, scene: Scene, before_kw: float) -> float:
        """Return the gap, less what a battery's command may have to do with it."""
        kw = vote.gap_kw
        for battery in (it for it in self._voters if it.role is Role.BATTERY):
            told = battery.told
            age = scene.now - told.at
            grid_is_behind = self.grid is not None and self.grid.changed_at <= told.at
            if age < (SLOWEST_SECONDS if grid_is_behind else SETTLING_SECONDS):
                kw = min(kw, before_kw)
            elif age < SLOWEST_SECONDS and battery.changed_at < told.at + SETTLING_SECONDS:
                kw -= max(told.expected_kw(0.0) - battery.value, 0.0)
        return kw if kw > vote.tolerance_kw else 0.0

    def _check_alone(self, witness: Witness, scene: Scene) -> None:
        if not witness.is_timely:
            return
        holds = scene.now - witness.changed_at < HOLD_SECONDS
        reckoned_kw = self._lone.reckoned_kw(scene) if self._lone and witness is self.grid else None
        if witness.is_absurd:
            kw = witness.sound_kw if reckoned_kw is None else reckoned_kw
            witness.outvote(kw if holds else None)
        elif reckoned_kw is not None:
            witness.outvote(reckoned_kw)
        elif witness.is_zeroed_load:
            witness.outvote(witness.before_kw if holds else None)

    def _stand_in(self, lost: Witness) -> None:
        others = [it for it in self._voters if it is not lost]
        if not any(it.is_outvoted for it in others):
            lost.outvote(-sum(it.weight * it.value for it in others) / lost.weight)

    def _blame(self, witness: Witness, scene: Scene) -> None:
        if witness.shown_kw is None:
            witness.fault = Fault.LOST if self._is_missed(witness, scene.now) else None
            return
        if witness.is_outvoted and witness.is_extreme:
            witness.fault = Fault.IMPOSSIBLE
        error_kw = math.inf if witness.kw is None else abs(witness.kw - witness.value)
        is_rounding = witness.is_coarse and error_kw <= COARSEST_KW and not witness.before_kw % 1
        witness.spell.note(scene.now, wrong=witness.is_outvoted and not is_rounding)
        if witness.spell.is_long and not self._has_an_excuse(witness, scene.now):
            witness.fault = witness.fault or Fault.STUCK

    def _is_missed(self, lost: Witness, now: float) -> bool:
        if lost.role is not Role.SOLAR:
            return now - lost.changed_at >= LOST_SECONDS
        if lost.kw is None:
            return now - max(lost.changed_at, self._dark_at) >= SOLAR_LOST_SECONDS
        return lost.kw > TOLERANCE_KW and now - lost.changed_at >= LOST_SECONDS

    def _has_an_excuse(self, witness: Witness, now: float) -> bool:
        """Tell whether one steady flow that only the grid meter sees would explain it as well."""
        if witness.role in (Role.GRID, Role.BATTERY) or witness.value == 0:
            return False
        if witness.role is Role.LOAD and witness.has_fallen_silent(now):
            return False
        return not self._has_wandered and witness.gap_kw == 0 and self._gap_kw >= 0
