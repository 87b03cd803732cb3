"""What the page announces comes true while nothing disturbs the home, and its verdict is fair."""

import math
from dataclasses import dataclass
from datetime import datetime
from types import SimpleNamespace

from ..clock import HOUR, MINUTE
from ..devices.load import Load
from ..entry import DOMAIN
from .rule import Rule, Wrong

READING_SECONDS = 30 * MINUTE
CALM_SECONDS = HOUR
AHEAD_SECONDS = HOUR
"""What is announced for later than this is only likely: each slot has a new plan."""
SLACK_SECONDS = 8 * MINUTE
LEVEL_SLACK_PERCENT = 6
TAPER_PERCENT = 80
KETTLE_SECONDS = 6 * MINUTE
"""Until a load has lasted so long, nobody can know that it will."""
WELL_AFTER_SECONDS = 6 * HOUR
"""By then even the notice of a trouble that is over has gone."""
BY_THE_METER = ("peak_shaving", "grid_limit")
"""Reasons that follow a reading at once, which late sensors can bring about too."""
DISTURBANCES = "blocks inert misleads stops limit owner hand prices store disk chatters"


@dataclass(frozen=True)
class Promise:
    what: str
    at: float
    has_happened: object
    """Tells whether it is so in the true home."""
    slack: float = SLACK_SECONDS
    may_be_early: bool = False
    holds: object = lambda: True
    """Tells whether all that it rests on is still so."""


def read_page(host, take):
    """Send the page's own command, as a user who may see everything."""
    if not getattr(host, "loop", None):
        return
    handler, schema = host.hass.data["websocket_api"][f"{DOMAIN}/view"]
    connection = SimpleNamespace(
        user=SimpleNamespace(id=None, permissions=SimpleNamespace(check_entity=lambda *_: True)),
        send_result=lambda _, reply: take(reply),
        async_handle_exception=lambda _, error: take({"error": repr(error)}),
    )
    message = schema({"id": 1, "type": f"{DOMAIN}/view", "health": True})
    host.loop.call_soon(handler, host.hass, connection, message)


def marked_in(health):
    """Return what Health marks as wrong."""
    prices = health["prices"]
    marks = {
        "notices": health["notices"],
        "prices": prices["problem"] or not prices["fresh"],
        "solar forecast": (health["solar_forecast"] or {}).get("problem"),
        "inputs": [it["entity_id"] for it in health["inputs"] if it["problem"]],
        "devices": [it["kind"] for it in health["devices"] if it["problem"] or it["unavailable"]],
        "test": [step for it in health["batteries"] for step in it["test"] if step["is_fault"]],
    }
    return {part: marked for part, marked in marks.items() if marked}


def instant(iso):
    return datetime.fromisoformat(iso).timestamp()


