"""A device that has to be done by a time."""

from dataclasses import dataclass

from ..clock import DAY, HOUR
from .device import Device


@dataclass
class Run:
    since: float
    deadline: float
    kwh: float = 0.0
    waived: bool = False
    """The owner has skipped it, or has stopped it by hand."""
    hurried: bool = False
    """The owner has asked for it now, or has started it by hand."""


class Load(Device):
    """A kind has `missing_kwh`, `full_kw`, and `done`, which allows for coarse sensors."""

    consumes = has_deadline = True

    def __init__(self, home, spec):
        super().__init__(home, spec)
        self.run = None

    def shows(self, attribute=None):
        return self.home.host.shows("sensor.status", attribute, of=self.name)

    @property
    def least_kw(self):
        """The least room that it needs to run, by what the owner has stated."""
        return self.full_kw

    @property
    def needed_seconds(self):
        return HOUR * self.missing_kwh / self.full_kw

    @property
    def spare_seconds(self):
        return self.run.deadline - self.home.now - self.needed_seconds

    def each_day(self, hours, action):
        """Do something at these local hours of the days, and never before Control is on."""
        midnight = self.home.local().replace(hour=0, minute=0, second=0).timestamp()
        for day, hour in enumerate(hours):
            self.home.clock.at(
                max(midnight + day * DAY + hour * HOUR, self.home.start + 600), action
            )

    def begin_run(self):
        self.home.count_energy()
        self.run = Run(self.home.now, self.home.next_time(self.spec["ready_hour"]))

    def run_for(self, hours):
        if self.run:
            self.run.kwh += self.kw * hours

    def add_to_entry(self, kind, answers):
        ready_by = f"{self.spec['ready_hour']:02}:00:00"
        self.home.entry.add(kind, self.name, answers | {"ready_by": ready_by})
