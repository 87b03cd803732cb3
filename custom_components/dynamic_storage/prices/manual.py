"""The source of a tariff that is typed in by hand."""

import numpy as np
from homeassistant.util import dt as dt_util

from ..engine.clock import Clock
from ..engine.scenarios import HORIZON_HOURS
from ..engine.series import HOUR, Series
from .source import Quotes, Source, Update


class Manual(Source):
    """A market whose price is always 0, so that the tariff alone says what is paid."""

    title = "Manual"

    async def async_latest(self, held: Quotes, oldest: float, now: float) -> Update:
        """Return all the past that is wanted, and more than a plan looks ahead."""
        quotes = await self.async_period(oldest, now + (HORIZON_HOURS + 2) * HOUR)
        return Update(now + HOUR, quotes)

    async def async_period(self, since: float, until: float) -> Quotes:
        """Return the local hours of a period."""
        first = Clock.from_zone(dt_util.get_default_time_zone(), since, since).floor(since, HOUR)
        edges = np.arange(first, int(until) + HOUR, HOUR)
        return Quotes(Series.from_edges(edges, np.zeros(len(edges) - 1)))
