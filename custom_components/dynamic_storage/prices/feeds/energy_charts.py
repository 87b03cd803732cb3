"""Fraunhofer ISE's Energy-Charts: day-ahead prices for Europe, in euros and without tax."""

from typing import Any

from ...const import LOGGER
from ...engine.series import DAY
from ..rows import from_starts, number
from ..source import DayAheadSource, Quotes
from ..units import PriceUnit
from .base import Feed, Field, date_at
from .http import NotFoundError

_ZONES = (
    "AT BE BG CH CZ DE-LU DK1 DK2 EE ES FI FR GR HR HU IT-Calabria IT-Centre-North IT-Centre-South"
    " IT-North IT-SACOAC IT-SACODC IT-Sardinia IT-Sicily IT-South LT LV ME NL NO1 NO2 NO2NSL NO3"
    " NO4 NO5 PL PT RO RS SE1 SE2 SE3 SE4 SI SK"
)
_CREDIT = "Prices from Energy-Charts.info"
_LONGEST_LICENCE = 400


class EnergyCharts(Feed, DayAheadSource):
    """Any period in one request, and no more than two requests a minute."""

    title = "Energy-Charts"
    default_url = "https://api.energy-charts.info"
    currency = "EUR"
    attribution = _CREDIT
    fields = (Field("region", choices={zone: zone for zone in _ZONES.split()}),)
    _deprecation_logged = False

    async def async_period(self, since: float, until: float) -> Quotes:
        """Get whole local days, which begin up to three hours before those of UTC."""
        query = {
            "bzn": self.config.region or "",
            "start": date_at(since).isoformat(),
            "end": date_at(until + DAY / 8).isoformat(),
        }
        try:
            return await self.client.async_json("/price", query, self._read)
        except NotFoundError:  # Its way of saying that nothing is published.
            return Quotes()

    def _read(self, reply: Any) -> Quotes:
        starts, prices = reply["unix_seconds"] or [], reply["price"] or []
        rows = zip(map(number, starts), map(number, prices), strict=bool(starts and prices))
        quotes = Quotes(from_starts(rows, PriceUnit.PER_MWH.scale))
        if licence := reply.get("license_info"):
            self.attribution = f"{_CREDIT}, {str(licence)[:_LONGEST_LICENCE]}"
        if reply.get("deprecated") and not self._deprecation_logged:
            self._deprecation_logged = True
            LOGGER.warning("Energy-Charts is retiring the interface in use; look for an update")
        return quotes
