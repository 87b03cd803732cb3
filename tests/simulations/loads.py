"""A car that comes and goes as a real driver's did, for the comparison with the backtest."""

import random
from dataclasses import replace

from homeassistant.helpers import entity_registry as er

from ..integration.charger import KW_PER_AMP, SimulatedCharger
from ..integration.sensors import Pace
from ..integration.world import local

CAR_SHARE = 0.85
CAR_KW = CAR_SHARE * 16 * KW_PER_AMP
LOST_SHARE = 0.1
WATCHED = ("switch.control", "sensor.decision", "sensor.status")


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


def with_sessions(market, sessions):
    return replace(market, records=replace(market.records, sessions=tuple(sessions)))


async def async_disable_unwatched_entities(home):
    """Writing their states takes a quarter of the time."""
    registry, watched = er.async_get(home.hass), set(map(home.entity_id, WATCHED))
    await home.async_unload()
    for entity in er.async_entries_for_config_entry(registry, home.entry.entry_id):
        if entity.entity_id not in watched:
            registry.async_update_entity(
                entity.entity_id, disabled_by=er.RegistryEntryDisabler.USER
            )
    await home.async_set_up()
