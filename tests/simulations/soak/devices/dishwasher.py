"""A dishwasher that is loaded each evening, and started by a button or a switch."""

import math

from ..clock import HOUR, MINUTE
from ..sensor import draw_pace
from ..setting import Setting
from .device import draw_link
from .load import Load


class Dishwasher(Load):
    kind = "dishwasher"

    @staticmethod
    def draw(rng, days, wanted):
        dishwasher = {
            "name": "dishwasher",
            "link": draw_link(rng),
            "start": rng.choice(("button", "switch")),
            "minutes": rng.choice((60, 120, 180)),
            "power_kw": rng.choice((0.6, 1.2)),
            "sensors": rng.choice(([], ["status"], ["status"], ["power"], ["status", "power"])),
            "pace": draw_pace(rng, 10, 30, 60),
            "ready_hour": rng.choice((6, 7)),
            "armings": [round(rng.uniform(17, 22), 2) for _ in range(days)],
            "left_on": rng.random() < 0.4,
        }
        return [dishwasher] if rng.random() < 0.5 or wanted else []

    def __init__(self, home, spec):
        super().__init__(home, spec)
        self.full_kw = spec["power_kw"]
        self.starts = []
        """When each start arrived, and the run that it found. A rule takes them."""
        self.ends_at = -math.inf
        # A switch may still be on from the last run.
        self._start = Setting(self, spec["start"], "start", spec["left_on"])
        self._start.excused = True
        pace = spec["pace"]
        answers = {
            "run_minutes": spec["minutes"],
            "energy_kwh": self.full_kw * spec["minutes"] / 60,
            "start_entity": self._start.entity_id,
            "present_entity": self.sensor("armed", self._is_armed, **pace),
        }
        if "status" in spec["sensors"]:
            answers["status_entity"] = self.sensor("status", lambda: self.kw > 0, **pace)
        if "power" in spec["sensors"]:
            answers["power_entity"] = self.sensor("power", lambda: self.kw, "W", **pace)
        self.add_to_entry("appliance", answers)
        self.each_day(spec["armings"], self._arm)

    @property
    def started(self):
        return bool(self.run) and self.ends_at > self.run.since

    @property
    def missing_kwh(self):
        return max(self.full_kw * self.spec["minutes"] / 60 - self.run.kwh, 0)

    @property
    def done(self):
        return self.needed_seconds <= 5 * MINUTE

    def _is_armed(self):
        return bool(self.run) and not (self.started and self.home.now > self.ends_at)

    def _arm(self):
        self.begin_run()
        self.home.note(f"{self.name} is armed")
        self.home.clock.at(self.run.deadline + 4 * HOUR, self._empty)

    def _empty(self):
        self.run = None

    def set(self, setting, value):
        """A switch starts it only by going on."""
        begins = value and (setting.domain == "button" or not setting.value)
        super().set(setting, value)
        if not begins or self.inert:
            return
        self.starts.append((self.run, self.started))
        if self.run and not self.started:
            self.ends_at = self.home.now + self.spec["minutes"] * MINUTE

    def wanted_kw(self):
        return self.full_kw * (self.home.now < self.ends_at)
