"""EKZ's dynamic tariff in Switzerland: a calendar whose events have the price in their title."""

import re
from datetime import date, datetime, time, timedelta

from ...engine.series import HOUR, Series
from ..rows import from_spans, instant, items
from .actions import CENTRAL_EUROPE, ActionSensor, async_response
from .entity import PriceEntity

_PRICE = re.compile(r"(-?\d+\.\d+) CHF/kWh")


class Ekz(ActionSensor):
    """The current price sensor is chosen, and its calendar is found."""

    title = "EKZ"
    currency = "CHF"
    notice = 6 * HOUR

    def recognised(self) -> bool:
        """Tell by the calendar beside the sensor."""
        own = self.entity.unique_id("ekz_tariffs")
        return own.endswith("_current_price") and self._calendar is not None

    async def async_day(self, day: date) -> Series:
        """Get one day's events."""
        calendar = (self._calendar or self.entity).entity_id
        midnight = datetime.combine(day, time(), CENTRAL_EUROPE)
        response = await async_response(
            self.entity.hass,
            "calendar.get_events",
            entity_id=calendar,
            start_date_time=midnight,
            end_date_time=midnight + timedelta(days=1),
        )
        return from_spans(
            (instant(event.get("start")), instant(event.get("end")), float(match[1]))
            for event in items(response.get(calendar, {}).get("events"))
            if (match := _PRICE.search(str(event.get("summary"))))
        )

    @property
    def _calendar(self) -> PriceEntity | None:
        own = self.entity.unique_id("ekz_tariffs")
        return self.entity.sibling("calendar", own.replace("_current_price", "_calendar"))
