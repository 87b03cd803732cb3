"""A car that nothing plans or controls. The home's Car charging sensor shows it."""

from ..clock import DAY, HOUR
from .device import Device, draw_link


class Guest(Device):
    kind = "guest"
    consumes = True

    @staticmethod
    def draw(rng, days, wanted):
        guest = {
            "name": "guest",
            "link": draw_link(rng),
            "power_kw": rng.choice((2.3, 3.7)),
            "from_hours": [round(rng.uniform(1, 20), 2) for _ in range(days)],
        }
        return [guest] if rng.random() < 0.15 else []

    def __init__(self, home, spec):
        super().__init__(home, spec)
        home.entry.data["home"]["car_entity"] = self.sensor("charging", lambda: self.kw, every=30)

    def wanted_kw(self):
        day, seconds = divmod(self.home.now - self.home.start, DAY)
        hours = self.spec["from_hours"]
        return self.spec["power_kw"] * (0 <= seconds / HOUR - hours[int(day) % len(hours)] < 2)
