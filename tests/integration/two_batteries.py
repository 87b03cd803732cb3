"""A simulated home with a second battery, which the first one's load sensor takes for load."""

from homeassistant.config_entries import ConfigSubentry
from homeassistant.const import STATE_UNAVAILABLE

from .battery import CAPACITY_KWH, SimulatedBattery
from .simulation import SimulatedHome
from .ways import WAYS


class TwoBatteryHome(SimulatedHome):
    """Each battery follows the grid meter by itself, so one can settle charging from the other."""

    def __init__(self, hass, freezer, name="home"):
        super().__init__(hass, freezer, name=name)
        self.second = SimulatedBattery("shed", 5.0, self.report)
        self.sensors |= {role: f"sensor.{role}" for role in ("shed_level", "shed_power")}
        self.battery.run = self._run_both
        self.first_kw = self.second_kw = 0.0
        self.passed_kwh = 0.0
        """What one battery has charged from the other."""

    async def async_start(self, at, *, second=None, idle=True, **changes):
        await self.async_prepare(at, **changes)
        await self.second.async_add_to(self.hass)
        control = await WAYS["select"](self.hass, self.second)
        control["options"] |= {"idle": "idle", "export": "export"} if idle else {}
        control["export_power_number"] = self.second.export_power.entity_id
        sensors = {
            "level_entity": "sensor.shed_level",
            "battery_power_entity": "sensor.shed_power",
            "charging_is_positive": True,
            "load_includes_battery": True,
        }
        figures = {"capacity_kwh": CAPACITY_KWH} | (second or {})
        self.subentry = ConfigSubentry(
            data={"home": sensors, "control": control, "battery": figures},
            subentry_type="battery",
            title="Shed",
            unique_id=None,
        )
        self.hass.config_entries.async_add_subentry(self.entry, self.subentry)
        await self.async_set_up()
        await self.async_call("switch.control", "turn_on")

    @property
    def modes(self):
        return self.battery.mode, self.second.mode

    async def async_close(self):
        self.second.recover()
        await super().async_close()

    def _powers(self, now):
        world = self.world
        use_kw, sun_kw = world.load_kw(now), world.solar_kw(now) if world.solar_kw else 0
        # Both answer a change in part, until the meter is at rest or neither can do more.
        for gain in (0.5,) * 4 + (1,) * 3:
            first = self.battery.charging_kw(use_kw - sun_kw + self.second_kw)
            self.first_kw += gain * (first - self.first_kw)
            second = self.second.charging_kw(use_kw - sun_kw + self.first_kw)
            self.second_kw += gain * (second - self.second_kw)
        self.first_kw = self.battery.charging_kw(use_kw - sun_kw + self.second_kw)
        use_kw += self.second_kw
        return use_kw, sun_kw, self.first_kw, use_kw - sun_kw + self.first_kw

    async def _async_step(self, longest):
        await super()._async_step(min(longest, self.second.seconds_to_next_percent(self.second_kw)))

    def _run_both(self, first_kw, hours):
        self.second.run(self.second_kw, hours)
        if first_kw * self.second_kw < 0:
            self.passed_kwh += min(abs(first_kw), abs(self.second_kw)) * hours
        return SimulatedBattery.run(self.battery, first_kw, hours)

    def report(self, listed_since=None):
        super().report(listed_since)
        if self.entry:
            second = self.second
            second.poll(self.now)
            self._set("shed_level", second.percent if second.online else STATE_UNAVAILABLE, "%")
            self._set(
                "shed_power", round(self.second_kw, 3) if second.online else STATE_UNAVAILABLE, "kW"
            )