class Page(Rule):
    name = "page"

    def __init__(self, home):
        super().__init__(home)
        self._read_at = -math.inf
        self._seen = None
        self._house_kw = 0.0
        self._house_rose_at = -math.inf
        self._was_tested = False
        self._promises = []
        self._wrongs = []

    def look(self):
        home = self.home
        if home.house_kw > self._house_kw + 0.5:
            self._house_rose_at = home.now
        self._house_kw = home.house_kw
        seen = self._charges, len(self.host.notices), [self._is_gone(it) for it in self._driven]
        is_due = seen != self._seen or home.now - self._read_at >= READING_SECONDS
        if self.host.phase == "up" and is_due:
            self._seen = seen
            self._read_at = home.now
            read_page(self.host, self._take)
        if not self._is_calm:
            self._promises = []
        self._promises = [it for it in self._promises if it.holds() and self._is_open(it)]
        while self._wrongs:
            yield self._wrongs.pop()

    @property
    def _is_calm(self):
        home = self.home
        return home.controlled_for(10 * MINUTE) and not home.lately(DISTURBANCES, CALM_SECONDS)

    @property
    def _driven(self):
        return [it for it in self.home.devices.values() if it.settings]

    @property
    def _charges(self):
        return any(it.mode == "charge" and it.kw > 0 for it in self.home.batteries)

    @property
    def _is_between_bursts(self):
        """A battery on switches keeps a cap by pauses, and those are not the end of its charge."""
        only_pauses = any(it.spec["way"] == "switches" for it in self.home.batteries)
        return only_pauses and self.host.shows("sensor.decision", "reason") == "peak_cap"

    @property
    def _percent(self):
        sizes = [it.spec["capacity_kwh"] for it in self.home.batteries]
        pairs = zip(self.home.batteries, sizes, strict=True)
        return sum(it.percent * kwh for it, kwh in pairs) / sum(sizes)

    def _is_gone(self, device):
        episodes = self.home.lately("blocks", targets={device.name})
        return any(it.kind == "offline" and self.home.now - it.since > MINUTE for it in episodes)

    def _is_open(self, promise):
        late_seconds = self.home.now - promise.at
        has_happened = promise.has_happened()
        if not has_happened and late_seconds <= promise.slack:
            return True
        details = f"announced for {self.home.local(promise.at):%H:%M}"
        if not has_happened:
            self._wrongs.append(Wrong(f"{promise.what} later than announced", 0, details))
        elif late_seconds < -promise.slack and not promise.may_be_early:
            self._wrongs.append(Wrong(f"{promise.what} sooner than announced", 0, details))
        else:
            self.home.tally["announcements kept"] += 1
        return False

    def _take(self, reply):
        if "error" in reply:
            self._wrongs.append(Wrong("the page cannot be read", 0, reply["error"]))
        if not (plan := reply.get("plan")):
            return
        self._wrongs += self._of_the_verdict(reply["health"])
        if self._is_calm and plan["status"] == "controlling":
            self._promises += self._of_the_charge(plan)
            for row in plan["loads"]:
                self._promises += self._of_a_load(self.home.devices[row["id"]], row)

    def _of_the_verdict(self, health):
        home = self.home
        gone = [it.name for it in self._driven if self._is_gone(it) and not it.online]
        if health["well"] and (gone or self.host.notices):
            yield Wrong("Health is green above a trouble", 0, f"{gone} {self.host.notices}")
        # A test's result stands until the next, long after the home has forgotten its episode.
        self._was_tested |= any(it.kind == "battery test" for it in home.episodes)
        has_failed = self._was_tested and "test" in marked_in(health)
        is_excused = self.host.notices or home.lately(DISTURBANCES, WELL_AFTER_SECONDS)
        if not (health["well"] or is_excused or has_failed) and self._is_calm:
            yield Wrong("Health warns of nothing", 0, str(marked_in(health)))

    def _of_the_charge(self, plan):
        decision = plan["decision"]
        if not (decision and decision["mode"] == "charge" and self._charges):
            return
        percent = 100 * decision["reach_kwh"] / plan["capacity_kwh"]
        # A battery slows down near the top, which takes days to learn.
        if percent > TAPER_PERCENT and any(it.spec["tapers"] for it in self.home.batteries):
            return
        if self.home.grid.charge and self.home.now - self._house_rose_at < KETTLE_SECONDS:
            return
        at = instant(decision["reach_at"])
        same_room = self._same_room()

        def holds():
            return same_room() and self.host.shows("sensor.decision", "reason") not in BY_THE_METER

        yield Promise(
            "the battery has its level",
            at,
            lambda: self._percent >= percent - LEVEL_SLACK_PERCENT,
            may_be_early=True,
            holds=holds,
        )
        yield Promise(
            "the charge ends",
            at,
            # It may go on for a higher level, or in the next slot.
            lambda: self.home.now >= at or not (self._charges or self._is_between_bursts),
            holds=holds,
        )

    def _of_a_load(self, load, row):
        home = self.home
        run = load.run
        if not run or load.done or not row["expected_end"] or not self._is_foreseeable(load):
            return
        same_room = self._same_room(load)

        def holds():
            return load.run is run and same_room()

        start = row["start_is_sure"] and row["next_start"] and instant(row["next_start"])
        if start and not load.kw and start - home.now < AHEAD_SECONDS:
            yield Promise(f"{load.name} starts", start, lambda: load.kw > 0, holds=holds)
        end = instant(row["expected_end"])
        # A car counts as done a little before it is, and its sensors are coarse.
        slack = SLACK_SECONDS + HOUR * (1 + run.kwh / 10) / load.full_kw * load.pauses
        if load.kw and end - home.now < AHEAD_SECONDS:
            yield Promise(f"{load.name} is done", end, lambda: load.done, slack, holds=holds)
        if run.deadline - home.now < AHEAD_SECONDS and row["in_time"]:
            what = f"{load.name} is ready"
            yield Promise(what, run.deadline, lambda: load.done, may_be_early=True, holds=holds)
        if not row["in_time"] and load.spare_seconds > HOUR and not self._is_limited:
            self._wrongs.append(Wrong(f"{load.name} is called late with time to spare"))

    def _is_foreseeable(self, load):
        """Tell whether only known prices count. Under a peak cap, the page says "likely"."""
        home = self.home
        is_as_stated = load.spec.get("true_phases") == load.spec.get("phases")
        is_published = home.tariff.spec["published"] and (
            home.local().hour >= 14 or home.local(load.run.deadline).day == home.local().day
        )
        has_sun = any(
            it.sun_kw(home.now + AHEAD_SECONDS) or it.kw for it in home.having("produces")
        )
        return is_as_stated and is_published and not (has_sun or home.grid.charge)

    @property
    def _is_limited(self):
        grid = self.home.grid
        return bool(grid.charge) or grid.dimmed or grid.limit_kw("import") < 25

    def _same_room(self, load=None):
        """Under a limit, what the house and the others draw changes what is left."""
        home = self.home

        def others_kw():
            others = (it for it in home.devices.values() if it is not load and not it.stores)
            return home.house_kw + sum(it.kw for it in others)

        def others_let_run():
            # A load is given its room some seconds before it draws.
            loads = (it for it in home.devices.values() if isinstance(it, Load))
            return {it.name for it in loads if it is not load and it.shows() == "running"}

        def is_as_before():
            return abs(others_kw() - before_kw) < 0.5 and others_let_run() <= ran_before

        before_kw = others_kw()
        ran_before = others_let_run()
        return lambda: not self._is_limited or is_as_before()
