"""Sensors that pass the checks, and yet can hardly be what they are taken for."""

import re
from collections.abc import Iterator
from datetime import timedelta

import numpy as np
from homeassistant.const import PERCENTAGE
from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.recorder import get_instance
from homeassistant.helpers.sun import is_up
from homeassistant.util import dt as dt_util

from ..control.config import ControlConfig
from ..control.profiles.discovery import async_get_battery
from ..engine.series import DAY, Floats
from ..home.balance import PERIOD
from ..home.config import HomeConfig, Signs
from ..home.dashboard import async_energy_sources
from ..home.recorded import read_recorder
from ..home.units import unit_of
from ..home.wiring import Wiring
from . import fits
from .readings import present_kw
from .refusals import Doubt

# Less than this may be standby, or sensors that report at different moments.
_CLEAR_KW = 0.3
_NO_LOAD_KW = 0.02
_NO_HOUSE_KW = 100
_LOOK_BACK = 2 * DAY
_MOVES_ABOUT = {"device_tracker", "lawn_mower", "lock", "vacuum"}
_GADGET = re.compile(
    r"(?<![a-z])(i?phone|smartphone|ipad|tablet|pixel|galaxy|watch|laptop|macbook|handy|telefoon)"
    r"(?![a-z])"
)
_BATTERY = re.compile("batter|akku|accu(?!m)")
_HOUSE = re.compile("load|house|home|consum|verbrauch|haus|verbruik|huis")


def level_doubts(hass: HomeAssistant, entity_id: str) -> list[Doubt]:
    """Question the battery of a phone, a car or a door sensor."""
    state, registry = hass.states.get(entity_id), er.async_get(hass)
    if not state or unit_of(state) != PERCENTAGE:
        return []
    is_foreign = False
    if entry := registry.async_get(entity_id):
        others = er.async_entries_for_device(registry, entry.device_id or "")
        # A gadget's battery is a diagnostic, on a device that measures no power or energy.
        measures = any(it.original_device_class in ("power", "energy") for it in others)
        is_foreign = (
            entry.platform == "mobile_app"
            or any(it.domain in _MOVES_ABOUT for it in others)
            or (entry.entity_category is not None and not measures)
        )
    if is_foreign or _GADGET.search(f"{entity_id} {state.name}".lower()):
        return [Doubt("level_entity", "doubt_level", entity_id)]
    return []


async def async_doubts(
    hass: HomeAssistant, home: HomeConfig, control: ControlConfig
) -> list[Doubt]:
    """Return what is odd about the sensors. A profile vouches for what its own ones measure."""
    found = async_get_battery(hass, control.profile, control.anchor)
    vouched = {it.entity_id for each in found.entities.values() for it in each} if found else set()
    wiring = Wiring.of(home, await async_energy_sources(hass))
    battery = home.battery_power or wiring.battery
    doubts = [] if home.level_entity in vouched else level_doubts(hass, home.level_entity)
    keys = list(_odd_now(hass, wiring.load, {} if wiring.load.keys() <= vouched else battery))
    if home.load_entity not in vouched and _is_the_batterys(hass, home.load_entity):
        keys.insert(0, "doubt_load_follows")
    if wiring.load and "recorder" in hass.config.components:
        recorder = get_instance(hass)
        keys += await recorder.async_add_executor_job(_odd_lately, hass, wiring.load, battery)
    if keys:
        doubts.append(Doubt("load_entity", keys[0], ", ".join(wiring.load)))
    solar_kw = present_kw(hass, home.solar)
    if solar_kw < -_CLEAR_KW or (solar_kw > _CLEAR_KW and _is_night(hass)):
        doubts.append(Doubt("solar_entity", "doubt_solar", ", ".join(home.solar)))
    return doubts


def _is_the_batterys(hass: HomeAssistant, entity_id: str | None) -> bool:
    """Tell by the name, without the device's, whether this is a battery's own power."""
    if not (state := hass.states.get(entity_id or "")) or not fits.power(state):
        return False
    entry = er.async_get(hass).async_get(state.entity_id)
    name = ((entry and entry.original_name) or state.name).lower()
    return bool(_BATTERY.search(name)) and not _HOUSE.search(name)


def _odd_now(hass: HomeAssistant, load: Signs, battery: Signs) -> Iterator[str]:
    load_kw, charge_kw = present_kw(hass, load), -present_kw(hass, battery)
    if charge_kw > _CLEAR_KW and abs(abs(load_kw) - charge_kw) < 0.05 * charge_kw:
        yield "doubt_load_follows"
    if load_kw < -_CLEAR_KW:
        yield "doubt_load_negative"
    if load_kw > _NO_HOUSE_KW:
        yield "doubt_load_huge"


def _odd_lately(hass: HomeAssistant, load: Signs, battery: Signs) -> list[str]:
    until = int(dt_util.utcnow().timestamp()) // PERIOD * PERIOD
    past = read_recorder(hass, Wiring(load | battery), until - _LOOK_BACK, until)
    nothing = np.zeros(len(past.edges) - 1)
    load_kw, battery_kw = (
        sum((sign * past.kw[it] for it, sign in terms.items()), nothing)
        for terms in (load, battery)
    )
    known = np.isfinite(load_kw + battery_kw)
    load_kw, battery_kw = load_kw[known], battery_kw[known]
    if _follows(load_kw, battery_kw):
        return ["doubt_load_follows"]
    # Meters that count in coarse steps give a negative sum now and then, but not for an hour.
    below = "".join("-" if kw < -_CLEAR_KW else "+" for kw in load_kw)
    return ["doubt_load_negative"] if "----" in below else []


def _follows(load_kw: Floats, battery_kw: Floats) -> bool:
    """Look at the charging, since any load goes with a battery that covers it."""
    charge_kw = np.maximum(-battery_kw, 0)
    jumps = np.abs(np.diff(charge_kw)) > 2 * _CLEAR_KW
    if np.count_nonzero(jumps) < 2:
        return False
    rise = np.median(np.diff(load_kw)[jumps] / np.diff(charge_kw)[jumps])
    # The battery's output looks like the house, until it charges and the house seems to be off.
    while_charging = np.median(load_kw[charge_kw > _CLEAR_KW])
    return bool(0.7 < rise < 1.3 or abs(while_charging) < _NO_LOAD_KW)


def _is_night(hass: HomeAssistant) -> bool:
    now = dt_util.utcnow()
    return not any(is_up(hass, now + timedelta(hours=hours)) for hours in (-2, 0, 2))
