"""The outdoor temperature, past and to come, from a weather entity. Plans never wait for it."""

import asyncio
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Any

import numpy as np
from homeassistant.components.recorder.history import get_significant_states
from homeassistant.components.weather.const import WeatherEntityFeature
from homeassistant.const import ATTR_SUPPORTED_FEATURES, STATE_UNAVAILABLE, UnitOfTemperature
from homeassistant.core import CoreState, HomeAssistant, State
from homeassistant.helpers.recorder import get_instance
from homeassistant.util import dt as dt_util
from homeassistant.util.unit_conversion import TemperatureConverter

from ..engine.encoding import Versioned
from ..engine.forecast.heating import COLDEST_C, HOTTEST_C
from ..engine.series import DAY, HOUR, Series
from ..support.packing import Packed
from .archive import thinned
from .balance import PERIOD
from .troubles import Troubles

ANSWER_SECONDS = 30
WANTED_AHEAD = 2 * DAY
# A reading that was not renewed for this long is no longer believed.
LONGEST_HOLD = DAY
# When a day's low and high are taken to come, and how far apart they are if only one is given.
LOW_AT, HIGH_AT, USUAL_SWING_C = time(5), time(15), 7

# The finest first.
_KINDS = {
    "hourly": WeatherEntityFeature.FORECAST_HOURLY,
    "twice_daily": WeatherEntityFeature.FORECAST_TWICE_DAILY,
    "daily": WeatherEntityFeature.FORECAST_DAILY,
}

type _Point = tuple[float, float]


@dataclass(frozen=True)
class WeatherConfig:
    """Whether to go by the weather, and by which entity."""

    enabled: bool = True
    entity_id: str | None = None
    """Without one, it is found."""


def find_weather(hass: HomeAssistant) -> str | None:
    """Return the weather entity that is most likely the home's, and that forecasts best."""

    def rank(state: State) -> tuple[bool, bool, bool]:
        names = {"home", hass.config.location_name.casefold()}
        is_home = any(f" {it} " in f" {state.name.casefold()} " for it in names)
        return bool(_kinds(state)), is_home, "hourly" in _kinds(state)

    states = [it for it in hass.states.async_all("weather") if math.isfinite(reading_c(it))]
    best = max(sorted(states, key=lambda it: it.entity_id), key=rank, default=None)
    return best.entity_id if best else None


def reading_c(state: State | None) -> float:
    """Return a weather entity's temperature in °C, or NaN."""
    if state is None or state.state == STATE_UNAVAILABLE:
        return math.nan
    return _celsius(state.attributes.get("temperature"), state)


@dataclass(frozen=True)
class StoredWeather(Versioned):
    """The measured temperatures."""

    entity_id: str | None
    """The one that was found, where none is chosen."""
    celsius: Packed


