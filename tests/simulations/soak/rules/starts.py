"""Nothing is started without need, and what cannot be undone is never started twice."""

from ..clock import HOUR, MINUTE
from ..home import BEAT
from .rule import Rule, Wrong, misled_about

DEARER = 0.12
"""Than the best time left, per kWh, by which a start is plainly not for the price."""
SLOW_SHARE = 0.5


class Starts(Rule):
    name = "starts"

    def __init__(self, home):
        super().__init__(home)
        self._waiting_at = {}

    def look(self):
        for load in self.home.loads:
            if load.pauses:
                yield from self._woken(load)
            while not load.pauses and load.starts:
                yield from self._started(load, *load.starts.pop())

    def _started(self, load, run, was_started):
        home = self.home
        if not load.in_reach or misled_about(load, 15 * MINUTE):
            is_blind_retry = was_started and load.spec["sensors"]
            if is_blind_retry or home.lately("blocks", 5 * MINUTE, {load.name}):
                return
        if not run:
            yield Wrong(f"{load.name} is started unarmed")
        elif was_started:
            yield Wrong(f"{load.name} is started twice")
        elif run.waived and not home.lately("store disk", home.now - run.since):
            yield Wrong(f"{load.name} is started though it is skipped")
        elif home.control is False:
            yield Wrong(f"{load.name} is started with Control off")
        elif self._could_wait(load, HOUR) and (self._is_upset() or self._is_simple()):
            yield Wrong(f"{load.name} is started without need")

    def _woken(self, load):
        """A stop or a start of Home Assistant leaves a waiting load as it is."""
        home = self.home
        if not load.switch.value and load.shows() in ("waiting", "skipped", "done"):
            self._waiting_at[load.name] = home.now
        stops = home.lately("stops", 2 * MINUTE)
        if not (stops and load.run and load.commands) or home.lately("store disk", HOUR):
            return
        was_waiting = self._waiting_at.get(load.name, 0) > stops[0].since - 2 * BEAT
        woken = any(
            it.setting is load.switch and it.value and it.at >= max(stops[0].since, home.now - BEAT)
            for it in load.commands[-4:]
        )
        if not (was_waiting and woken and home.wants_control) or misled_about(load, 15 * MINUTE):
            return
        if self._could_wait(load, 4 * HOUR + load.needed_seconds * (1 / SLOW_SHARE - 1)):
            yield Wrong(f"a restart wakes {load.name}")

    def _could_wait(self, load, spare_seconds):
        home = self.home
        sunny = any(
            it.sun_kw(home.now + ahead) for it in home.having("produces") for ahead in (0, HOUR)
        )
        if load.run.hurried or sunny or load.spare_seconds < spare_seconds:
            return False
        seconds = max(load.needed_seconds, 15 * MINUTE)
        starts = range(int(home.now), int(home.now + load.spare_seconds), 15 * MINUTE)
        best = min(home.tariff.mean(it, seconds) for it in starts)
        return home.tariff.mean(home.now, seconds) > best + DEARER

    def _is_upset(self):
        home = self.home
        return home.lately("stops", 2 * MINUTE) or self.host.shows("sensor.status") == "no_price"

    def _is_simple(self):
        """Tell whether only the known prices count."""
        home = self.home
        limited = home.grid.charge or home.grid.limit_kw("import") < 25
        return home.tariff.spec["published"] and not (limited or home.batteries)
