"""The coming two days as the planner sees them: steps, each with its possible prices and loads."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from .battery import Grid
from .bill.solar import least_drawn_kwh, stopping_pays
from .forecast.chain import Chain
from .forecast.home import HomeForecast, known_home
from .forecast.timeline import Timeline
from .inputs import Settings, Snapshot
from .model import Model
from .series import HOUR, Floats, Ints

HORIZON_HOURS = 48

# Further ahead, published prices are planned in quarter-hours at the finest, and others in hours.
_FINE_SLOTS = 12
_FINEST_PUBLISHED = 900


@dataclass(frozen=True, eq=False)
class Scenarios:
    """Step 0 is the current slot. Steps with known prices come first, then modelled ones."""

    steps: Timeline
    known_price: Floats
    known_export_price: Floats
    later_price: Chain
    later_export_price: Floats
    """[step, level], going with `later_price`."""
    home: HomeForecast
    final: bool
    """Whether nothing comes after the last step, so that energy left then is worthless."""
    net_kwh: Floats = field(default_factory=lambda: np.empty(0))
    """[step, load level]: that of `home`, but without solar where that is stopped."""
    least_kwh: Floats = field(default_factory=lambda: np.empty(0))
    """The lowest net energy from the grid in each step. Solar beyond that is lost."""
    most_kwh: Floats = field(default_factory=lambda: np.empty(0))

    def __post_init__(self) -> None:
        """What is left out is as in a home without limits."""
        if not len(self.net_kwh):
            object.__setattr__(self, "net_kwh", self.home.net_kwh.values)
        for name, unlimited in (("least_kwh", -np.inf), ("most_kwh", np.inf)):
            if not len(getattr(self, name)):
                object.__setattr__(self, name, np.full(len(self.steps), unlimited))

    @cached_property
    def known(self) -> int:
        """The number of steps whose price is known."""
        return len(self.known_price)

    @cached_property
    def expected_prices(self) -> Floats:
        """Each step's price: as published, or else the mean."""
        return np.append(self.known_price, self.later_price.mean)

    @property
    def load_kwh(self) -> Floats:
        """The house's expected load in each step."""
        return self.home.net_kwh.mean + self.home.solar_kwh

    def beside(self, loads_kwh: Floats, grid: Grid) -> Scenarios:
        """Return them as the battery finds them once scheduled loads take this in each step."""
        load_kwh, hours = self.load_kwh + loads_kwh, self.steps.hours
        return replace(
            self,
            net_kwh=self.net_kwh + loads_kwh[:, None],
            least_kwh=np.maximum(self.least_kwh, least_drawn_kwh(grid, load_kwh, hours)),
            most_kwh=np.minimum(self.most_kwh + loads_kwh, grid.import_limit_kw * hours),
        )

    def likely_prices(self, step: int) -> tuple[float, float]:
        """Return a step's import and export price: as published, or else the median."""
        if step < self.known:
            return float(self.known_price[step]), float(self.known_export_price[step])
        place = step - self.known, self.later_price.median_level
        return float(self.later_price.values[place]), float(self.later_export_price[place])


def look_ahead(model: Model, snapshot: Snapshot, settings: Settings, hours: int) -> Scenarios:
    """Use published prices as certain, and the price model where they end."""
    slots = _slots(snapshot, settings, hours)
    prices = snapshot.price.means(slots, min_cover=0.9)
    if np.isnan(prices[0]):
        prices[0] = snapshot.price.means(slots[:2], min_cover=0)[0]
    published = int(np.append(np.isnan(prices), True).argmax())
    edges = _coarsen(slots, published, settings)
    steps = Timeline.from_edges(edges, settings.clock)
    known = int(edges.searchsorted(slots[published]))

    known_price = snapshot.price.means(edges[: known + 1], min_cover=0)
    later = Chain.certain(np.empty(0))
    if known < len(steps):
        later = model.prices.forecast(snapshot, settings, steps.after(known))
    told = snapshot.export_price.means(edges)
    told[0] = snapshot.export_price.at(snapshot.now) or 0.0
    levels = np.concatenate([known_price[:, None].repeat(len(later.chances), 1), later.values])
    export = np.where(np.isnan(told)[:, None], model.export.apply(steps, levels), told[:, None])
    if snapshot.spans:
        levels = snapshot.spans.over(edges, levels)
        known_price, later = levels[:known, 0], replace(later, values=levels[known:])
    export = snapshot.export_spans.over(edges, export)

    if model.home is None:
        home = known_home(snapshot, steps)
    else:
        home = model.home.forecast(snapshot, steps, settings.clock)
    final = snapshot.load_is_known and bool(snapshot.load.end[-1] <= edges[-1])
    known_export, later_export = export[:known, 0], export[known:]

    grid, net_kwh, solar_kwh = settings.grid, home.net_kwh.values, home.solar_kwh
    load_kwh, no_export = home.net_kwh.mean + solar_kwh, np.zeros(len(steps), bool)
    if grid.curtail:
        stopped = stopping_pays(known_price, known_export, load_kwh[:known], solar_kwh[:known])
        stopped &= grid.can_stop_solar
        no_export[:known] = stopped | (known_export < 0)
        dark = np.flatnonzero(stopped & (solar_kwh[:known] > 0))
        net_kwh, later_export = net_kwh.copy(), later_export.clip(0)
        net_kwh[dark] = load_kwh[dark, None]
    least_kwh = least_drawn_kwh(grid, load_kwh, steps.hours, no_export)
    most_kwh = load_kwh + grid.inverter_limit_kw * steps.hours
    most_kwh = np.minimum(most_kwh, grid.import_limit_kw * steps.hours)
    return Scenarios(
        steps,
        known_price,
        known_export,
        later,
        later_export,
        home,
        final,
        net_kwh,
        least_kwh,
        most_kwh,
    )


def _slots(snapshot: Snapshot, settings: Settings, hours: int) -> Ints:
    """Return the edges of the market's slots, from the current one on."""
    seconds = settings.slot_seconds
    current = snapshot.price.between(int(snapshot.now), int(snapshot.now) + 1)
    if not len(current):
        raise ValueError("there is no price for now")
    start = settings.clock.floor(snapshot.now, seconds)
    if current.end[0] - current.start[0] == seconds:
        start = int(current.start[0])
    end = start + hours * HOUR
    if snapshot.load_is_known:
        end = max(min(end, int(snapshot.load.end[-1])), start + seconds)
    return np.arange(start, end + 1, seconds)


def _coarsen(slots: Ints, published: int, settings: Settings) -> Ints:
    index = np.arange(len(slots))
    length = np.where(index < published, _FINEST_PUBLISHED, HOUR)
    phase = slots + settings.clock.offset_at(int(slots[0]))
    keep = (index <= _FINE_SLOTS) | (phase % length < settings.slot_seconds)
    keep[[published, -1]] = True
    return slots.compress(keep)
