"""A car that comes home each evening, on a charger with a switch and perhaps a current."""

from ..clock import MINUTE
from ..sensor import draw_pace
from ..setting import Setting, number
from .device import draw_link
from .load import Load

KW_PER_AMP = 0.23
CAPACITY_KWH = 60
EFFICIENCY = 0.9
ARRIVES_WITH_PERCENT = 40


def _draw_car(rng, name, days):
    phases, amps = rng.choice(((1, 16), (1, 32), (3, 16)))
    sensors = rng.choice(([], ["power"], ["power"], ["meter"], ["power", "meter"]))
    return {
        "name": name,
        "link": draw_link(rng),
        "phases": phases,
        # Only a sensor can tell of a car that takes fewer.
        "true_phases": rng.choice((phases, phases, 1)) if sensors else phases,
        "amps": amps,
        "has_current": rng.random() < 0.7,
        "need": rng.choice(("energy", "energy", "level")),
        "kwh": rng.choice((6, 12, 18, 30)),
        "sensors": sensors,
        "pace": draw_pace(rng, 10, 30, 60, 120),
        "meter_step": rng.choice((0.01, 0.1, 0.5)),
        "lag_seconds": rng.choice((5, 15, 30)),
        "unplugged_while_paused": rng.random() < 0.04,
        "ready_hour": rng.choice((6, 7, 8)),
        "arrivals": [round(rng.uniform(15, 23), 2) for _ in range(days)],
    }


class Car(Load):
    kind = "car"
    pauses = True

    @staticmethod
    def draw(rng, days, wanted):
        count = max(rng.choice((0, 0, 1, 1, 1, 1, 2)), wanted)
        return [_draw_car(rng, name, days) for name in ("car", "van")[:count]]

    def __init__(self, home, spec):
        super().__init__(home, spec)
        self.lag_seconds = spec["lag_seconds"]
        self.wanted_kwh = spec["kwh"]
        self.switch = Setting(self, "switch", "on", True)
        self.current = None
        self._offered_amps = spec["amps"]
        self._meter_kwh = 800.0
        answers = {
            "power_kw": round(spec["phases"] * spec["amps"] * KW_PER_AMP, 1),
            "phases": spec["phases"],
            "need": spec["need"],
            "amount": self.amount_for(self.wanted_kwh),
            "switch_entity": self.switch.entity_id,
        }
        if spec["has_current"]:
            self.current = number(self, "amps", float(spec["amps"]), "A", 6, 32)
            answers["current_entity"] = self.current.entity_id
            if spec["sensors"]:
                self.own_number = self.current
        self.add_to_entry("flexible_load", answers | self._sensors())
        self.each_day(spec["arrivals"], self._arrive)
        if spec["unplugged_while_paused"]:
            home.begin("a plug that shows the pause", "misleads chatters", f"{self.name}_plug")

    def _sensors(self):
        spec = self.spec
        found = {"present_entity": self.sensor("plug", self._shows_plugged, **spec["pace"])}
        if "power" in spec["sensors"]:
            found["power_entity"] = self.sensor("power", lambda: self.kw, "W", **spec["pace"])
        if "meter" in spec["sensors"]:
            pace = {"every": 120, "step": spec["meter_step"]}
            found["energy_entity"] = self.sensor("meter", lambda: self._meter_kwh, "kWh", **pace)
        if spec["need"] == "level":
            found["level_entity"] = self.sensor("level", self._percent, "%", every=300, step=1)
            found["capacity_kwh"] = CAPACITY_KWH
        return found

    def amount_for(self, kwh):
        """Return what the owner has to ask for, to get this energy."""
        if self.spec["need"] == "energy":
            return kwh
        return ARRIVES_WITH_PERCENT + 100 * kwh * EFFICIENCY / CAPACITY_KWH

    @property
    def full_kw(self):
        amps = self.current.owners if self.current else self.spec["amps"]
        return self.spec["true_phases"] * amps * KW_PER_AMP

    @property
    def least_kw(self):
        return self.spec["phases"] * (6 if self.current else self.spec["amps"]) * KW_PER_AMP

    @property
    def missing_kwh(self):
        return max(self.wanted_kwh - self.run.kwh, 0)

    @property
    def done(self):
        return self.missing_kwh <= 0.7 + 0.04 * self.wanted_kwh

    def _percent(self):
        kwh = self.run.kwh if self.run else 0
        return ARRIVES_WITH_PERCENT + 100 * kwh * EFFICIENCY / CAPACITY_KWH

    def _shows_plugged(self):
        return bool(self.run) and (self.switch.value or not self.spec["unplugged_while_paused"])

    def _arrive(self):
        self.begin_run()
        self.home.note(f"{self.name} is plugged in, for {self.wanted_kwh} kWh")
        self.home.clock.at(self.run.deadline + 10 * MINUTE, self._leave)
        self.home.flow()

    def _leave(self):
        self.home.note(f"{self.name} leaves with {self.run.kwh:.1f} kWh")
        self.run = None
        self.home.flow()

    def obey(self):
        amps = self.current.value if self.current else self.spec["amps"]
        self._offered_amps = amps * self.switch.value

    def wanted_kw(self):
        if not self.run or self.inert or self._percent() >= 100:
            return 0.0
        return self.spec["true_phases"] * self._offered_amps * KW_PER_AMP

    def run_for(self, hours):
        super().run_for(hours)
        self._meter_kwh += self.kw * hours

    def sheddable_kw(self):
        return self.kw
