"""Whether anything measures the import that a peak charge is on."""

from homeassistant.core import HomeAssistant

from ..home.config import HomeConfig
from ..home.dashboard import async_energy_sources
from ..home.peaks.config import PeakConfig
from ..home.peaks.sources import GridSensors
from ..home.wiring import Wiring


async def async_is_metered(hass: HomeAssistant, home: HomeConfig, peaks: PeakConfig) -> bool:
    """Tell whether there is a grid meter or a house load, or no charge that needs one."""
    if not peaks.charges or peaks.meter_entities:
        return True
    sources = await async_energy_sources(hass)
    grid = GridSensors.of(hass, peaks, [home], sources)
    return bool(grid.power or grid.registers or Wiring.of(home, sources).load)
