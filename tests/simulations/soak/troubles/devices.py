"""Devices that do not hear, do not answer or do not act."""

from homeassistant.helpers import entity_registry as er

from .trouble import trouble


def _driven(home):
    return [name for name, it in home.devices.items() if it.settings]


@trouble("blocks", _driven, values=("refused", "lost", "late", "hanging"), weight=4)
def commands(home, name, fault):
    home.devices[name].fault = fault
    yield
    home.devices[name].fault = None


def _set_online(device, *, online):
    device.online = online
    device.show()
    for name in sorted(device.sensor_names):
        device.home.sensors[name].show_now()


@trouble("blocks misleads", _driven, weight=1.5)
def offline(home, name, _):
    _set_online(home.devices[name], online=False)
    yield
    _set_online(home.devices[name], online=True)


def _seen_to_act(home):
    """Only a sensor can tell that a device does nothing."""
    witnesses = ("power", "meter", "level", "status")
    return [
        name
        for name in _driven(home)
        if name != "heater" and any(f"{name}_{it}" in home.sensors for it in witnesses)
    ]


@trouble("inert", _seen_to_act, minutes=(45, 100, 400))
def does_nothing(home, name, _):
    home.devices[name].inert = True
    yield
    home.devices[name].inert = False


@trouble("blocks", _driven, minutes=(1, 4), weight=0.5)
def added_anew(home, name, _):
    """Its integration is deleted and set up again: the same entity ids, for other entities."""
    if home.host.phase != "up":
        return
    hass = home.hass
    settings = home.devices[name].settings
    for setting in settings:
        setting.entity = None
        setting.unique_id += " anew"
        er.async_get(hass).async_remove(setting.entity_id)
    yield
    if home.hass is hass:
        for setting in settings:
            hass.async_create_task(setting.async_add_to(hass))
