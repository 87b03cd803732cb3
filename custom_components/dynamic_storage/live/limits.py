"""What binds now: the connection's limits, the entities that move them, and the peak caps."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from homeassistant.const import STATE_OFF, STATE_ON
from homeassistant.core import HomeAssistant

from ..control.gate import Cap, Limits
from ..engine.bill.charges import PeakCharge
from ..engine.bill.month import STEP_MARGIN
from ..engine.clock import Clock
from ..engine.encoding import Versioned
from ..engine.plan import Plan
from ..home.peaks.tracker import Peaks, Running
from ..home.units import KW_PER_UNIT, converted
from ..support.notices import Notice, Problem
from .settings import PlanningOptions

LIMIT_LOST = Notice("limit_lost", patience=15 * 60)


@dataclass
class LastKnown(Versioned):
    """What the entities last showed. It holds while they are lost, through a restart too."""

    kw: dict[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not all(kw >= 0 for kw in self.kw.values()):
            raise ValueError("a limit is no power")


class LimitSource:
    """Turns settings, entities and the month's record into the gate's limits."""

    def __init__(self, hass: HomeAssistant, options: PlanningOptions, peaks: Peaks) -> None:
        self.kept = LastKnown()
        self._hass = hass
        self._options = options
        self._peaks = peaks
        self._lost: list[str] = []
        self._planned: tuple[object, list[float]] = ((), [])
        """The billing months of the last plan, and its caps before the windows' weights."""

    @property
    def entity_ids(self) -> set[str]:
        """The entities that move a limit."""
        options = self._options
        named = options.import_limit_entity, options.export_limit_entity, options.dimming_entity
        return set(filter(None, named))

    def read(self, now: float, clock: Clock, running: Running, plan: Plan | None) -> Limits:
        """Return the limits. Without a plan, its last caps hold, or else what is paid for."""
        options, grid = self._options, self._options.grid
        self._lost = []
        return Limits(
            import_kw=min(grid.import_limit_kw, self._followed(options.import_limit_entity)),
            export_kw=min(grid.export_limit_kw, self._followed(options.export_limit_entity)),
            dimmed_kw=self._followed(options.dimming_entity),
            caps=tuple(self._caps(now, clock, running, plan)),
        )

    def problems(self) -> Iterator[Problem]:
        """Yield the entities that show no limit."""
        for entity_id in self._lost:
            yield Problem(LIMIT_LOST, entity_id, {"entity_id": entity_id})

    def _followed(self, entity_id: str | None) -> float:
        if not entity_id:
            return math.inf
        if (kw := self._shown_kw(entity_id)) is None:
            self._lost.append(entity_id)
        else:
            self.kept.kw[entity_id] = kw
        return self.kept.kw.get(entity_id, math.inf)

    def _shown_kw(self, entity_id: str) -> float | None:
        state = self._hass.states.get(entity_id)
        if entity_id == self._options.dimming_entity:
            by_state = {STATE_ON: self._options.dimmed_kw, STATE_OFF: math.inf}
            return by_state.get(state.state) if state else None
        kw = converted(state, KW_PER_UNIT)
        # Some integrations give an export limit the sign of an export.
        return None if kw is None else abs(kw)

    def _caps(self, now: float, clock: Clock, running: Running, plan: Plan | None) -> Iterator[Cap]:
        months = self._peaks.month
        days = [it.days for it in months]
        if plan and plan.caps:
            self._planned = days, plan.caps.weighted_kw[:, plan.step].tolist()
        planned_for, planned_kw = self._planned
        charges = zip(self._peaks.charges, months, running.interval_kwh, strict=False)
        for index, (charge, month, spent_kwh) in enumerate(charges):
            start = clock.floor(now, charge.seconds)
            if not (weight := charge.weight_at(start, clock)):
                continue
            kw = planned_kw[index] if planned_for == days else paid_kw(charge, month.peak_kw)
            left_seconds = start + charge.seconds - now
            yield Cap(kw / weight, charge.seconds, left_seconds, spent_kwh, running.lag_seconds)


def paid_kw(charge: PeakCharge, peak_kw: float) -> float:
    """Return how high the month's peak may go before it costs more."""
    paid = float(charge.amount(peak_kw, 1))
    for step, following in zip(charge.table, [*charge.table[1:], None], strict=True):
        edge_kw = following.from_kw if following else math.inf
        if edge_kw <= peak_kw:
            continue
        if step.per_kw or step.fixed > paid:
            return max(peak_kw, step.from_kw * (1 - STEP_MARGIN * charge.stepped))
    return math.inf
