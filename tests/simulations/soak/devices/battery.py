"""A home battery, driven by switches, by a select with numbers, or by actions."""

from ..sensor import draw_pace
from ..setting import Setting, number
from .device import Device, draw_link

ONE_WAY = 0.9**0.5
FORCED = ("charge", "export")
OWNERS_SHARE = 0.9


class Battery(Device):
    kind = "battery"
    stores = handed_back_at_stop = True

    @staticmethod
    def draw(rng, days, wanted):
        return [
            {
                "name": name,
                "link": draw_link(rng),
                "way": rng.choice(("switches", "select", "select", "actions")),
                "idles": rng.random() < 0.6,
                "exports": rng.random() < 0.25,
                "capacity_kwh": rng.choice((5, 10, 15)),
                "power_kw": rng.choice((2.5, 5.0)),
                "percent": rng.randrange(15, 95),
                "own_minimum": rng.choice((0, 5, 10, 20)),
                "reserve": rng.choice((10, 20)),
                "tapers": rng.random() < 0.4,
                "level_pace": draw_pace(rng, 30, 60, 300),
                "power_pace": draw_pace(rng, 10, 30, 60, 120) if rng.random() < 0.85 else None,
            }
            for name in ("battery", "shed")[: rng.choice((0, 1, 1, 1, 2))]
        ]

    def __init__(self, home, spec):
        super().__init__(home, spec)
        self.percent = spec["percent"]
        self.reserve = spec["reserve"]
        self.mode = "normal"
        self._select = self._watts = self._target = None
        self.idles = spec["idles"] and spec["way"] != "switches"
        control = self._switches() if spec["way"] == "switches" else self._select_or_actions()
        self._add_to_entry(control)

    def _add_to_entry(self, control):
        spec = self.spec
        entry = self.home.entry
        at_the_grid = self.home.grid.spec["load_sensor"] == "grid"
        level = self.sensor("level", lambda: self.percent, "%", step=1, **spec["level_pace"])
        sensors = {"level_entity": level, "load_includes_battery": at_the_grid}
        # A grid meter tells the house's load only beside the battery's power.
        if pace := spec["power_pace"] or (at_the_grid and {"every": 30}):
            power = self.sensor("power", lambda: self.kw, "W", **pace)
            sensors |= {"battery_power_entity": power, "charging_is_positive": True}
        figures = {
            "capacity_kwh": spec["capacity_kwh"],
            "charge_kw": spec["power_kw"],
            "discharge_kw": spec["power_kw"],
        }
        if "battery" in entry.options:
            self.reserve = entry.options["battery"]["reserve_percent"]
            entry.add(
                "battery", self.name, {"home": sensors, "control": control, "battery": figures}
            )
            return
        entry.data["home"] |= sensors
        entry.data["control"] = control
        shared = {"reserve_percent": self.reserve, "allow_export": spec["exports"]}
        entry.options["battery"] = figures | shared

    def _switches(self):
        self._charge = Setting(self, "switch", "charge", False)
        self._discharge = Setting(self, "switch", "discharge", True)
        return {
            "method": "switches",
            "charge_switch": self._charge.entity_id,
            "discharge_switch": self._discharge.entity_id,
        }

    def _select_or_actions(self):
        options = {"discharge": "normal", "charge": "charge", "hold": "hold"}
        if self.idles:
            options["idle"] = "idle"
        if self.spec["exports"]:
            options["export"] = "export"
        self._select = Setting(self, "select", "mode", "normal", options=list(options.values()))
        if self.spec["way"] == "actions":
            call = {
                "action": "select.select_option",
                "target": {"entity_id": self._select.entity_id},
            }
            actions = {mode: [call | {"data": {"option": it}}] for mode, it in options.items()}
            return {"method": "actions", "actions": actions}
        most_watts = 1000 * self.spec["power_kw"]
        self._watts = number(self, "watts", OWNERS_SHARE * most_watts, "W", 0, most_watts)
        self._target = number(self, "target", 100.0, "%", 0, 100)
        return {
            "method": "select",
            "mode_select": self._select.entity_id,
            "options": options,
            "charge_power_number": self._watts.entity_id,
            "charge_target_number": self._target.entity_id,
        }

    @property
    def both_on(self):
        return not self._select and self._charge.value and self._discharge.value

    def obey(self):
        if self._select:
            self.mode = self._select.value
        elif self._charge.value:
            self.mode = "charge"
        else:
            self.mode = "normal" if self._discharge.value else "hold"

    def beside(self, others_kw):
        """Return its power while the rest of the home takes so much."""
        if self.inert or self.mode == "idle":
            return 0.0
        power_kw = self.spec["power_kw"]
        most_kw = power_kw * (self.percent < 100)
        if self.spec["tapers"] and self.percent > 85:
            most_kw *= max((100 - self.percent) / 15, 0.15)
        least_kw = -power_kw * (self.percent > self.spec["own_minimum"])
        if self.mode == "export":
            return least_kw
        if self.mode == "charge" and not self._target:
            return most_kw
        if self.mode == "charge" and self.percent < self._target.value:
            return min(most_kw, self._watts.value / 1000)
        return min(max(-others_kw, least_kw if self.mode == "normal" else 0), most_kw)

    def run_for(self, hours):
        kwh = hours * (self.kw * ONE_WAY if self.kw > 0 else self.kw / ONE_WAY)
        self.percent = min(max(self.percent + 100 * kwh / self.spec["capacity_kwh"], 0), 100)

    def sheddable_kw(self):
        return max(self.kw, 0) if self.mode == "charge" else 0.0

    def describe(self):
        return f"{super().describe()} {self.percent:.0f} %"
