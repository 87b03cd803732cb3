"""EnergyZero: market or all-in prices with VAT, as the chosen sensor shows them."""

from datetime import date, tzinfo

from homeassistant.util import dt as dt_util

from ...engine.series import Series
from .actions import ActionSensor, async_response, listed_prices
from .entity import PriceEntity


class EnergyZero(ActionSensor):
    """Hours or quarters, whichever the user has chosen in that integration."""

    title = "EnergyZero"
    fails_until_published = True

    def recognised(self) -> bool:
        """Tell by the unique id, which also sets the gas sensors apart."""
        return "_today_energy_" in self.entity.unique_id("energyzero")

    def zone(self) -> tzinfo:
        """Return the home's zone."""
        return dt_util.get_default_time_zone()

    def current(self) -> PriceEntity | None:
        """Return the current price sensor of the same kind."""
        key = "all_in_current_price" if self._all_in else "current_hour_price"
        return self.entity.sibling("sensor", f"{self.entity.config_entry_id}_today_energy_{key}")

    async def async_day(self, day: date) -> Series:
        """Get one day."""
        hass = self.entity.hass
        entry = hass.config_entries.async_get_entry(self.entity.config_entry_id or "")
        quarters = entry and entry.options.get("electricity_price_interval") == "quarter_hourly"
        response = await async_response(
            hass,
            "energyzero.get_energy_prices",
            config_entry=self.entity.config_entry_id,
            incl_vat=True,
            start=day.isoformat(),
            end=day.isoformat(),
            price_type="all_in" if self._all_in else "market",
            interval="quarter" if quarters else "hour",
        )
        return listed_prices(response.get("prices"), "timestamp")

    @property
    def _all_in(self) -> bool:
        return "_all_in_" in self.entity.unique_id("energyzero")
