"""A water heater on a relay, which needs some hours each day."""

from ..sensor import draw_pace
from ..setting import Setting
from .device import draw_link
from .load import Load


class Heater(Load):
    kind = "heater"
    pauses = True
    lag_seconds = 1

    @staticmethod
    def draw(rng, days, wanted):
        heater = {
            "name": "heater",
            "link": draw_link(rng),
            "power_kw": rng.choice((1.0, 2.0, 3.0)),
            "hours": rng.choice((1, 2, 4)),
            "ready_hour": rng.choice((6, 7, 10)),
            "power_pace": draw_pace(rng, 10, 60) if rng.random() < 0.5 else None,
        }
        return [heater] if rng.random() < 0.35 else []

    def __init__(self, home, spec):
        super().__init__(home, spec)
        self.full_kw = spec["power_kw"]
        self.wanted_kwh = spec["hours"] * self.full_kw
        self.switch = Setting(self, "switch", "on", True)
        answers = {
            "power_kw": self.full_kw,
            "need": "hours",
            "amount": spec["hours"],
            "switch_entity": self.switch.entity_id,
        }
        if pace := spec["power_pace"]:
            answers["power_entity"] = self.sensor("power", lambda: self.kw, "W", **pace)
        self.add_to_entry("flexible_load", answers)
        self._begin_day()

    def amount_for(self, kwh):
        return kwh / self.full_kw

    @property
    def missing_kwh(self):
        return max(self.wanted_kwh - self.run.kwh, 0)

    @property
    def done(self):
        return self.needed_seconds <= 360

    def _begin_day(self):
        self.begin_run()
        self.home.clock.at(self.run.deadline, self._begin_day)

    def wanted_kw(self):
        return self.full_kw * self.switch.value

    def sheddable_kw(self):
        return self.kw
