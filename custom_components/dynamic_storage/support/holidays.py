"""The home's public holidays, for tariffs and peak charges that know working days."""

from datetime import date

from homeassistant.core import HomeAssistant
from homeassistant.util import dt as dt_util
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN, LOGGER

_KNOWN: HassKey[dict[tuple[str, str | None, int], frozenset[date]]] = HassKey(f"{DOMAIN}_holidays")
_YEARS_AROUND = 2
# Spain's grid tariff counts only the national holidays that have a fixed date.
_SPANISH = ((1, 1), (1, 6), (5, 1), (8, 15), (10, 12), (11, 1), (12, 6), (12, 8), (12, 25))


async def async_holidays(hass: HomeAssistant) -> frozenset[date]:
    """Return the holidays of the years around now; none if the country is not known.

    The first call loads the holidays of all countries, so make it only if they matter.
    """
    country, region = holiday_place(hass)
    if not country:
        return frozenset()
    known, key = hass.data.setdefault(_KNOWN, {}), (country, region, dt_util.now().year)
    if key not in known:
        # Other integrations import the library too, and two threads must not do so at once.
        known[key] = await hass.async_add_import_executor_job(_holidays, *key)
    return known[key]


def holiday_place(hass: HomeAssistant) -> tuple[str | None, str | None]:
    """Return the country, and the region if the Workday or Holiday integration knows it.

    The days that the user has added there are their own days off, and so are left out.
    """
    entries = hass.config_entries.async_entries
    answers = [{**it.data, **it.options} for it in (*entries("workday"), *entries("holiday"))]
    country = hass.config.country or next(filter(None, (it.get("country") for it in answers)), None)
    regions = {it.get("province") for it in answers if it.get("country") == country} - {None}
    return country, regions.pop() if len(regions) == 1 else None


def _holidays(country: str, region: str | None, year: int) -> frozenset[date]:
    years = range(year - _YEARS_AROUND, year + _YEARS_AROUND + 1)
    if country == "ES":
        return frozenset(date(each, *day) for each in years for day in _SPANISH)
    try:
        from holidays import country_holidays

        return frozenset(country_holidays(country, subdiv=region, years=years))
    except (ImportError, NotImplementedError) as error:
        LOGGER.warning("Holidays count as working days, since none are known: %s", error)
        return frozenset()