class Weather:
    """Keeps its own record, since the recorder forgets a weather entity's after some days."""

    def __init__(self, hass: HomeAssistant, config: WeatherConfig, history_days: int) -> None:
        self._hass = hass
        self._config = config
        self._history_days = history_days
        self._troubles = Troubles()
        self.entity_id = config.entity_id if config.enabled else None
        self.temperature = Series()
        """In °C: as it was measured, and then as it is forecast."""
        self.revision = 0
        """Counts the changes that should not wait for the next slot's plan."""
        self._measured = self._forecast = Series()
        self._filled_from: str | None = None
        self._updated_at = self._forecast_at = -math.inf

    @property
    def kept(self) -> StoredWeather:
        """The record."""
        found = None if self._config.entity_id else self.entity_id
        return StoredWeather(found, Packed(self._measured))

    @kept.setter
    def kept(self, kept: StoredWeather) -> None:
        self._measured = kept.celsius.series
        if self._config.enabled:
            self.temperature = self._measured
            self.entity_id = self.entity_id or kept.entity_id

    async def async_update(self, now: datetime) -> None:
        """Take a reading in each period, and a forecast each hour. Cheap in between."""
        edge = int(now.timestamp()) // PERIOD * PERIOD
        if edge == self._updated_at or not (state := self._state()):
            return
        reading = reading_c(state)
        if math.isnan(reading) or edge - state.last_reported_timestamp > LONGEST_HOLD:
            return
        if self._filled_from != state.entity_id and "recorder" in self._hass.config.components:
            self._filled_from = state.entity_id
            with self._troubles.tolerating("the recorded weather"):
                await self._async_fill_gaps(state.entity_id, edge)
        if edge // DAY != self._updated_at // DAY:
            self._measured = thinned(self._measured, edge)
        self._updated_at = edge
        self._measured = self._measured.merged(Series.from_rows([(edge, edge + PERIOD, reading)]))
        had_forecast = self._forecast.at(edge) is not None
        if not 0 <= edge - self._forecast_at < HOUR:
            with self._troubles.tolerating("the weather forecast"):
                async with asyncio.timeout(ANSWER_SECONDS):
                    fresh = await _async_forecast(self._hass, state, edge, reading)
                self._forecast = self._forecast.between(edge, math.inf).merged(fresh)
                self._forecast_at = edge if len(fresh) else -math.inf
        self.temperature = self._measured.merged(self._forecast.between(edge + PERIOD, math.inf))
        self.revision += not had_forecast and self._forecast.at(edge) is not None

    def _state(self) -> State | None:
        """Stay with the entity that was found, as long as there is one of that id."""
        hass, config = self._hass, self._config
        if config.enabled and not config.entity_id:
            gone = (
                self.entity_id
                and hass.state is CoreState.running
                and not hass.states.get(self.entity_id)
            )
            if gone or not self.entity_id:
                self.entity_id = find_weather(hass)
        return hass.states.get(self.entity_id) if self.entity_id else None

    async def _async_fill_gaps(self, entity_id: str, edge: int) -> None:
        edges = np.arange(edge - self._history_days * DAY, edge + 1, PERIOD)
        missing = edges[:-1][np.isnan(self._measured.means(edges))]
        recorded = await get_instance(self._hass).async_add_executor_job(
            _read_recorder, self._hass, entity_id, np.unique(missing // DAY * DAY).tolist(), edge
        )
        if len(recorded):
            self._measured = recorded.merged(self._measured)
            self.revision += 1


def _read_recorder(hass: HomeAssistant, entity_id: str, days: list[int], until: int) -> Series:
    """Read a day at a time, as a weather station may report every few seconds. Blocks."""
    points: list[_Point] = []
    for day in days:
        start, end = map(dt_util.utc_from_timestamp, (day - 0.001, min(day + DAY, until)))
        found = get_significant_states(
            hass,
            start,
            end,
            [entity_id],
            include_start_time_state=False,
            significant_changes_only=False,
        )
        states = (it for it in found.get(entity_id, []) if isinstance(it, State))
        points += [(it.last_updated_timestamp, reading_c(it)) for it in states]
    if not points:
        return Series()
    times, celsius = np.array(points).T
    ends = np.minimum(np.append(times[1:], until), times + LONGEST_HOLD)
    rows = Series.from_rows(zip(times, ends, celsius, strict=True))
    edges = np.arange(days[0], until + 1, PERIOD)
    return Series.from_edges(edges, rows.means(edges).round(1))


async def _async_forecast(hass: HomeAssistant, state: State, edge: int, reading: float) -> Series:
    """Return the finest forecast, and a coarser one where that ends early or fails."""
    points: list[_Point] = [(edge, reading)]
    failure = None
    for kind in _kinds(state):
        if points[-1][0] >= edge + WANTED_AHEAD:
            break
        try:
            request = {"entity_id": state.entity_id, "type": kind}
            answer: Any = await hass.services.async_call(
                "weather", "get_forecasts", request, blocking=True, return_response=True
            )
            found = sorted(_points(answer[state.entity_id]["forecast"], kind, state))
        except Exception as error:  # Other integrations can raise anything.
            failure = error
        else:
            points += [it for it in found if it[0] > points[-1][0] and math.isfinite(it[1])]
    if len(points) == 1:
        if failure:
            raise failure
        return Series()
    times, celsius = np.array(points).T
    edges = np.arange(edge, min(int(times[-1]), edge + WANTED_AHEAD + DAY) + PERIOD, PERIOD)
    return Series.from_edges(edges, np.interp(edges[:-1] + PERIOD / 2, times, celsius).round(1))


def _points(forecast: Sequence[Mapping[str, Any]], kind: str, state: State) -> Iterator[_Point]:
    """Yield instants and their °C, which may be NaN."""
    for entry in forecast:
        if not (stamp := dt_util.parse_datetime(str(entry.get("datetime")))):
            continue
        local, value = dt_util.as_local(stamp), _celsius(entry.get("temperature"), state)
        if kind == "hourly":
            yield local.timestamp(), value
        elif kind == "daily":
            # Some services stamp a day with midnight in UTC, which is the day before in America.
            day = stamp.date() if stamp.time() == time() else local.date()
            low = _celsius(entry.get("templow"), state)
            yield _at(day, LOW_AT), low if math.isfinite(low) else value - USUAL_SWING_C
            yield _at(day, HIGH_AT), value
        elif entry.get("is_daytime"):
            yield _at(local.date(), HIGH_AT), value
        else:
            yield _at((local + timedelta(hours=12)).date(), LOW_AT), value


def _at(day: date, clock: time) -> float:
    return datetime.combine(day, clock, dt_util.get_default_time_zone()).timestamp()


def _kinds(state: State) -> list[str]:
    features = state.attributes.get(ATTR_SUPPORTED_FEATURES) or 0
    return [kind for kind, feature in _KINDS.items() if features & feature]


def _celsius(value: Any, state: State) -> float:
    unit = state.attributes.get("temperature_unit", UnitOfTemperature.CELSIUS)
    if unit not in TemperatureConverter.VALID_UNITS:
        return math.nan
    try:
        celsius = TemperatureConverter.convert(float(value), unit, UnitOfTemperature.CELSIUS)
    except TypeError, ValueError:
        return math.nan
    return round(celsius, 1) if COLDEST_C <= celsius <= HOTTEST_C else math.nan
