"""The solar forecast that the Energy dashboard shows."""

from collections.abc import Mapping, Sequence
from datetime import timedelta

import numpy as np
from homeassistant.components.energy.data import SourceType
from homeassistant.config_entries import ConfigEntryState
from homeassistant.const import MAJOR_VERSION, MINOR_VERSION
from homeassistant.core import HomeAssistant
from homeassistant.helpers.importlib import async_import_module
from homeassistant.util import dt as dt_util

from ..engine.series import DAY, HOUR, Series
from .balance import PERIOD

HORIZON_DAYS = 3
# The others mark a period by its start, and so does this one from Home Assistant 2026.11.
KEYS_MARK_THE_END = ("forecast_solar",) if (MAJOR_VERSION, MINOR_VERSION) < (2026, 11) else ()


async def async_solar_forecast(
    hass: HomeAssistant, sources: Sequence[SourceType], since: int
) -> Series:
    """Return the plants' sum from a period edge on. Raises whatever a provider raises."""
    entry_ids = {
        entry_id
        for source in sources
        if source["type"] == "solar"
        for entry_id in source.get("config_entry_solar_forecast") or ()
    }
    entries = [entry for key in entry_ids if (entry := hass.config_entries.async_get_entry(key))]
    entries = [entry for entry in entries if not entry.disabled_by]
    # A part of the plants would pass for a dull day.
    if not entries or any(entry.state is not ConfigEntryState.LOADED for entry in entries):
        return Series()
    # Internal to Home Assistant, so imported where a failure costs only the forecast.
    api = await async_import_module(hass, "homeassistant.components.energy.websocket_api")
    platforms = await api.async_get_energy_platforms(hass)
    edges = np.arange(since, since + HORIZON_DAYS * DAY + 1, PERIOD)
    kw = np.zeros(len(edges) - 1)
    for entry in entries:
        forecast = await platforms[entry.domain](hass, entry.entry_id) or {"wh_hours": {}}
        kw += _series(forecast["wh_hours"], entry.domain in KEYS_MARK_THE_END).means(edges)
    return Series.from_edges(edges, np.maximum(kw, 0).round(3))


def _series(wh_by_key: Mapping[str, float], keys_mark_the_end: bool) -> Series:
    """Return mean kW for whole local days, since providers leave the night out."""
    wh = {
        dt_util.as_timestamp(
            dt_util.as_utc(dt_util.parse_datetime(key, raise_on_error=True))
        ): value
        for key, value in wh_by_key.items()
        if value is not None
    }
    if len(wh) < 2:
        return Series()
    keys = np.array(sorted(wh))
    steps = np.minimum(np.diff(keys), HOUR)
    if keys_mark_the_end:
        start, end = keys - np.append(steps[0], steps), keys
    else:
        # The periods at sunrise and sunset are shorter than the usual one.
        usual = np.quantile(steps, 0.75, method="higher")
        start, end = keys, keys + np.minimum(np.append(steps, usual), usual)
    kw = np.array([wh[key] for key in keys]) / 1000 * HOUR / (end - start)
    first_day, last_day = (
        dt_util.start_of_local_day(dt_util.as_local(dt_util.utc_from_timestamp(instant)))
        for instant in (start[0], end[-1] - 1)
    )
    nights = Series.from_rows([(first_day.timestamp(), (last_day + timedelta(1)).timestamp(), 0.0)])
    return nights.merged(Series.from_rows(zip(start, end, kw, strict=True)))
