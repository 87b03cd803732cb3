"""The connection: its meters, its limits and its peak charge."""

import math

from .sensor import Sensor, draw_pace

PER_KW = [{"from_kw": 0, "fixed": 10}, {"from_kw": 2.5, "fixed": 10, "per_kw": 4}]
STEPS = [{"from_kw": kw, "fixed": it} for kw, it in ((0, 12), (2, 21), (5, 35), (10, 50), (15, 64))]
WINDOW_HOURS = range(15, 21)
CHARGES = {
    "quarter-hour": {"minutes": 15, "table": PER_KW},
    "hour": {"minutes": 60, "top_days": 3, "table": STEPS},
    "window": {"minutes": 30, "table": PER_KW, "windows": [{"from": "15:00", "to": "21:00"}]},
}
DIMMED_KW = 4.2
# Of the entity that a limit follows, if it follows one.
LIMIT_UNITS = (None, None, None, None, "W", "kW")


def draw_grid(rng):
    return {
        "import_limit_kw": rng.choice((None, 5.75, 9.2, 9.2, 13.8, 17.25)),
        "export_limit_kw": rng.choice((None, None, None, 3.0, 5.0)),
        "import_limit_unit": rng.choice(LIMIT_UNITS),
        "export_limit_unit": rng.choice(LIMIT_UNITS),
        "dimming": rng.random() < 0.25,
        "peak": rng.choice((None, None, None, "quarter-hour", "quarter-hour", "hour", "window")),
        "paid_kw": rng.choice((0, 3.5, 5.0, 7.0)),
        "peak_meter": rng.choice(("power", "power", "register", "both")),
        "load_sensor": rng.choice(("house", "house", "grid")),
        "pace": draw_pace(rng, 10, 30, 60),
        "unit": rng.choice(("W", "kW")),
    }


class Grid:
    def __init__(self, home, spec):
        self.home = home
        self.spec = spec
        self.kw = 0.0
        self.imported_kwh = 0.0
        self.fixed_kw = {way: spec[f"{way}_limit_kw"] or math.inf for way in ("import", "export")}
        self.allowed_kw = {"import": 25.0, "export": 25.0}
        """What the network's operator allows just now, where an entity shows that."""
        self.dimmed = False
        self.charge = CHARGES.get(spec["peak"])
        self.paid_kw = 0.0
        """The month's highest interval that counts."""
        self.intervals = []
        """The start and the mean kW of those that have ended, until a rule takes them."""
        self._opened = (home.start, 0.0)
        self._add_load_sensor()
        self._add_limits()
        if self.charge:
            self._add_charge()

    def limit_kw(self, way):
        moving_kw = self.allowed_kw[way] if self.spec[f"{way}_limit_unit"] else math.inf
        return min(self.fixed_kw[way], moving_kw)

    def counts(self, instant):
        return "windows" not in self.charge or self.home.local(instant).hour in WINDOW_HOURS

    def _power_sensor(self, name, read):
        known = self.home.sensors.get(name)
        return known or Sensor(self.home, name, read, self.spec["unit"], **self.spec["pace"])

    def _add_load_sensor(self):
        home = self.home
        at_the_grid = self.spec["load_sensor"] == "grid"
        if at_the_grid:
            sensor = self._power_sensor("grid", lambda: self.kw)
        else:
            sensor = self._power_sensor("load", lambda: home.use_kw)
        home.entry.data["home"] |= {
            "load_entity": sensor.entity_id,
            "load_includes_battery": at_the_grid,
            "load_net_of_solar": at_the_grid,
        }

    def _add_limits(self):
        planning = self.home.entry.options["planning"]
        for way in ("import", "export"):
            planning[f"{way}_limit_kw"] = self.spec[f"{way}_limit_kw"]
            if unit := self.spec[f"{way}_limit_unit"]:
                sensor = Sensor(
                    self.home, f"{way}_limit", lambda way=way: self.allowed_kw[way], unit, every=30
                )
                planning[f"{way}_limit_entity"] = sensor.entity_id
        if self.spec["dimming"]:
            sensor = Sensor(self.home, "dimming", lambda: self.dimmed, every=30)
            planning["dimming_entity"] = sensor.entity_id

    def _add_charge(self):
        home = self.home
        meters = []
        if self.spec["peak_meter"] != "register":
            meters.append(self._power_sensor("grid", lambda: self.kw))
        if self.spec["peak_meter"] != "power":
            meters.append(
                Sensor(home, "imported", lambda: 5000 + self.imported_kwh, "kWh", every=60)
            )
        peaks = {"charges": [self.charge], "meter_entities": [it.entity_id for it in meters]}
        if self.spec["peak"] == "quarter-hour" and self.spec["paid_kw"]:
            self.paid_kw = self.spec["paid_kw"]
            own = Sensor(home, "meter_peak", lambda: self.paid_kw, "kW", every=300)
            peaks["peak_entities"] = [own.entity_id]
        home.entry.options["peaks"] = peaks
        offset = home.local().utcoffset().total_seconds()
        home.clock.every(60 * self.charge["minutes"], self._close_interval, offset=-offset)

    def _close_interval(self):
        home = self.home
        home.count_energy()
        since, kwh = self._opened
        self._opened = (home.now, self.imported_kwh)
        mean_kw = (self.imported_kwh - kwh) * 60 / self.charge["minutes"]
        self.intervals.append((since, mean_kw, self.paid_kw))
        if self.counts(since):
            self.paid_kw = max(self.paid_kw, mean_kw)
        if home.local(since).month != home.local().month:
            self.paid_kw = 0.0
