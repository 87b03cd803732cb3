"""A car that comes and goes and a dishwasher, their troubles, and what must hold for them."""

import random
from contextlib import asynccontextmanager
from dataclasses import replace
from functools import partial

from custom_components.dynamic_storage.engine.loads.sessions import Session
from custom_components.dynamic_storage.engine.series import DAY, HOUR

from ..integration.charger import KW_PER_AMP, SimulatedCharger, SimulatedDishwasher
from ..integration.sensors import Pace
from ..integration.world import local
from .judge import CAUSES, GRACE_SECONDS, LONGEST_RETRY_OF_NORMAL_SECONDS, Judge
from .soak import Soak
from .troubles import TROUBLES

CAR_SHARE = 0.85
CAR_KW = CAR_SHARE * 16 * KW_PER_AMP
LOST_SHARE = 0.1
CHARGER_TROUBLES = {"charger offline", "charger refuses"}
# No command reaches the loads during these, and the slack is not meant for so long.
UNREACHABLE = {*CHARGER_TROUBLES, "crash"}


class Commuter(SimulatedCharger):
    """Slower than stated, read every two minutes in half kWh, and deaf to one command in ten."""

    share, pace, meter_step = CAR_SHARE, Pace(every=120), 0.5
    timed = True

    def __init__(self, home, sessions, seed=0):
        super().__init__(home)
        rng = random.Random(seed)
        self.loses = lambda: rng.random() < LOST_SHARE
        self.coming, self.session = list(sessions), None
        self.left = []
        """Each session that is over, with the kWh that it got."""

    def report(self, now):
        if self.session and now >= self.session.end:
            self.left.append((self.session, self.kwh))
            self.session = None
            self.unplug()
        if self.coming and now >= self.coming[0].start and self.subentry:
            self.session, self.percent = self.coming.pop(0), 0.0
            wanted = {"amount": self.session.kwh, "ready_by": f"{local(self.session.end):%H:%M:%S}"}
            self.home.hass.config_entries.async_update_subentry(
                self.home.entry, self.subentry, data=self.subentry.data | wanted
            )
            self.plug_in()
        turns = [self.session.end] if self.session else [it.start for it in self.coming[:1]]
        return min([super().report(now), *turns])

    @property
    def missed(self):
        return [session for session, kwh in self.left if kwh < session.kwh - 0.01]


def evenings(market, seed):
    """Return a session for each night of a market."""
    rng, first = random.Random(seed), int(market.start.timestamp())
    return [
        Session(
            day + rng.randrange(15 * HOUR, 21 * HOUR, 300),
            day + rng.randrange(30 * HOUR, 32 * HOUR, 900),
            rng.randrange(6, 36),
            CAR_KW,
        )
        for day in range(first, first + market.days * DAY, DAY)
    ]


def with_sessions(market, sessions):
    return replace(market, records=replace(market.records, sessions=tuple(sessions)))


@asynccontextmanager
async def _charger(soak, **attributes):
    vars(soak.car).update(attributes)
    yield
    for name in attributes:
        delattr(soak.car, name)
    if "online" in attributes:
        soak.car.apply("on", True)  # It has restarted, and forgotten a pause.


class LoadJudge(Judge):
    causes = CAUSES | {
        "load_command_failed": CHARGER_TROUBLES,
        # With commands lost at random, and a charger that is read more slowly than an unload waits.
        "load_not_released": {"restart", "crash"},
    }

    def __init__(self, home, car, dishwasher):
        super().__init__(home)
        self.car, self.dishwasher = car, dishwasher
        self._judged, self._unreachable_at = 0, 0

    def _faults(self, now):
        yield from super()._faults(now)
        car, starts = self.car, self.dishwasher.starts
        if self._within(UNREACHABLE):
            self._unreachable_at = now
        if len(car.left) > self._judged:
            self._judged = len(car.left)
            if car.left[-1][0] in car.missed and now - self._unreachable_at > 4 * HOUR:
                yield "a missed deadline", 0
        if car.settings["amps"] not in range(6, 17):
            yield "a current that no car takes, or above the owner's", 0
        if len(starts) > 1 and 0 <= now - starts[-1] < 60 and starts[-1] - starts[-2] < 2 * HOUR:
            yield "a second start of the dishwasher", 0
        if (
            self.dishwasher.armed
            and 7 <= local(now).hour < 19
            and now - self._unreachable_at > 4 * HOUR
        ):
            yield "dirty dishes", 0
        if self._within(UNREACHABLE, LONGEST_RETRY_OF_NORMAL_SECONDS) or not car.plugged:
            return
        unplanned = now >= self._priced_until and car.kwh < car.session.kwh
        left_alone = self._within({"restart"}) and "load_not_released" not in self.home.notices
        if not car.is_free and (unplanned or left_alone or self._within({"control off"})):
            yield "a car that is not left free", 2 * GRACE_SECONDS


class LoadSoak(Soak):
    """The soak with both kinds of load in the home."""

    troubles = TROUBLES | {
        "charger offline": partial(_charger, online=False),
        "charger refuses": partial(_charger, refusing=True),
    }

    def __init__(self, home, hass_storage, market, way, seed):
        sessions = evenings(market, seed)
        super().__init__(home, hass_storage, with_sessions(market, sessions), way, seed)
        self.car, self.dishwasher = Commuter(home, sessions, seed), SimulatedDishwasher(home)
        self.judge = LoadJudge(home, self.car, self.dishwasher)
        self._car_way, self._armed_on = ("switch", "select", "actions")[seed % 3], None

    async def async_add_loads(self):
        await self.car.async_add_as(self._car_way)
        await self.dishwasher.async_add_as()

    def look(self):
        time = local(self.home.now)
        if time.hour >= 19 and self._armed_on != time.date():
            self.dishwasher.armed, self._armed_on = True, time.date()
        super().look()
