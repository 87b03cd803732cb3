"""OMIE, the Iberian day-ahead market, through the integration in Home Assistant."""

from datetime import date, datetime, time, timedelta

import numpy as np

from ...engine.clock import Clock
from ...engine.series import DAY, Series
from ..rows import MINUTE
from .actions import CENTRAL_EUROPE, ActionSensor, async_response, listed_prices

_QUARTER = 15 * MINUTE


class Omie(ActionSensor):
    """The action gives either country's quarter-hours of a Central European day."""

    title = "OMIE"
    fails_until_published = True

    def recognised(self) -> bool:
        """Tell by the unique id: a custom integration has the same domain."""
        return self.entity.unique_id("omie") in ("es_spot_price", "pt_spot_price")

    async def async_day(self, day: date) -> Series:
        """Get one day.

        When the clocks change, the integration counts the quarters on the wall clock: its day then
        ends at 23:00 or at 01:00. Such times are read as the time since midnight that they are.
        """
        country = self.entity.unique_id("omie")[:2]
        response = await async_response(
            self.entity.hass, "omie.get_prices_for_date", date=day, countries=[country]
        )
        price = listed_prices(response.get(country), "start")
        midnight = datetime.combine(day, time(), CENTRAL_EUROPE)
        first, last = (int((midnight + timedelta(days=it)).timestamp()) for it in (0, 1))
        if last - first == DAY or not len(price):
            return price
        local = Clock.from_zone(CENTRAL_EUROPE, first, last).local(np.append(first, price.start))
        start = first + local[1:] - local[0]
        end = start + _QUARTER
        return Series(start, end, price.value) if end[-1] == last else price
