"""The user's stored history, in the form that a replay takes."""

import math
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any, Self

import numpy as np
from homeassistant.exceptions import ServiceValidationError

from ..const import DOMAIN
from ..coordinator import DynamicStorageCoordinator
from ..engine.bill.charges import PeakCharge, Step
from ..engine.inputs import SLOT_LENGTHS, Settings
from ..engine.loads.sessions import Session, sessions_within
from ..engine.period import SHORTEST_DAYS, Period
from ..engine.records import Records
from ..engine.series import DAY, HOUR, Floats, Ints, Series
from ..engine.sizing import DAYS_A_YEAR
from ..prices import Prices

FEWEST_DAYS = 2
LEARNING_DAYS = 1
DEFAULT_HOURLY_DAYS = 28
# Every slot is a plan for each strategy, so 5-minute prices are replayed as their means.
SHORTEST_SLOT = 900


@dataclass(frozen=True)
class History:
    """What was stored at one instant. It never changes, so another thread may read it."""

    now: float
    settings: Settings
    prices: Prices
    published_at: int | None
    load: Series
    solar: Series
    solar_forecast: Series
    temperature: Series
    sessions: tuple[Session, ...]
    currency: str
    capacity_kwh: float | None
    """None without a battery."""

    @classmethod
    def of(cls, coordinator: DynamicStorageCoordinator, now: datetime) -> Self:
        """Take the history as it is now."""
        entry, settings = coordinator.settings, coordinator.engine_settings(now)
        charges = tuple(map(by_the_day, settings.grid.peak_charges))
        return cls(
            now.timestamp(),
            replace(settings, grid=replace(settings.grid, peak_charges=charges)),
            coordinator.prices.prices(now),
            coordinator.prices.published_at,
            coordinator.home.load,
            coordinator.home.solar,
            coordinator.home.solar_forecast,
            coordinator.weather.temperature,
            tuple(coordinator.savings.past.sessions.values()),
            coordinator.currency,
            entry.battery.capacity_kwh if entry.has_battery else None,
        )

    @property
    def context(self) -> dict[str, Any]:
        """What every result says of the home."""
        return {
            "currency": self.currency,
            "strategy_in_use": self.settings.strategy.value,
            "capacity_kwh": self.capacity_kwh,
        }

    @property
    def slot_seconds(self) -> int:
        """The length of a replayed slot: short enough for prices and peaks, within reason."""
        intervals = (charge.seconds for charge in self.settings.grid.peak_charges)
        seconds = math.gcd(self.settings.slot_seconds, *intervals)
        return max(slot for slot in SLOT_LENGTHS if slot <= max(seconds, SHORTEST_SLOT))

    def latest(self, days: float | None) -> tuple[Records, int]:
        """Return all records, and where the latest days begin after enough to learn from."""
        seconds = self.slot_seconds
        records = self._records(seconds)
        have_days = len(records) * seconds / DAY
        if have_days < FEWEST_DAYS + LEARNING_DAYS:
            raise ServiceValidationError(
                translation_domain=DOMAIN,
                translation_key="history_too_short",
                translation_placeholders={
                    "have_days": f"{int(have_days * 10) / 10:g}",
                    "need_days": str(FEWEST_DAYS + LEARNING_DAYS),
                },
            )
        days = days or (DEFAULT_HOURLY_DAYS if seconds == HOUR else SHORTEST_DAYS)
        wanted = int(records.start[-round(days * DAY / seconds) :][0])
        return records, max(wanted, Period.of(records, self.settings, None).start)

    def _records(self, seconds: int) -> Records:
        """Return the slots whose price, load and solar are all known."""
        clock = self.settings.clock
        first = clock.floor(self.load.start[0] if len(self.load) else self.now, seconds)
        edges = np.arange(first, max(self.now, first + seconds) + 1, seconds).astype(np.int64)
        start, end, hours = edges[:-1], edges[1:], seconds / HOUR
        price, load = self.prices.price.means(edges), self._house_kw(edges)
        no_panels_yet = end <= (self.solar.start[0] if len(self.solar) else np.inf)
        solar = np.where(no_panels_yet, 0.0, self.solar.means(edges))
        known = np.isfinite(price + load + solar)
        return Records(
            start=start[known],
            end=end[known],
            price=price[known],
            export_price=np.nan_to_num(self.prices.export_price.means(edges))[known],
            load_kwh=load[known] * hours,
            pv_kwh=solar[known] * hours,
            hint=self.prices.hint.means(edges)[known],
            clock=clock,
            pv_forecast_kwh=self.solar_forecast.means(edges)[known] * hours,
            temperature_c=self.temperature.means(edges)[known],
            sessions=sessions_within(self.sessions, start[known], end[known]),
        )

    def _house_kw(self, edges: Ints) -> Floats:
        """Return the load. A flexible one that switches hides it: it is then the usual one."""
        kw, starts = self.load.means(edges), edges[:-1]
        hour, known = self.settings.clock.local(starts) % DAY // HOUR, np.isfinite(kw)
        counts = np.bincount(hour[known], minlength=24)
        usual = np.bincount(hour[known], kw[known], 24) / np.where(counts, counts, np.nan)
        for session in self.sessions:
            during = slice(*starts.searchsorted([session.start - HOUR, session.end]))
            kw[during] = np.where(known[during], kw[during], usual[hour[during]])
        return kw


def by_the_day(charge: PeakCharge) -> PeakCharge:
    """Spread a month's charge over its days, so that two weeks do not bear all of two months'."""
    if charge.per_day:
        return charge
    share = 12 / DAYS_A_YEAR
    table = tuple(Step(it.from_kw, it.fixed * share, it.per_kw * share) for it in charge.table)
    return replace(charge, table=table, per_day=True)
