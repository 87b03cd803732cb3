"""Fraunhofer ISE's Energy-Charts: day-ahead prices for Europe, in euros and without tax."""

import logging
from typing import Any

from homeassistant.core import HomeAssistant

from ...engine.series import DAY
from ..config import SourceConfig
from ..rows import from_starts, number
from ..source import DayAheadSource, Quotes
from ..units import PriceUnit
from .base import Feed, Field, date_at
from .http import NotFoundError

_LOGGER = logging.getLogger(__name__)

_OPEN_ZONES = "AT BE CH CZ DE-LU DK1 DK2 FR HU NL NO2 PL SE4 SI"
_PRIVATE_ZONES = (
    "BG EE ES FI GR HR IT-Calabria IT-Centre-North IT-Centre-South IT-North IT-SACOAC IT-SACODC"
    " IT-Sardinia IT-Sicily IT-South LT LV ME NO1 NO2NSL NO3 NO4 NO5 PT RO RS SE1 SE2 SE3 SK"
)
_OPEN_LICENCE = "CC BY 4.0 from Bundesnetzagentur | SMARD.de"
_PRIVATE_LICENCE = "for private and internal use only"
_CREDIT = "Prices from Energy-Charts.info, {}"
_LONGEST_LICENCE = 400


class EnergyCharts(Feed, DayAheadSource):
    """Any period in one request, and no more than two requests a minute."""

    title = "Energy-Charts"
    default_url = "https://api.energy-charts.info"
    currency = "EUR"
    fields = (
        Field(
            "region",
            choices={zone: zone for zone in sorted(f"{_OPEN_ZONES} {_PRIVATE_ZONES}".split())},
        ),
    )

    def __init__(self, hass: HomeAssistant, config: SourceConfig) -> None:
        super().__init__(hass, config)
        # After a restart it can be most of a day until a reply gives the licence in its own words.
        is_open = config.region in _OPEN_ZONES.split()
        self.attribution = _CREDIT.format(_OPEN_LICENCE if is_open else _PRIVATE_LICENCE)
        self._deprecation_logged = False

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
            self.attribution = _CREDIT.format(str(licence)[:_LONGEST_LICENCE])
        if reply.get("deprecated") and not self._deprecation_logged:
            self._deprecation_logged = True
            _LOGGER.warning("Energy-Charts is retiring the interface in use; look for an update")
        return quotes
