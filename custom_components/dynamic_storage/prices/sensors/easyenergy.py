"""easyEnergy: hourly usage or return prices, as the chosen sensor shows them."""

from datetime import date

from ...engine.series import Series
from .actions import ActionSensor, async_response, listed_prices
from .entity import PriceEntity


class EasyEnergy(ActionSensor):
    """A return sensor serves as the export entity."""

    title = "easyEnergy"
    fails_until_published = True

    def recognised(self) -> bool:
        """Tell by the unique id, which also sets the gas sensors apart."""
        return "_today_energy_" in self.entity.unique_id("easyenergy")

    def current(self) -> PriceEntity | None:
        """Return the current price sensor of the same direction."""
        key = f"today_energy_{self._direction}_current_hour_price"
        return self.entity.sibling("sensor", f"{self.entity.config_entry_id}_{key}")

    async def async_day(self, day: date) -> Series:
        """Get one day."""
        response = await async_response(
            self.entity.hass,
            f"easyenergy.get_energy_{self._direction}_prices",
            config_entry=self.entity.config_entry_id,
            start=day.isoformat(),
            end=day.isoformat(),
            **({"incl_vat": True} if self._direction == "usage" else {}),
        )
        return listed_prices(response.get("prices"), "timestamp")

    @property
    def _direction(self) -> str:
        return "return" if "_energy_return_" in self.entity.unique_id("easyenergy") else "usage"
