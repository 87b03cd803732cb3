"""What all devices share: commands that take time, fail or vanish, and settings read back late."""

import asyncio
import math
from collections import namedtuple

from homeassistant.exceptions import HomeAssistantError

from ..clock import MINUTE
from ..sensor import Sensor

KINDS = {}
LATE_SECONDS = 70
HANG_SECONDS = 5 * MINUTE
# After a failure, the next attempt may be as far off as the trouble has lasted, within these.
RETRY_SECONDS = (10 * MINUTE, 20 * MINUTE)

Command = namedtuple("Command", "at setting value")


def draw_link(rng):
    return {
        "answer_seconds": rng.choice((0.1, 1, 4)),
        "poll_seconds": rng.choice((0, 0, 30, 60, 120)),
        "lost_share": rng.choice((0, 0, 0, 0, 0.05)),
    }


class Device:
    """A kind also has `draw(rng, days, wanted)`, which returns the specs of a home's devices."""

    kind = None
    consumes = produces = stores = has_deadline = pauses = False
    handed_back_at_stop = False
    own_number = None
    """A setting that the owner changes now and then."""
    lag_seconds = 5
    """From a new setting to the power that goes with it."""

    def __init_subclass__(cls):
        if cls.kind:
            KINDS[cls.kind] = cls

    def __init__(self, home, spec):
        self.home = home
        self.spec = spec
        self.name = spec["name"]
        self.kw = 0.0
        """What it takes. What it gives is negative."""
        self.settings = []
        self.online = True
        self.inert = False
        """It takes commands, and they have no effect."""
        self.fault = None
        """Commands are `refused`, `lost`, `late` or `hanging`."""
        self.commands = []
        self.before_next_command = []
        self._link = spec["link"]
        self._rng = home.rng(f"{self.name} link")
        if seconds := self._link["poll_seconds"]:
            home.clock.every(seconds, self.show, offset=self._rng.randrange(seconds))

    def wanted_kw(self):
        """Return its power, where that does not depend on the others'."""
        return 0.0

    def run_for(self, hours):
        """Count what its present power does in this time."""

    def sheddable_kw(self):
        """Return by how much a command could lower the import."""
        return 0.0

    def obey(self):
        """Let the settings take effect."""

    def describe(self):
        values = " ".join(str(it.value) for it in self.settings)
        return f"{self.name} {self.kw:.1f} kW [{values}]"

    @property
    def sensor_names(self):
        return {name for name, it in self.home.sensors.items() if it.device is self}

    @property
    def commanded_at(self):
        return self.commands[-1].at if self.commands else -math.inf

    @property
    def answer_seconds(self):
        """How long a change of several settings may take, with a look at one of them between."""
        return 3 * self._link["answer_seconds"] + self._link["poll_seconds"] + self.lag_seconds

    @property
    def in_reach(self):
        """Whether a command would work, and there has been time to try one again."""
        least, most = RETRY_SECONDS
        return all(
            self.home.now - it.until >= min(max(it.until - it.since, least), most)
            for it in self.home.lately("blocks inert", most, {self.name})
        )

    def sensor(self, key, read, unit=None, **pace):
        return Sensor(self.home, f"{self.name}_{key}", read, unit, device=self, **pace).entity_id

    def show(self):
        for setting in self.settings:
            setting.show()

    def set(self, setting, value):
        """Change a setting at the device itself."""
        setting.value = value
        if not self._link["poll_seconds"]:
            setting.show()
        self.home.clock.after(self.lag_seconds, self._take_effect)

    async def async_receive(self, setting, value):
        home = self.home
        while self.before_next_command:
            self.before_next_command.pop()()
        fault = self.fault if self.online else "refused"
        if not fault and self._rng.random() < self._link["lost_share"]:
            fault = "lost"
            home.begin("a lost command", "blocks", self.name).until = home.now
        self.commands.append(Command(home.now, setting, value))
        home.note(f"-> {setting.entity_id} = {value}" + (f" ({fault})" if fault else ""))
        if fault in (None, "late"):
            seconds = LATE_SECONDS if fault else self._link["answer_seconds"]
            home.clock.after(seconds, self.set, setting, value)
        await asyncio.sleep(HANG_SECONDS if fault == "hanging" else self._link["answer_seconds"])
        if fault in ("refused", "hanging"):
            raise HomeAssistantError("The device does not answer")

    def _take_effect(self):
        self.home.count_energy()
        self.obey()
        self.home.flow()
