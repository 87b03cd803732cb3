"""Nothing is started without need, and what cannot be undone is never started twice."""

from ..clock import HOUR, MINUTE
from ..home import BEAT
from .rule import Rule, Wrong, misled_about

DEARER = 0.12
"""Than the best time left, per kWh, by which a start is plainly not for the price."""
STOPPING_SECONDS = 6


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
            asked = home.lately("owner", MINUTE, {load.name})
            was_on_its_way = any(it.since >= load.commands[-1].at - 1 for it in asked)
            if not was_on_its_way:
                yield Wrong(f"{load.name} is started though it is skipped")
        elif home.control is False and load.commands[-1].at >= home.control_since:
            yield Wrong(f"{load.name} is started with Control off")
        elif self._is_needless(load):
            yield Wrong(f"{load.name} is started without need")

    def _is_needless(self, load):
        if load.run.hurried or load.spare_seconds < 2 * HOUR:
            return False
        if self._is_sent_at_a_stop(load, load.commands[-1]):
            return True
        return self._is_dear(load) and (self._is_upset() or self._is_simple())

    def _woken(self, load):
        """A stop or a start of Home Assistant leaves a waiting load as it is."""
        home = self.home
        # One that only lacks room may get it from the very setting that is saved.
        waits = load.shows() in ("waiting", "skipped", "done") and load.shows("reason") != "no_room"
        if waits and not load.switch.value:
            self._waiting_at[load.name] = home.now
        stops = home.lately("stops", 2 * MINUTE)
        if not (stops and load.run and home.wants_control) or home.lately("store disk", HOUR):
            return
        was_waiting = self._waiting_at.get(load.name, 0) > stops[-1].since - 2 * BEAT
        if not was_waiting or load.run.hurried or misled_about(load, 15 * MINUTE):
            return
        if load.spare_seconds < 4 * HOUR + load.needed_seconds:
            return
        # Loads that share a cap cannot all have the cheapest hours.
        shares_a_cap = home.grid.charge and sum(bool(it.run) for it in home.loads) > 1
        for command in load.commands[-4:]:
            is_new = command.at > max(stops[-1].since, home.now - BEAT)
            wakes = is_new and command.setting is load.switch and command.value
            if not wakes:
                continue
            if self._is_sent_at_a_stop(load, command) or (self._is_dear(load) and not shares_a_cap):
                yield Wrong(f"a restart wakes {load.name}")

    def _is_sent_at_a_stop(self, load, command):
        """Tell whether it came with a stop, and is not the end of what was begun before."""
        for stop in self.home.lately("stops", MINUTE):
            was_busy = any(0 <= stop.since - it.at < 3 * MINUTE for it in load.commands[-8:])
            # A slot that has just begun has its own starts.
            was_busy |= stop.since % (15 * MINUTE) < STOPPING_SECONDS
            if 0 < command.at - stop.since < STOPPING_SECONDS and not was_busy:
                return True
        return False

    def _is_dear(self, load):
        home = self.home
        if any(it.sun_kw(home.now) or it.sun_kw(home.now + HOUR) for it in home.having("produces")):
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
