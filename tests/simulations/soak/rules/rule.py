"""A rule looks at the true home twice a minute."""

from collections import namedtuple

from ..clock import MINUTE

RULES = {}
GRACE_SECONDS = 5 * MINUTE
"""For a tick, a poll between two commands, and a look at the result."""

Wrong = namedtuple("Wrong", "what grace details", defaults=(0, ""))
"""It is a finding once it has been so at each look for `grace` seconds."""


class Rule:
    name = None

    def __init_subclass__(cls):
        RULES[cls.name] = cls

    def __init__(self, home):
        self.home = home
        self.host = home.host

    def look(self):
        """Yield all that is Wrong just now."""
        raise NotImplementedError


def misled_about(device, seconds):
    """Return the troubles of a device's sensors."""
    return device.home.lately("misleads", seconds, {device.name, *device.sensor_names})


def misled_about_flows(home, seconds):
    """Return the troubles of all sensors that tell of a power."""
    meters = {"imported", *(f"{name}_meter" for name in home.devices)}
    plugs = {f"{name}_plug" for name in home.devices if f"{name}_power" not in home.sensors}
    return home.lately("misleads", seconds, {*home.flow_sensors, *meters, *plugs, *home.devices})


def uncontrolled_kw(home):
    """Return the import with the batteries at rest, and all paused that can be."""
    others = (it for it in home.devices.values() if not it.stores)
    return home.house_kw + sum(it.kw - it.sheddable_kw() for it in others)
