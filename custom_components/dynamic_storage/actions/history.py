"""The user's stored history, in the form that a replay takes."""

from dataclasses import dataclass
from datetime import datetime
from typing import Self

import numpy as np
from homeassistant.exceptions import ServiceValidationError

from ..const import DOMAIN
from ..coordinator import DynamicStorageCoordinator
from ..engine.inputs import Settings
from ..engine.period import SHORTEST_DAYS, Period
from ..engine.records import Records
from ..engine.series import DAY, HOUR, Series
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

    @classmethod
    def of(cls, coordinator: DynamicStorageCoordinator, now: datetime) -> Self:
        """Take the history as it is now."""
        return cls(
            now.timestamp(),
            coordinator.engine_settings(now),
            coordinator.prices.prices(now),
            coordinator.prices.published_at,
            coordinator.home.load,
            coordinator.home.solar,
            coordinator.home.solar_forecast,
            coordinator.weather.temperature,
        )

    def latest(self, days: float | None) -> tuple[Records, int]:
        """Return all records, and where the latest days begin after enough to learn from."""
        seconds = max(self.settings.slot_seconds, SHORTEST_SLOT)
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
        """Return the slots whose price, load and solar are all known. Nothing is filled in."""
        clock = self.settings.clock
        first = clock.floor(self.load.start[0] if len(self.load) else self.now, seconds)
        edges = np.arange(first, max(self.now, first + seconds) + 1, seconds).astype(np.int64)
        start, end, hours = edges[:-1], edges[1:], seconds / HOUR
        price, load = self.prices.price.means(edges), self.load.means(edges)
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
        )
