"""Tibber: the total price of each home, for today and tomorrow only."""

from datetime import date, datetime, time, timedelta, tzinfo

from homeassistant.helpers import device_registry as dr
from homeassistant.util import dt as dt_util

from ...engine.series import Series
from ..errors import PriceError, Problem
from ..source import Quotes
from .actions import ActionSensor, async_response, listed_prices
from .plain import Sensor


class Tibber(ActionSensor):
    """The action answers for every home at once, by name."""

    title = "Tibber"

    def recognised(self) -> bool:
        """Tell by the unique id: the price sensor's is the home's id, without a suffix."""
        home_id = self.entity.unique_id("tibber")
        return bool(home_id) and "_" not in home_id

    def zone(self) -> tzinfo:
        """Return the home's zone."""
        return dt_util.get_default_time_zone()

    async def async_day(self, day: date) -> Series:
        """Get one day of this sensor's home."""
        hass, start = self.entity.hass, datetime.combine(day, time(), self.zone())
        end = start + timedelta(days=1)
        response = await async_response(
            hass, "tibber.get_prices", start=start.isoformat(), end=end.isoformat()
        )
        homes = response.get("prices") or {}
        for name in self.entity.attributes.get("app_nickname"), self._device_name():
            if name in homes:
                return listed_prices(homes[name], "start_time")
        raise PriceError(Problem.ACTION_FAILED, "tibber.get_prices: the home is not listed")

    async def async_period(self, since: float, until: float) -> Quotes:
        """Read the recorder alone."""
        return await Sensor.async_period(self, since, until)

    def _device_name(self) -> str | None:
        """Return what Tibber calls the home, which is its address if it has no nickname."""
        entry = self.entity.entry
        device = dr.async_get(self.entity.hass).async_get(entry.device_id or "") if entry else None
        return device.name if device else None
