"""A weather entity on Home Assistant's own base class, so that units and services are real."""

import asyncio
import time

from homeassistant.components.weather import DATA_COMPONENT, WeatherEntity, WeatherEntityFeature
from homeassistant.setup import async_setup_component
from homeassistant.util import dt as dt_util


class Sky(WeatherEntity):
    _attr_should_poll = False
    _attr_condition = "cloudy"
    _attr_native_temperature_unit = "°C"

    def __init__(self, celsius, name="Home", hours=72, **listed):
        """`celsius` is a function of the instant; `listed` has the daily or twice daily entries."""
        self.celsius, self._attr_name, self.hours, self.listed = celsius, name, hours, listed
        self.asked, self.fault = 0, None
        kinds = [*listed, *(["hourly"] if hours else [])]
        features = (WeatherEntityFeature[f"FORECAST_{kind.upper()}"] for kind in kinds)
        self._attr_supported_features = WeatherEntityFeature(sum(features))

    async def async_add(self, hass):
        await async_setup_component(hass, "weather", {})
        await hass.data[DATA_COMPONENT].async_add_entities([self])
        return self

    @property
    def native_temperature(self):
        return self.celsius(time.time())

    async def async_forecast_hourly(self):
        self.asked += 1
        if self.fault == "hangs":
            await asyncio.Event().wait()
        if self.fault:
            raise RuntimeError(self.fault)
        first = int(time.time()) // 3600 * 3600
        return [
            {
                "datetime": dt_util.utc_from_timestamp(instant).isoformat(),
                "native_temperature": self.celsius(instant),
            }
            for instant in range(first, first + 3600 * self.hours, 3600)
        ]

    async def async_forecast_daily(self):
        return self.listed["daily"]

    async def async_forecast_twice_daily(self):
        return self.listed["twice_daily"]
