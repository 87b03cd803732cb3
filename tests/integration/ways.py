"""The ways to drive the simulated battery, each as a config entry's `control` section."""

from homeassistant.helpers import area_registry as ar
from homeassistant.helpers import entity_registry as er
from homeassistant.setup import async_setup_component

OPTIONS = {"discharge": "normal", "charge": "charge", "hold": "hold"}


def choose(option, **target):
    return {"action": "select.select_option", "target": target, "data": {"option": option}}


def _by_actions(step):
    return {"method": "actions", "actions": {mode: [step(it)] for mode, it in OPTIONS.items()}}


async def _switches(hass, battery):
    return {
        "method": "switches",
        "charge_switch": battery.charge.entity_id,
        "discharge_switch": battery.discharge.entity_id,
    }


async def _select(hass, battery):
    return {
        "method": "select",
        "mode_select": battery.select.entity_id,
        "options": dict(OPTIONS),
        "charge_power_number": battery.power.entity_id,
        "charge_target_number": battery.target.entity_id,
    }


async def _actions(hass, battery):
    return _by_actions(lambda option: choose(option, entity_id=battery.select.entity_id))


async def _script(hass, battery):
    sequence = [choose("{{ option }}", entity_id=battery.select.entity_id)]
    assert await async_setup_component(hass, "script", {"script": {"mode": {"sequence": sequence}}})
    return _by_actions(lambda option: {"action": "script.mode", "data": {"option": option}})


async def _area(hass, battery):
    garage = ar.async_get(hass).async_create("Garage")
    er.async_get(hass).async_update_entity(battery.select.entity_id, area_id=garage.id)
    return _by_actions(lambda option: choose(option, area_id=garage.id))


async def _template(hass, battery):
    """A charge switch alone, so this battery cannot hold."""
    select = battery.select.entity_id
    switch = {
        "name": "Grid charge",
        "state": f"{{{{ is_state('{select}', 'charge') }}}}",
        "turn_on": choose("charge", entity_id=select),
        "turn_off": choose("normal", entity_id=select),
    }
    assert await async_setup_component(hass, "template", {"template": [{"switch": [switch]}]})
    return {"method": "switches", "charge_switch": "switch.grid_charge"}


WAYS = {
    "switches": _switches,
    "select": _select,
    "actions": _actions,
    "script": _script,
    "area": _area,
    "template": _template,
}
