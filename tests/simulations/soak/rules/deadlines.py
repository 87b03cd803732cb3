"""Each deadline is met, or the owner is told before it passes. No run is made twice."""

from dataclasses import dataclass

from ..clock import HOUR, MINUTE
from ..home import BEAT
from .notices import tells_of_a_load
from .rule import Rule, Wrong, misled_about

NEWS_SECONDS = 20 * MINUTE
"""So long before the deadline a warning must still stand. What goes wrong later is excused."""
PLANNED = ("cheap", "solar", "deadline")


@dataclass
class Watch:
    run: object
    told: bool = False
    judged: bool = False
    planned_kwh: float = 0.0


class Deadlines(Rule):
    name = "deadlines"

    def __init__(self, home):
        super().__init__(home)
        self._watches = {}

    def look(self):
        home = self.home
        for load in home.loads:
            watch = self._watches.get(load.name)
            if watch and not watch.judged and home.now >= watch.run.deadline - BEAT:
                watch.judged = True
                yield from self._judge(load, watch)
            if not load.run:
                continue
            if not watch or watch.run is not load.run:
                watch = self._watches[load.name] = Watch(load.run)
            if load.run.deadline - home.now < NEWS_SECONDS:
                watch.told |= self._is_told(load)
            if load.kw and load.pauses:
                yield from self._too_much(load, watch)

    def _is_told(self, load):
        warns = load.shows() in ("late", "failed") or load.shows("in_time") is False
        return warns or tells_of_a_load(self.host.notices)

    def _judge(self, load, watch):
        home = self.home
        if home.winding_down or watch.run.waived:
            return
        if load.done:
            home.tally["deadlines met"] += 1
        elif watch.told:
            home.tally["deadlines missed and told"] += 1
        elif self._is_excused(load, watch.run):
            home.tally["deadlines missed unseen"] += 1
        else:
            details = f"{load.missing_kwh:.1f} kWh short, {load.shows()}, {load.shows('reason')}"
            yield Wrong(f"{load.name} misses its deadline untold", 0, details)

    def _is_excused(self, load, run):
        home = self.home
        if not home.controlled_for(NEWS_SECONDS) or self._is_blind(load, run):
            return True
        # Without a sensor, a start that is lost looks like one that worked.
        unwitnessed = not load.pauses and not load.spec["sensors"]
        seconds = home.now - run.since if unwitnessed else NEWS_SECONDS
        troubles = home.lately("blocks inert", seconds, {load.name})
        return any(unwitnessed or it.since > home.now - NEWS_SECONDS for it in troubles)

    def _is_blind(self, load, run):
        """Tell whether the only sensor that counts for it has been wrong."""
        seconds = self.home.now - run.since
        counters = {f"{load.name}_{it}" for it in ("power", "meter", "level")} & load.sensor_names
        wrong = {it.target for it in misled_about(load, seconds) if it.kind != "spike"}
        if load.name in wrong or self.home.lately("store", seconds):
            return True
        return bool(counters & wrong) and len(counters - wrong) < 1

    def _too_much(self, load, watch):
        home = self.home
        if load.shows("reason") in PLANNED and load.in_reach:
            watch.planned_kwh += load.kw * BEAT / HOUR
        if watch.planned_kwh < 1.25 * load.wanted_kwh + 2:
            return
        seconds = home.now - watch.run.since
        long_gone = any(map(_is_long, misled_about(load, seconds)))
        if not (long_gone or self._is_blind(load, watch.run) or home.lately("kill", seconds)):
            yield Wrong(f"{load.name} gets far more than its amount", 0, f"of {load.wanted_kwh}")
            watch.planned_kwh = 0.0


def _is_long(episode):
    """A car that seems unplugged for two minutes may be another car, which must not stay empty."""
    most = MINUTE if episode.kind == "falsely unplugged" else 5 * MINUTE
    return episode.until - episode.since > most
