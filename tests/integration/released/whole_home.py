"""A made-up home with every kind of device, and what its owner can see of it."""

from ...home.weather_entity import Sky
from ..battery import Number
from ..charger import SimulatedCharger, SimulatedDishwasher
from ..two_batteries import TwoBatteryHome
from ..world import World, daily
from .scene import OWNERS_NUMBERS, async_shown

OWNERS_SOLAR_LIMITS = {"export_limit": 3000.0, "output": 70.0}
OWNERS_SHED_NUMBERS = {"power": 4000.0, "target": 95.0}
OWNERS_AMPS = 15.0
# Two cheap spells a day give swings to learn from. From 12:00 to 13:00 importing pays.
PRICE = daily(0.5, (0, 4, 0.1), (12, 13, -0.2), (11, 15, 0.05))
SUN = daily(0.0, (9, 16, 2.5))
ENTITIES = (
    "number.full_charge_interval",
    "switch.use_learnt_figures",
    "sensor.last_full_charge",
    "sensor.charge_by",
    "sensor.battery_test",
    "sensor.usable_capacity",
    "sensor.round_trip_efficiency",
    "sensor.charge_power_reached",
    "sensor.month_peak",
    "sensor.peak_cost",
)
# What the simulated devices remember while Home Assistant is down.
BATTERY_MEMORY = ("level_kwh", "settings")
CHARGER_MEMORY = ("settings", "plugged", "kwh", "percent")


class WholeHome(TwoBatteryHome):
    """Two batteries, panels with a limit, a car, a heater, a dishwasher and a weather service."""

    def __init__(self, hass, freezer):
        super().__init__(hass, freezer)
        self.world = World(
            price=lambda instant: PRICE(instant) + instant // 3600 % 11 / 1000,
            export_price=daily(0.08, (11, 14, -0.1)),
            load_kw=lambda instant: 2.2 + instant // 3600 % 7 / 10,
            solar_kw=lambda instant: SUN(instant) * (1 + instant // 3600 % 5 / 10),
            published_at=13,
        )
        self.battery.settings |= OWNERS_NUMBERS | OWNERS_SOLAR_LIMITS
        self.second.settings |= OWNERS_SHED_NUMBERS
        self.car = SimulatedCharger(self)
        self.car.settings["amps"] = OWNERS_AMPS
        self.heater = SimulatedCharger(self, "heater")
        self.heater.share = 2 / 11
        self.heater.plugged = True
        self.heater.percent = -1000.0  # It is never full.
        self.dishwasher = SimulatedDishwasher(self)

    async def async_add_devices(self):
        """Add all but the first battery, and the loads' subentries."""
        await self.second.async_add_to(self.hass)
        watts = {"native_max_value": 10000, "native_unit_of_measurement": "W"}
        limits = [
            Number(self.battery, "export_limit", **watts),
            Number(self.battery, "output", native_unit_of_measurement="%"),
        ]
        await self.hass.data["number"].async_add_entities(limits)
        self.battery._entities += limits
        await Sky(lambda instant: 12 + instant // 3600 % 9).async_add(self.hass)
        await self.car.async_add_as()
        await self.heater.async_add_as(
            power_kw=2,
            need="hours",
            amount=3,
            ready_by="06:00:00",
            phases=None,
            present_entity=None,
            energy_entity=None,
            current_entity=None,
        )
        await self.dishwasher.async_add_as()

    def memory(self):
        """Return the devices' own state, by their attributes here."""
        remembered = {
            "battery": BATTERY_MEMORY,
            "second": BATTERY_MEMORY,
            "car": CHARGER_MEMORY,
            "heater": CHARGER_MEMORY,
            "dishwasher": ("armed", "starts"),
        }
        return {
            device: {name: getattr(getattr(self, device), name) for name in names}
            for device, names in remembered.items()
        }

    def still_borrowed(self):
        """Return the settings that are not as the owner had them."""
        owners = {
            self.battery: OWNERS_NUMBERS | OWNERS_SOLAR_LIMITS | {"mode": "normal"},
            self.second: OWNERS_SHED_NUMBERS | {"mode": "normal"},
            self.car: {"amps": OWNERS_AMPS, "on": True},
            self.heater: {"on": True},
        }
        return {
            f"{device.name}_{key}"
            for device, settings in owners.items()
            for key, value in settings.items()
            if device.settings[key] != value
        }

    async def async_shown(self, until):
        """Return what a running entry shows of the days up to an instant, and of its devices."""
        plan = await self.async_plan()
        return await async_shown(self, until) | {
            "entities": {name: self.state(name).state for name in ENTITIES},
            "loads": {
                load.name: {
                    "saved": load.state("sensor.saved").state,
                    "ready_by": load.state("sensor.status").attributes["ready_by"],
                    "delivered_kwh": load.state("sensor.status").attributes["delivered_kwh"],
                }
                for load in self.devices
            },
            "prices": {it["start"]: [it["price"], it["export_price"]] for it in plan["slots"][:8]},
            "charge_by": plan["charge_by"],
        }

    def _powers(self, now):
        """The two batteries answer the meter with the loads and the solar limit in it."""
        world, limits = self.world, self.battery.settings
        use_kw = world.load_kw(now) + sum(device.kw(now) for device in self.devices)
        sun_kw = min(world.solar_kw(now), limits["output"] / 10)
        self.first_kw = self.second_kw = 0.0
        for _ in range(2):
            self.first_kw = self.battery.charging_kw(use_kw - sun_kw + self.second_kw)
            self.second_kw = self.second.charging_kw(use_kw - sun_kw + self.first_kw)
        use_kw += self.second_kw
        sun_kw = min(sun_kw, max(use_kw + self.first_kw + limits["export_limit"] / 1000, 0))
        return use_kw, sun_kw, self.first_kw, use_kw - sun_kw + self.first_kw
