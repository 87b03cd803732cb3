"""Solar panels, perhaps with a limit on their export, a switch for all they give, or both."""

import math
from functools import lru_cache

from ..clock import DAY, HOUR
from ..sensor import draw_pace
from ..setting import Setting, number
from .device import Device, draw_link

STEP = 300


class Panels(Device):
    kind = "panels"
    produces = handed_back_at_stop = True

    @staticmethod
    def draw(rng, days, wanted):
        panels = {
            "name": "panels",
            "link": draw_link(rng),
            "peak_kw": rng.choice((3, 6, 10)),
            "limits": rng.choice(([], ["export"], ["production"], ["export", "production"])),
            "pace": draw_pace(rng, 10, 30, 60),
        }
        return [panels] if rng.random() < 0.6 else []

    def __init__(self, home, spec):
        super().__init__(home, spec)
        self.export = self._on = None
        self._of_step = lru_cache(2)(self._draw_sun)
        power = self.sensor("power", lambda: -self.kw, "W", **spec["pace"])
        home.entry.data["home"]["solar_entity"] = power
        answers = {}
        if "export" in spec["limits"]:
            self.export = number(self, "export_limit", 700.0 * spec["peak_kw"], "W", 0, 10000)
            answers["export_entity"] = self.export.entity_id
            self.own_number = self.export
        if "production" in spec["limits"]:
            self._on = Setting(self, "switch", "on", True)
            answers["production_entity"] = self._on.entity_id
        if answers:
            home.entry.options["solar"] = answers | {"method": "entities"}

    def sun_kw(self, instant):
        return self._of_step(int(instant) // STEP * STEP)

    def _draw_sun(self, instant):
        latitude, longitude = map(math.radians, self.home.place)
        tilt = -0.409 * math.cos(math.tau * (instant / DAY + 10) / 365.25)
        angle = math.tau * (instant % DAY / DAY - 0.5) + longitude
        height = math.sin(latitude) * math.sin(tilt)
        height += math.cos(latitude) * math.cos(tilt) * math.cos(angle)
        if height < 0.03:
            return 0.0
        clear = self.home.rng(f"clouds {instant // HOUR}").choice((0.3, 0.7, 1, 1))
        return self.spec["peak_kw"] * height * clear

    @property
    def _stopped(self):
        return bool(self._on) and not self._on.value and not self.inert

    def wanted_kw(self):
        return 0.0 if self._stopped else -self.sun_kw(self.home.now)

    def beside(self, others_kw):
        if not self.export or self.inert:
            return self.kw
        return min(max(self.kw, -others_kw - self.export.value / 1000), 0)

    def sheddable_kw(self):
        return self.sun_kw(self.home.now) * self._stopped
