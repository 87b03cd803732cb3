"""Every setting is given back, or the owner is told."""

from ..clock import MINUTE
from .notices import tells_of_a_setting
from .rule import GRACE_SECONDS, Rule, Wrong


class Settings(Rule):
    name = "settings"

    def look(self):
        if tells_of_a_setting(self.host.notices):
            for setting in self.home.lost_settings:
                setting.excused = True
            self.home.lost_settings.clear()
            return
        for device in self.home.devices.values():
            borrowed = [it for it in device.settings if it.borrowed]
            if borrowed and (when := self._due(device)):
                grace = MINUTE if when == "at a stop" else GRACE_SECONDS
                details = ", ".join(f"{it.entity_id} is {it.value}" for it in borrowed)
                what = f"{device.name} is not given back {when}"
                yield Wrong(what, grace + device.answer_seconds, details)

    def _due(self, device):
        """Return why the device should be as the owner left it, if it should."""
        home = self.home
        if self.host.phase == "off":
            orderly = not home.lately("kill")
            return "at a stop" if orderly and device.handed_back_at_stop else None
        if home.control is None or self.host.shows("sensor.status") == "testing":
            return None
        if not device.in_reach:
            return None
        if not home.control:
            return "with Control off"
        if device.stores and device.mode == "normal":
            return "in the normal mode"
        if device.produces and self.host.shows("sensor.solar_limit") == "none":
            return "without a limit"
        return None
