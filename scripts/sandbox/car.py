"""A simulated car at a wallbox, whose controls are helpers that the visitor may use too."""

from dataclasses import dataclass

from .client import Client

# These are defined in configuration.yaml.
CAR_ENTITIES = {
    "plugged": "input_boolean.car_plugged_in",
    "switch": "input_boolean.wallbox",
    "current": "input_number.wallbox_current",
    "power": "sensor.wallbox_power",
    "level": "sensor.car_level",
}
CAPACITY_KWH, EFFICIENCY = 60, 0.9
VOLTS, MOST_AMPS = 240, 32
ARRIVES_AT_PERCENT, WANTED_PERCENT = 60, 80
# Whenever the demo starts, the car has this long to wait for a low price.
HOURS_TO_SPARE = 20


@dataclass
class Car:
    """It comes back with the same level each time it is plugged in."""

    percent: float = ARRIVES_AT_PERCENT
    kw: float = 0.0

    async def advance(self, client: Client, hours: float) -> None:
        """Charge as the wallbox's controls say."""
        plugged, switch, amps = [
            await client.state(CAR_ENTITIES[name]) for name in ("plugged", "switch", "current")
        ]
        if plugged != "on":
            self.percent = ARRIVES_AT_PERCENT
        charges = plugged == switch == "on" and self.percent < 100
        self.kw = 0.97 * float(amps) * VOLTS / 1000 if charges else 0.0
        self.percent += 100 * EFFICIENCY * self.kw * hours / CAPACITY_KWH
