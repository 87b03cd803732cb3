"""Nord Pool: the integration in Home Assistant. A custom one has the same domain."""

from datetime import date

from ...engine.series import Series
from ..units import PriceUnit
from .actions import ActionSensor, async_response, listed_prices
from .entity import PriceEntity


class NordPool(ActionSensor):
    """The action gives an area's spot prices per MWh, back some two months."""

    title = "Nord Pool"

    def recognised(self) -> bool:
        """Tell by the unique id, which has an area only in Home Assistant's own integration."""
        return self._area.isupper()

    def current(self) -> PriceEntity | None:
        """Return the area's current price sensor."""
        return self.entity.sibling("sensor", f"{self._area}-current_price")

    async def async_day(self, day: date) -> Series:
        """Get one delivery day."""
        response = await async_response(
            self.entity.hass,
            "nordpool.get_prices_for_date",
            config_entry=self.entity.config_entry_id,
            date=day,
            areas=[self._area],
        )
        return listed_prices(response.get(self._area), "start", PriceUnit.PER_MWH.scale)

    @property
    def _area(self) -> str:
        return self.entity.unique_id("nordpool").partition("-")[0]
