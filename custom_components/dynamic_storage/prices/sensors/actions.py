"""Integrations that give their published prices in an action's response."""

import asyncio
from abc import abstractmethod
from collections.abc import Mapping
from datetime import date, datetime, time, timedelta, tzinfo
from typing import Any
from zoneinfo import ZoneInfo

from homeassistant.core import HomeAssistant

from ...engine.series import DAY, Series
from ..errors import PriceError, Problem
from ..rows import from_starts, gaps, instant, items, number
from ..source import DayAheadSource, Quotes
from .entity import PriceEntity
from .plain import Sensor

CENTRAL_EUROPE = ZoneInfo("Europe/Berlin")
TIMEOUT_SECONDS = 30


async def async_response(hass: HomeAssistant, action: str, **data: Any) -> Mapping[str, Any]:
    """Call another integration's action and return its response. Raises PriceError."""
    domain, name = action.split(".")
    try:
        async with asyncio.timeout(TIMEOUT_SECONDS):
            response = await hass.services.async_call(
                domain, name, data, blocking=True, return_response=True
            )
    # Integrations let their libraries' own errors through, and their text may hold anything.
    except Exception as error:
        raise PriceError(Problem.ACTION_FAILED, f"{action}: {type(error).__name__}") from None
    return response or {}


def listed_prices(rows: object, start_key: str, scale: float = 1) -> Series:
    """Return the prices in a response's list."""
    starts = ((instant(row.get(start_key)), number(row.get("price"))) for row in items(rows))
    return from_starts(starts, scale)


class ActionSensor(DayAheadSource, Sensor):
    """Each call may go to the supplier's cloud, so days are asked for singly and only when due."""

    history_span = 7 * DAY
    fails_until_published = False
    """Whether the action raises for a day that is not out yet, which is then no outage."""

    def watched(self) -> list[PriceEntity]:
        """Return nothing: the action has no more to tell when the state changes."""
        return []

    @abstractmethod
    async def async_day(self, day: date) -> Series:
        """Get one day's prices."""

    def zone(self) -> tzinfo:
        """Return the zone in which the action's days are counted."""
        return CENTRAL_EUROPE

    async def async_coming(self, since: float, now: float) -> Quotes:
        """Get today unless it is held, and tomorrow if it is due."""
        self.entity.scale()  # The integration's other sensors are no prices.
        price = Series()
        for day, start, _ in self._days(max(since, now), now + self.notice + 1):
            try:
                price = price.merged(await self.async_day(day))
            except PriceError:
                if start <= now or not self.fails_until_published:
                    raise
        return Quotes(price)

    async def async_period(self, since: float, until: float) -> Quotes:
        """Read the recorder, and ask for the days that it lacks until one cannot be had."""
        price = (await super().async_period(since, until)).price
        for day, start, end in reversed(self._days(since, until)):
            if not gaps(price, max(start, since), min(end, until)):
                continue
            try:
                found = await self.async_day(day)
            except PriceError:
                break
            if not len(found):
                break
            price = price.merged(found)
        return Quotes(price)

    def _days(self, since: float, until: float) -> list[tuple[date, float, float]]:
        """Return each day that the period touches, with its start and end."""
        zone = self.zone()
        first, last = (datetime.fromtimestamp(at, zone).date() for at in (since, until - 1))
        days = [first + timedelta(days=count) for count in range((last - first).days + 2)]
        edges = [datetime.combine(day, time(), zone).timestamp() for day in days]
        return list(zip(days[:-1], edges[:-1], edges[1:], strict=True))
