"""All that a decision rests on: the settings, the prices and the home."""

from datetime import datetime
from functools import lru_cache
from zoneinfo import ZoneInfo

from homeassistant.core import HomeAssistant

from ..engine.clock import Clock
from ..engine.inputs import Settings
from ..engine.series import DAY
from ..home.home import Home
from ..prices import PriceProvider
from ..settings import EntrySettings
from .state import State, Status

# More than the training window is back-filled, for the backtest and the days since midnight.
SPARE_HISTORY_DAYS = 2
# The clock covers all stored history and the plan's horizon, and is renewed once a year.
CLOCK_SPAN = 420 * DAY


@lru_cache(maxsize=1)
def _clock(zone: str, span: int) -> Clock:
    return Clock.from_zone(ZoneInfo(zone), (span - 1) * CLOCK_SPAN, (span + 2) * CLOCK_SPAN)


class Sources:
    """Reading them never waits; the coordinator keeps them up to date."""

    def __init__(self, hass: HomeAssistant, settings: EntrySettings) -> None:
        days = settings.training_days + SPARE_HISTORY_DAYS
        self.settings = settings
        self.prices = PriceProvider(hass, settings.source, settings.tariff, days)
        self.home = Home(
            hass,
            settings.home,
            settings.battery.capacity_kwh,
            days,
            settings.battery,
            settings.grid.export_limit_kw,
        )
        self._hass = hass

    def read(self, now: datetime) -> State:
        """Return a state of readings alone."""
        prices, health, instant = self.prices.prices(now), self.prices.health(now), now.timestamp()
        price = prices.price.at(instant) if health.fresh else None
        return State(instant, Status.STARTING, prices, health, price, self.home.reading(now))

    def clock(self, now: datetime) -> Clock:
        """Return the local time as the engine takes it."""
        return _clock(self._hass.config.time_zone, int(now.timestamp() // CLOCK_SPAN))

    def engine_settings(self, now: datetime) -> Settings:
        """Return the settings that a plan made now would have."""
        return Settings(
            battery=self.settings.battery,
            grid=self.settings.grid,
            clock=self.clock(now),
            slot_seconds=self.prices.prices(now).slot_seconds,
            strategy=self.settings.strategy,
            training_days=self.settings.training_days,
            peak_percentile=self.settings.peak_percentile,
        )
