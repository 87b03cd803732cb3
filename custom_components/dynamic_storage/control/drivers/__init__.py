"""The ways to drive a battery. Each can only send a command and read the mode back."""

from ..config import ControlConfig, ControlMethod
from ..writer import Writer
from .actions import ActionsDriver
from .base import Driver
from .profile import ProfileDriver
from .select import SelectDriver
from .switches import SwitchDriver

_DRIVERS: dict[ControlMethod, type[Driver]] = {
    ControlMethod.PROFILE: ProfileDriver,
    ControlMethod.SELECT: SelectDriver,
    ControlMethod.ACTIONS: ActionsDriver,
}


def driver_for(config: ControlConfig, writer: Writer) -> Driver:
    """Return the set-up's driver. One that only advises has no switches to turn."""
    return _DRIVERS.get(config.method, SwitchDriver)(config, writer)
