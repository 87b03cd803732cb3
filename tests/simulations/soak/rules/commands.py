"""No device is worn out by commands."""

from ..clock import DAY, MINUTE
from .rule import Rule, Wrong

# So many commands to one device within so many seconds are too many.
BOUNDS = {"in five minutes": (20, 5 * MINUTE), "in a day": (150, DAY)}


class Commands(Rule):
    name = "commands"

    def look(self):
        for device in self.home.devices.values():
            commands = device.commands
            for when, (count, seconds) in BOUNDS.items():
                if len(commands) > count and self.home.now - commands[-count - 1].at < seconds:
                    yield Wrong(f"{device.name} gets over {count} commands {when}")
