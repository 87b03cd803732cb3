"""Sensors with their present readings, as markdown for a screen that asks to confirm them."""

import math

from homeassistant.core import HomeAssistant

from ..home.config import HomeConfig, Signs
from ..home.units import KW_PER_UNIT, converted, number_of, unit_of
from ..home.weather import find_weather, reading_c
from ..home.wiring import Wiring, total
from .form import as_text

NOTHING = "\N{EN DASH}"
_SIGNS = {1: "+", -1: "\N{MINUS SIGN}"}


def readings_of(hass: HomeAssistant, home: HomeConfig, wiring: Wiring) -> dict[str, str]:
    """Return the placeholders for the home's sensors."""
    sums = {
        "level": {home.level_entity: 1} if home.level_entity else {},
        "battery_power": home.battery_power or wiring.battery,
        "solar": home.solar or wiring.solar,
        "load": wiring.load,
        "grid_power": home.sums.get("grid_power", {}),
    }
    shown = {name: _shown(hass, terms) for name, terms in sums.items()}
    if weather := find_weather(hass):
        celsius = reading_c(hass.states.get(weather))
        return shown | {"temperature": f"**{celsius:.0f} °C** ({_name(hass, weather)})"}
    return shown | {"temperature": NOTHING}


def present_kw(hass: HomeAssistant, terms: Signs) -> float:
    """Return the sum of power sensors, or NaN if one is a meter or has no reading."""
    powers = {it: converted(hass.states.get(it), KW_PER_UNIT) for it in terms}
    return total(terms, {it: kw for it, kw in powers.items() if kw is not None})


def _shown(hass: HomeAssistant, terms: Signs) -> str:
    """Powers are added up. Anything else, such as a meter's count, is shown for each sensor."""
    if not terms:
        return NOTHING
    kw = present_kw(hass, terms)
    each = _name if math.isfinite(kw) else _with_reading
    names = " ".join(f"{_SIGNS[sign]} {each(hass, it)}" for it, sign in terms.items())
    names = names.removeprefix("+ ")
    return f"**{round(kw, 2) + 0:g} kW** ({names})" if math.isfinite(kw) else names


def _name(hass: HomeAssistant, source: str) -> str:
    state = hass.states.get(source)
    return as_text(state.name if state else source)


def _with_reading(hass: HomeAssistant, source: str) -> str:
    state = hass.states.get(source)
    value = number_of(state)
    reading = "?" if value is None else f"{round(value, 1):.10g} {as_text(unit_of(state))}"
    return f"**{reading.strip()}** ({_name(hass, source)})"
